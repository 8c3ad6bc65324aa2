"""The planner's own columns that seem meant as one of the schema's: misspelt, or in another unit."""

import re
from collections.abc import Iterable

from solver.scenario.names import name_key, nearest, quoted
from solver.scenario.problems import Problem
from solver.scenario.rows import Rows
from solver.scenario.schema import SHEETS, Column, Kind
from solver.scenario.versions import OWN

_SPELLINGS = {
    "length": {
        "km": "km kms kilometre kilometres kilometer kilometers",
        "miles": "mi mile miles mph",
        "metres": "metre metres meter meters",
    },
    "time": {
        "seconds": "sec secs second seconds",
        "minutes": "min mins minute minutes",
        "hours": "hr hrs hour hours",
        "days": "day days",
        "weeks": "week weeks",
        "months": "month months",
        "years": "year years",
        "periods": "period periods",
    },
}
_UNITS = {
    word: (measure, unit)
    for measure, units in _SPELLINGS.items()
    for unit, words in units.items()
    for word in words.split()
}


def report_unread_columns(rows: Rows, unfilled: list[Column]) -> None:
    table, sheet = rows.table, SHEETS[rows.table.name]
    for header in table.columns[len(sheet.columns) :][:200]:
        own = header.removesuffix(OWN)  # one that is set aside is surely not meant as a newer column
        empty = [column.name for column in unfilled if own == header or column.since == 1]
        words = set(name_key(own).split())
        overlapping = (name for name in empty if (theirs := set(name_key(name).split())) > words or theirs < words)
        meant = (
            _same_but_for_unit(own, map(sheet.column, empty))
            or nearest(own, empty)
            or next((name for name in overlapping if not sheet.column(name).required), None)
        )
        if meant and any(cell is not None for cell in table.values(header)):
            # A slip of one letter must not turn a limit into no limit.
            column = sheet.column(meant)
            is_error = column.required or (column.kind is not Kind.TEXT and nearest(own, [meant], 0.82) is not None)
            message = f"The column {quoted(own)} is not read. Did you mean {quoted(meant)}?"
            if units := conversion(own, column):  # renamed alone, Cost per mile would give a wrong cost
                message += f" If so, convert its values {units}, and then rename it."
            elif is_error:
                message += f" Rename it, or move its values to {meant}."
            rows.problems.append(Problem(message, table.header_address(header), is_error, table.name, None, header))


def conversion(header: str, column: Column) -> str:
    """Such as "from miles to km", or nothing if the header names no other unit than the column's."""
    theirs, ours = _units(header), _units_of(column)
    differing = (measure for measure in theirs if ours.get(measure, theirs[measure]) != theirs[measure])
    return next((f"from {theirs[measure]} to {ours[measure]}" for measure in differing), "")


def _same_but_for_unit(header: str, columns: Iterable[Column]) -> str | None:
    """Max km for Max miles, which is too unlike it to pass for a slip."""

    def pattern(text: str) -> list[str]:
        return [_UNITS[word][0] if word in _UNITS else word for word in _words(text)]

    return next((each.name for each in columns if _units_of(each) and pattern(each.name) == pattern(header)), None)


def _units_of(column: Column) -> dict[str, str]:
    """A period takes a date as it is, and a text has no unit."""
    return {} if column.kind in (Kind.PERIOD, Kind.TEXT) else _units(f"{column.name} {column.unit}")


def _units(text: str) -> dict[str, str]:
    return dict(_UNITS[word] for word in _words(text) if word in _UNITS)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", name_key(text))
