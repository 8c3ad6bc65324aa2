"""The compiled local search. Throughout, `p` is the Problem, `s` the Solution and `w` the Scratch that it works in."""
