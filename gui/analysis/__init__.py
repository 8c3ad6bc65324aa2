"""The window's side of the analyses. Each imports the solver's part only when it runs, to keep start-up quick."""

from gui.analysis.menu import Analysis, install

__all__ = ["Analysis", "install"]
