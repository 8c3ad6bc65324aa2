"""General and particular rows: one without a period (or product) holds for all, and one with it replaces its cells."""

import numpy as np

from solver.scenario.rows import BLANK, Rows
from solver.scenario.scenario import Flags, Floats, Ints


def overlay(shape: tuple[int, ...], at: tuple[Ints, ...], last: Ints, values: Floats, default: float) -> Floats:
    """An array of the rows' values. `at` indexes the leading axes; `last` the final one, or is BLANK for all of it."""
    result = np.full(shape, float(default))
    general = ~np.isnan(values) & (last == BLANK)
    result[tuple(index[general] for index in at)] = values[general, None]
    particular = ~np.isnan(values) & (last != BLANK)
    result[tuple(index[particular] for index in (*at, last))] = values[particular]
    return result


def within_horizon(rows: Rows, sound: Flags, period: Ints, periods: int) -> Flags:
    """The sound rows that are general or lie in the horizon. The others get a warning."""
    outside = sound & (period != BLANK) & ((period < 1) | (period > periods))
    rows.warn(
        outside, "Period", lambda row: f"Period {period[row]} is outside the horizon (1 to {periods}): row skipped."
    )
    return sound & ~outside
