"""Importing rows from another system's export."""
