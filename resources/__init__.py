"""Files that ship with the program: the example, the icon and the manual."""

from resources.example import example_tables

__all__ = ["example_tables"]
