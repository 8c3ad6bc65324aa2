"""Rows inside a table that are not data: totals, repeated headers and footnotes."""

import math
import re
from collections.abc import Iterable
from functools import cache, cached_property

from solver.excel.layout import Layout, is_blank
from solver.scenario.names import name_key, quoted, split_stops
from solver.scenario.numerals import number_readings
from solver.scenario.schema import Kind
from solver.scenario.tables import Cell

_WORDS = r"(?:grand |sub ?-?)?(?:totals?|sum|summe|gesamt|gesamtergebnis|ergebnis|totaal|totale|totaux|σ|合计|合計)"
_TOTAL = re.compile(rf"{_WORDS}(?:[ :(].*)?|.* {_WORDS}:?")
_OF_ALL = (
    "",
    "all",
    "général",
    "general",
    "demand",
    "orders",
    "quantity",
    "units",
    "per period",
    "per day",
    "per week",
)
# Tables with several key columns, where a complete row is surely data.
_WITNESSES = ("Sites", "Routes", "Supply", "Arrivals")


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 100 and bool(_TOTAL.fullmatch(name_key(cell)))


def amount(cell: Cell) -> float:
    """Roughly, for telling totals from data; 0 for what is no number."""
    if isinstance(cell, str):
        return next(iter(number_readings(cell).values()), 0)
    return cell if isinstance(cell, int | float) and abs(cell) < 1e18 else 0


def adds_up(total: Cell, parts: Iterable[Cell]) -> bool:
    return math.isclose(amount(total), sum(map(amount, parts)), rel_tol=1e-6)


class Asides:
    """A firm may well be called Total, so a name that another sheet knows is data, as is any complete order."""

    def __init__(self, layouts: dict[str, Layout]) -> None:
        self.layouts = layouts
        self.names_in = cache(self._names_in)

    def _names_in(self, table: str) -> set[str]:
        """The names in the complete rows of a table."""
        layout, names = self.layouts[table], set[str]()
        rows = list(filter(_Rows(layout).is_complete, layout.rows))
        for column, at in layout.known.items():
            if layout.sheet.column(column).kind in (Kind.NAME, Kind.STOPS):
                cells = {layout.grid.cell(row, at) for row in rows}
                names.update(name_key(name) for cell in cells for name in split_stops(cell))
        return names

    def is_name(self, cell: Cell, table: str) -> bool:
        """Whether another table defines or uses it."""
        others = [name for name in _WITNESSES if name != table and name in self.layouts]
        return any(name_key(cell) in self.names_in(name) for name in others)

    def drop_from(self, layout: Layout, is_wide: bool) -> None:
        rows, table = _Rows(layout), layout.sheet.name
        dropped: dict[int, str] = {}
        header = list(map(name_key, layout.header))
        for row in rows.suspects():
            if rows.repeats_header(row):
                dropped[row] = "repeats the header"
                if is_wide and (own := list(map(name_key, layout.grid.rows[row]))) != header:
                    header = own
                    layout.later_headers.append(row)
            elif self._is_total(rows, row, is_wide):
                dropped[row] = "is a total"
        for row in self._footnotes(rows, [row for row in layout.rows[-30:] if row not in dropped]):
            dropped[row] = "is a note"
        skipped = sorted(dropped.keys() - layout.later_headers)
        for count, row in enumerate(skipped[:5], 1):
            at, cell = rows.filled(row)[0]
            more = f" So are {len(skipped) - 5:,} more such rows." if count == 5 < len(skipped) else ""
            message = f"The row with {quoted(cell)} {dropped[row]}, and is skipped.{more}"
            layout.findings.note(table, layout.grid.address(row, at), message, f"totals and notes in {table}")
        layout.rows = [row for row in layout.rows if row not in dropped]

    def _is_total(self, rows: "_Rows", row: int, is_wide: bool) -> bool:
        table, filled = rows.layout.sheet.name, rows.filled(row)
        keys = [cell for at, cell in filled if at in rows.keys]
        labels = [cell for cell in keys or [cell for _, cell in filled] if is_total(cell)]
        if table == "Settings":
            return False
        if not labels:
            return not keys and len(rows.layout.rows) > 2 and rows.sums_columns(row)
        unknown = [label for label in labels if not self.is_name(label, table) and not self._is_product(label, table)]
        if not rows.is_complete(row) and rows.sums_columns(row):
            return True
        if not any(self._says_only_total(label, table) for label in unknown):
            return False
        if table in ("Products", "Vehicles"):
            return rows.sums_columns(row) or rows.is_set_apart(row)
        return is_wide or table == "Policies" or not rows.is_complete(row)

    def _is_product(self, label: Cell, table: str) -> bool:
        """Products comes first, so its own total is gone by now."""
        return table != "Products" and "Products" in self.layouts and name_key(label) in self.names_in("Products")

    def _says_only_total(self, label: Cell, table: str) -> bool:
        """Total, or Shop 4 Total; but Total Wine may be a shop that Sites lacks, and its orders must not vanish."""
        rest = re.sub(rf"^{_WORDS}\b(?: (?:for|of))?|\b{_WORDS}:?$", "", name_key(label)).strip(" :()")
        return rest in _OF_ALL or self.is_name(rest, table)

    def _footnotes(self, rows: "_Rows", last: list[int]) -> list[int]:
        """Lone texts at the very end, below an empty row or behind a comment sign."""
        notes: list[int] = []
        table = rows.layout.sheet.name
        for row in reversed(last):
            (at, text), *others = rows.filled(row)
            is_sentence = isinstance(text, str) and (len(text.split()) > 2 or ":" in text or text[0] in "#*")
            if others or not is_sentence or at not in rows.layout.known.values() or self.is_name(text, table):
                break
            notes.append(row)
        while notes and not rows.is_set_apart(notes[-1]) and not str(rows.filled(notes[-1])[0][1]).startswith("# "):
            notes.pop()
        return notes


class _Rows:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.grid = layout, layout.grid

    @cached_property
    def keys(self) -> list[int]:
        """The columns that say what a row is about."""
        columns = ((self.layout.sheet.column(name), at) for name, at in self.layout.known.items())
        return [at for column, at in columns if column.required and column.kind not in (Kind.QUANTITY, Kind.WHOLE)]

    def filled(self, row: int) -> list[tuple[int, Cell]]:
        return [(at, cell) for at, cell in enumerate(self.grid.rows[row]) if not is_blank(cell)]

    def is_complete(self, row: int) -> bool:
        return not any(is_blank(self.grid.cell(row, at)) for at in self.keys)

    def is_set_apart(self, row: int) -> bool:
        return row != self.layout.rows[0] and not self.filled(row - 1)

    def suspects(self) -> list[int]:
        """The few rows worth a closer look, found by each key column's distinct cells."""
        layout, found = self.layout, set(self.layout.rows[-1:])
        for at in self.keys:
            cells = layout.column(at)
            header = name_key(layout.header[at]) if layout.header else ""
            odd = {cell for cell in set(cells) if is_total(cell) or name_key(cell) in (header, "")}
            if odd:
                found.update(row for row, cell in zip(layout.rows, cells, strict=True) if cell in odd)
        return sorted(found)

    def repeats_header(self, row: int) -> bool:
        header, known = self.layout.header, self.layout.known.values()
        return (
            bool(header)
            and len(known) > 1
            and all(name_key(self.grid.cell(row, at)) == name_key(header[at]) for at in known)
        )

    def sums_columns(self, row: int) -> bool:
        """Whether it is among the last rows, and its numbers are the sums of the rows above."""
        if row not in self.layout.rows[-5:]:
            return False
        above = [other for other in self.layout.rows if other < row]
        numbers = [(at, cell) for at, cell in self.filled(row) if amount(cell)]
        return bool(numbers) and all(
            adds_up(cell, (self.grid.cell(other, at) for other in above)) for at, cell in numbers
        )
