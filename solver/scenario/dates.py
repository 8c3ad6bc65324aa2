"""Dates and weekdays written as text."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta

from solver.scenario.tables import Cell

DAY_FIRST, MONTH_FIRST = "day first", "month first"

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_DAYS = (
    "monday montag lundi lunes lunedi maandag",
    "tuesday dienstag mardi martes martedi dinsdag",
    "wednesday mittwoch mercredi miercoles mercoledi woensdag",
    "thursday donnerstag jeudi jueves giovedi donderdag",
    "friday freitag vendredi viernes venerdi vrijdag",
    "saturday samstag samedi sabado sabato zaterdag",
    "sunday sonntag dimanche domingo domenica zondag",
)


def _abbreviations(names: tuple[str, ...], shortest: int) -> dict[str, int]:
    """Each start of a name that can mean only one thing, and that name's position."""
    meanings: dict[str, set[int]] = {}
    for position, spellings in enumerate(names):
        for name in spellings.split():
            for length in range(shortest, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(position)
    return {start: min(positions) for start, positions in meanings.items() if len(positions) == 1}


_MONTH_OF = _abbreviations(_MONTHS, 3)
_DAY_OF = _abbreviations(_DAYS, 2)
_TIME = re.compile(
    r"(?:t|,? +(?:at +)?)\d{1,2}(?::\d\d(?::\d\d(?:[.,]\d+)?)? *(?:[ap]\.?m\.?)?| *[ap]m)"
    r" *(?:z|utc|gmt|uhr)? *(?:[+-]\d\d(?::?\d\d)?)?$"
)
_FILLERS = {"st", "nd", "rd", "th", "er", "de", "of"}


def _plain(text: str) -> str:
    text = text.strip().casefold()
    if text.isascii():
        return text
    text = re.sub("[年月日년월일]", "-", text)
    return "".join(sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))


def _orders(parts: list[str]) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order."""
    first, second, third = parts
    if first in _MONTH_OF:
        only = (third, str(_MONTH_OF[first] + 1), second)
    elif second in _MONTH_OF:
        month = str(_MONTH_OF[second] + 1)
        only = (first, month, third) if len(first) == 4 else (third, month, first)
    elif len(first) == 4:
        only = (first, second, third)
    elif len(third) == 2 and third < "20":
        return {}  # 27/03/04 is more likely a year first than a date long past
    else:
        return {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
    return {DAY_FIRST: only, MONTH_FIRST: only}


def date_readings(text: str) -> dict[str, date]:
    """The date that a text names under each order that makes it one. A time of day is dropped."""
    if len(text) > 60:
        return {}
    text = _TIME.sub("", _plain(text))
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not re.fullmatch(r"[a-z0-9][a-z0-9 ,./-]*", text):
        return {}
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text) if part not in _FILLERS]
    weekday = _DAY_OF.get(parts.pop(0), -1) if len(parts) == 4 else None
    readings = {}
    for order, (year, month, day) in _orders(parts).items() if len(parts) == 3 else ():
        with suppress(ValueError, OverflowError):
            found = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            if 1900 <= found.year < 2200 and weekday in (None, found.weekday()):
                readings[order] = found
    return readings


def from_serial(cell: Cell) -> date | None:
    """The date that a spreadsheet shows as this number once its format is lost, in the 1900 system."""
    if isinstance(cell, str) and re.fullmatch("[0-9]{5}", cell):
        cell = int(cell)
    return date(1899, 12, 30) + timedelta(int(cell)) if isinstance(cell, int | float) and 3e4 < cell < 8e4 else None


def in_year(cell: Cell, year: int) -> date | None:
    """The date of a text such as `3 Mar` or `Wed Mar 3`. `Mar 27` has none: it may as well be a month of 2027."""
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    words = re.findall(r"[a-z]+|[0-9]+", _plain(cell))
    if not any(word in _MONTH_OF for word in words) or words[0] in _MONTH_OF:
        return None
    return date_readings(f"{cell} {year}").get(DAY_FIRST)


def is_partial(cell: Cell) -> bool:
    """Whether it may be a date that lacks its format or its year. In 28 years each date falls on each weekday."""
    return bool(from_serial(cell)) or any(in_year(cell, year) for year in range(2000, 2028))


def weekdays_in(text: str) -> set[int] | None:
    """The days of a list such as `Sat, Sun` or `Fri-Sun`, Monday being 0. None if it is no such list."""
    text = re.sub(r" ?[-–] ?| to ", "-", " ".join(_plain(text).replace(".", " ").split()))
    days: set[int] = set()
    for part in re.split(r"[ ,;/&+|]+", text):
        ends = [_DAY_OF.get(word, _DAY_OF.get(word.removesuffix("s"), -1)) for word in part.split("-")]
        if part in ("weekend", "weekends"):
            days |= {5, 6}
        elif part not in ("", "and", "none"):
            if -1 in ends or len(ends) > 2:
                return None
            days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return days


def is_plausible(day: date) -> bool:
    """A small number in a cell that is formatted as a date shows as a day near 1900."""
    return 1950 <= day.year < 2200


def spelt_out(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1].split()[0].capitalize()} {day.year}"
