"""A tariff's list of postcodes as the starts that Rates knows: `LS1-3, BD` is LS1, LS2, LS3 and BD."""

import re

from solver.scenario.names import text_of
from solver.scenario.tables import Cell

_BETWEEN = re.compile(r"\s*(?:[,;/&\n]|\s(?:and|und|et|y|e|en|\+)\s)\s*")
_THROUGH = re.compile(r"(?<=[\dxX*])\s*(?:[-–—]|\.\.+|…|\b(?:to|bis|à|a|al|t/m|tot)\b)\s*(?=[A-Za-z]{0,2}\d)")
_RANGE = re.compile(r"([A-Z]{0,2})(\d{1,6})(?:-(?:\1)?(\d{1,6})|(\+))")
_CODE = re.compile(r"[A-Z]{1,2}|[A-Z]{0,2}\d{1,6}[A-Z]?(?:-[A-Z]{0,2}\d{1,6}|\+)?|[A-Z]{1,2}\d[A-Z\d]? \d(?:[A-Z]{2})?")
_SECTOR = re.compile(r"[A-Z]{1,2}\d[A-Z\d]? \d(?:[A-Z]{2})?|\d{4} [A-Z]{2}")
_LABEL = re.compile(r"^(?:PLZ|CP|CAP|ZIP|DEPT?\.?|POSTCODES?)[ :]+", re.IGNORECASE)
_EXCEPTION = re.compile(r"(?i)\(?\b(?:excl|except|not|ohne|au(?:ß|ss)er|sauf|hors|excepto|salvo|esclus|behalve)\w*\b.*")


def exception_in(cell: Cell) -> str:
    """The part that takes postcodes out again, which Rates cannot state."""
    return match[0] if (match := _EXCEPTION.search(text_of(cell)[:2000])) else ""


def _parts(cell: Cell) -> list[str]:
    text = text_of(cell)[:2000].removesuffix(exception_in(cell))
    text = _THROUGH.sub("-", _LABEL.sub("", text).replace("t/m", "-"))
    parts = []
    for part in filter(None, _BETWEEN.split(text.strip())):
        bare = re.sub(r"(?<=\d)(?:X+|\.+)(?=$|[- ])|\*", "", part.upper())
        words = bare.split()
        if _SECTOR.fullmatch(bare):
            parts.append(bare)
        else:
            parts += words if all(map(_CODE.fullmatch, words)) else [part]
    return parts


def are_postcodes(cell: Cell) -> bool:
    parts = _parts(cell)
    return bool(parts) and all(_CODE.fullmatch(part) or _SECTOR.fullmatch(part) for part in parts)


def areas_in(cell: Cell) -> list[str]:
    """What is no postcode stays as it is: it may name a site or a zone."""
    areas, letters = [], ""
    for part in _parts(cell):
        if part[0].isdigit():
            part = letters + part  # AB10-16, 21-25
        else:
            letters = match[1] if (match := re.match(r"([A-Z]{1,2})\d", part)) else ""
        found = _RANGE.fullmatch(part)
        if found and found[1] and int(found[2]) <= int(found[3] or 99) < 100:
            areas += [f"{found[1]}{district}" for district in range(int(found[2]), int(found[3] or 99) + 1)]
        elif found and not found[1] and found[3] and len(found[2]) == len(found[3]) and found[2] <= found[3]:
            areas += _starts(int(found[2]), int(found[3]), len(found[2]))
        else:
            areas.append(part)
    return list(dict.fromkeys(areas))


def _starts(first: int, last: int, digits: int) -> list[str]:
    """The fewest starts, of at least two digits, that cover just this range."""
    starts = []
    while first <= last:
        free = 0
        while free < digits - 2 and first % 10 ** (free + 1) == 0 and first + 10 ** (free + 1) - 1 <= last:
            free += 1
        starts.append(f"{first:0{digits}}"[: digits - free])
        first += 10**free
    return starts
