"""All of Freightplan that runs without a screen. Private: programs use the `freightplan` module."""
