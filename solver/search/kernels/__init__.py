"""The compiled local search. Any change to a file here compiles all of them again."""
