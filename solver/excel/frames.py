"""Between pandas tables and grids of cells."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from solver.excel.formats.grid import Grid
from solver.excel.layout import own_headers
from solver.scenario.numerals import plain_number
from solver.scenario.tables import BadCell, Cell


def cell_of(value: object) -> Cell:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.timedelta64):
        value = pd.Timedelta(value)
    elif isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, str | int | BadCell):
        return value
    if isinstance(value, Real | Decimal):
        number = float(value)
        return plain_number(number) if number == number else None
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, datetime):
        moment = datetime(value.year, value.month, value.day, value.hour, value.minute, value.second)
        return moment if moment.hour or moment.minute or moment.second else moment.date()
    if isinstance(value, pd.Timedelta):
        return value.to_pytimedelta()
    return value if isinstance(value, date | time | timedelta) else str(value)


def grid_of(name: str, frame: pd.DataFrame) -> Grid:
    """A named index counts as columns, as after `set_index("Site")` or a pivot."""
    frame = pd.DataFrame(frame)
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [[cell_of(value) for value in (header, *values.tolist())] for header, values in frame.items()]
    return Grid(name, [list(row) for row in zip(*columns, strict=True)])


def frame_of(grid: Grid) -> pd.DataFrame:
    """For a flat table with its header in row 1. Cells keep their types, so the name 0100 stays text."""
    header, *rows = grid.rows
    width = len(header)
    cells = [(row + [None] * width)[:width] for row in rows if row]
    return pd.DataFrame(cells, columns=own_headers(header, list(range(width)), []), dtype=object)
