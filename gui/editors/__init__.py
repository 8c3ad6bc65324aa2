"""The editors of the scenario's tables."""
