"""All of Freightplan that runs without a screen. Private: programs use the `freightplan` module."""

__version__ = "1.1.0"
