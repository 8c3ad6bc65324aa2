"""The units of length and time that headers name. Renaming Cost per mile to Cost per km would give a wrong cost."""

import re
from collections.abc import Iterable

from solver.scenario.names import name_key
from solver.scenario.schema import Column, Kind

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


def conversion(header: str, column: Column) -> str:
    """Such as "from miles to km", or nothing if the header names no other unit than the column's."""
    theirs, ours = _units(header), _units_of(column)
    differing = (measure for measure in theirs if ours.get(measure, theirs[measure]) != theirs[measure])
    return next((f"from {theirs[measure]} to {ours[measure]}" for measure in differing), "")


def same_but_for_unit(header: str, columns: Iterable[Column]) -> str | None:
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
