"""Putting sites on the map, and fetching the distances between them."""
