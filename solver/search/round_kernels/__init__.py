"""The compiled search for the last leg: rounds, consignments, and listed trips to retailers. See docs/rounds.md."""
