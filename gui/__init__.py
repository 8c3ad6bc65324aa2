"""The window. Private: programs use the `freightplan` module."""
