"""The search for scenarios with rounds or carriers. See docs/rounds.md."""
