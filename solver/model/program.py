"""A mixed integer program held as arrays, with named families of rows."""

from copy import copy
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from solver.scenario.scenario import Flags, Floats, Ints

Numbers: TypeAlias = Floats | Ints | float
Term: TypeAlias = tuple[Ints, Ints, Numbers]  # rows (counted within their family), columns, coefficients


@dataclass(frozen=True)
class Family:
    """The rows of one kind. `keys` says what each row is about, such as {"site": ..., "period": ...}."""

    rows: Ints
    keys: dict[str, Ints]


@dataclass(frozen=True)
class Cut:
    """Σ coefficients × columns ≥ least"""

    columns: Ints
    coefficients: Floats
    least: float


class Program:
    """Minimise cost · x, with x and the rows' sums between their limits."""

    def __init__(self) -> None:
        self.cost: Floats = np.zeros(0)
        self.lower: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.integer: Flags = np.zeros(0, bool)
        self.row_lower: Floats = np.zeros(0)
        self.row_upper: Floats = np.zeros(0)
        self.families: dict[str, Family] = {}
        self._entries: list[tuple[Ints, Ints, Floats]] = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]

    def add_columns(self, cost: Floats, lower: Numbers = 0, upper: Numbers = np.inf, integer: bool = False) -> Ints:
        """One column for each cost. Their numbers come back in the costs' shape."""
        columns = len(self.cost) + np.arange(cost.size).reshape(cost.shape)
        self.cost = np.append(self.cost, cost)
        self.lower = np.append(self.lower, np.broadcast_to(lower, cost.shape))
        self.upper = np.append(self.upper, np.broadcast_to(upper, cost.shape))
        self.integer = np.append(self.integer, np.full(cost.size, integer))
        return columns

    def add_rows(
        self, name: str, keys: dict[str, Ints], *terms: Term, lower: Numbers = -np.inf, upper: Numbers = np.inf
    ) -> None:
        """One row for each entry of the keys. A row with no finite limit is left out, with its terms."""
        count = len(next(iter(keys.values())))
        low, high = np.broadcast_to(lower, count), np.broadcast_to(upper, count)
        binds = np.isfinite(low) | np.isfinite(high)
        number = len(self.row_lower) + np.cumsum(binds) - 1
        self.row_lower, self.row_upper = np.append(self.row_lower, low[binds]), np.append(self.row_upper, high[binds])
        for term in terms:
            rows, columns, coefficients = (part.ravel() for part in np.broadcast_arrays(*term))
            used = binds[rows] & (coefficients != 0)
            self._entries.append((number[rows[used]], columns[used], coefficients[used].astype(np.float64)))
        self.families[name] = Family(number[binds], {key: values[binds] for key, values in keys.items()})

    def add_entries(self, rows: Ints, columns: Ints, coefficients: Numbers) -> None:
        """Further terms for rows that exist, given by their numbers in the program."""
        self._entries.append((rows, columns, np.zeros(len(rows)) + coefficients))

    def make_elastic(self, name: str, penalty: float, integer: bool = False, shared: Ints | None = None) -> Ints:
        """Lets the rows of a family of inequalities break their limits, at a penalty per unit. Gives the new columns.

        Rows with the same number in `shared` give way by the same amount, paid once, and those with -1 not at all.
        """
        rows = self.families[name].rows
        if (np.isfinite(self.row_upper[rows]) & np.isfinite(self.row_lower[rows])).any():
            raise ValueError(f"The rows of {name} are equations, which cannot be made elastic.")
        shared = rows if shared is None else shared
        rows, (numbers, member) = rows[shared >= 0], np.unique(shared[shared >= 0], return_inverse=True)
        excess = self.add_columns(np.full(len(numbers), float(penalty)), integer=integer)
        self.add_entries(rows, excess[member], np.where(np.isfinite(self.row_upper[rows]), -1.0, 1.0))
        return excess

    def limited(self, columns: Ints, least: Floats, most: Floats) -> Self:
        """A copy with other limits on these columns. It shares the rows, so none may be added to it."""
        other = copy(self)
        other.lower, other.upper, other.integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        other.lower[columns], other.upper[columns] = least, most
        return other

    @property
    def entries(self) -> tuple[Ints, Ints, Floats]:
        """The matrix as rows, columns and coefficients, sorted by column, each cell once."""
        if len(self._entries) > 1:
            rows, columns, coefficients = (np.concatenate(part) for part in zip(*self._entries, strict=True))
            height = max(len(self.row_lower), 1)
            cells, cell = np.unique(columns * height + rows, return_inverse=True)
            sums = np.bincount(cell, coefficients, len(cells)).astype(np.float64)
            cells = cells[sums != 0]
            self._entries = [(cells % height, cells // height, sums[sums != 0])]
        return self._entries[0]

    def sums(self, values: Floats) -> Floats:
        """Each row's sum."""
        rows, columns, coefficients = self.entries
        return np.bincount(rows, coefficients * values[columns], len(self.row_lower)).astype(np.float64)

    def violation(self, values: Floats) -> float:
        """The most by which the values break any row, beyond what rounding explains in a row of large numbers."""
        rows, columns, coefficients = self.entries
        products, sums = coefficients * values[columns], self.sums(values)
        noise = 1e-10 * np.bincount(rows, np.abs(products), len(self.row_lower))
        return float((np.maximum(self.row_lower - sums, sums - self.row_upper) - noise).max(initial=0))
