"""The views of a plan, and the live curves of a run."""

from gui.views.curves import Curves
from gui.views.pages import PlanPages

__all__ = ["Curves", "PlanPages"]
