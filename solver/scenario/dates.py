"""Dates and weekdays written as text."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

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


def _meanings(names: tuple[str, ...], shortest: int) -> dict[str, set[int]]:
    """Each start of a name, and the positions of the names that it may stand for."""
    meanings: dict[str, set[int]] = {}
    for position, spellings in enumerate(names):
        for name in spellings.split():
            for length in range(shortest, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(position)
    return meanings


_DAYS_OF = _meanings(_DAYS, 2)  # Di is a Tuesday in German, and a Sunday in French
_DAY_OF = {start: min(days) for start, days in _DAYS_OF.items() if len(days) == 1}
_MONTH_OF = {start: min(months) for start, months in _meanings(_MONTHS, 3).items() if len(months) == 1}
_MONTH_OF |= {"janv": 0, "fevr": 1, "mrt": 2, "set": 8}
_TIME = re.compile(
    r"(?:t|,? +(?:(?:at|um|a|om|alle|-) +)?)(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)? *(?P<half>[ap]\.? ?m\.?)?| *[ap]m)"
    r" *(?P<zone>z|utc|gmt|uhr|uur|h|[a-z]{1,3}t|me?s?ez|mesz)? *(?P<offset>[+-]\d\d?(?::?\d\d)?)?"
    r"(?: *[(\[]?[a-z]+/[a-z_/]+[)\]]?| *\([a-z ]+\))?$"
)
_FILLERS = {"st", "nd", "rd", "th", "er", "de", "del", "of", "den", "le"}
_BUDDHIST, _REIWA, _MINGUO = -543, 2018, 1911  # what turns a year of these eras into ours
_SHORT = re.compile(r"(\d\d)([./-])(\d\d)\2(\d\d)")
# What systems write where a date is required and there is none.
_NO_DATE = re.compile(r"(?<!\d)(9999|2999|4712|1753|0001|0000|1899|1900)(?!\d)|^99991231$|^0[0 ./-]{5,}$")
_LAST_SERIAL = 2_958_465


def _plain(text: str) -> str:
    text = text.strip().casefold()
    if text.isascii():
        return text
    text = re.sub(r"[(（][月火水木金土日월화수목금토일][)）]|พ\.ศ\.|[\u200e\u200f\u061c]|民國|民国", "", text)
    text = re.sub("[年月日년월일–‐‑]", "-", text.replace("令和", "r"))
    signs = (sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
    return "".join(str(int(sign)) if sign.isdecimal() else sign for sign in signs).strip()


def _orders(parts: list[str]) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order."""
    first, second, third = parts
    if first in _MONTH_OF:
        only = (third, str(_MONTH_OF[first] + 1), second)
    elif second in _MONTH_OF:
        month = str(_MONTH_OF[second] + 1)
        only = (first, month, third) if len(first) == 4 else (third, month, first)
    elif len(first) > 2:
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
    if not re.fullmatch(r"[a-z0-9][a-z0-9 ,./()'-]*", text):
        return {}
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text) if part not in _FILLERS]
    if len(parts) == 4 and parts[0] in ("r", "reiwa") and parts[1].isdigit():
        parts[:2] = [str(int(parts[1]) + _REIWA)]
    weekdays = set(range(7))
    if len(parts) == 4:
        weekdays = _DAYS_OF.get(parts.pop(-1 if parts[-1].isalpha() else 0), set())
    readings = {}
    for order, (year, month, day) in _orders(parts).items() if len(parts) == 3 else ():
        with suppress(ValueError, OverflowError):
            found = date(_our_year(year), int(month), int(day))
            if 1900 <= found.year < 2200 and found.weekday() in weekdays:
                readings[order] = found
    return readings


def _our_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        return year + 2000
    if len(digits) == 3 and 100 < year < 140:
        return year + _MINGUO
    return year + _BUDDHIST if 2540 < year < 2600 else year


def year_first(text: str) -> date | None:
    """The date of a text such as `27-03-22`, if its year stands first."""
    match = _SHORT.fullmatch(_TIME.sub("", _plain(text))) if len(text) < 60 else None
    return date_readings(f"20{match[1]}-{match[3]}-{match[4]}").get(DAY_FIRST) if match else None


def is_short(text: str) -> bool:
    """Whether it is three pairs of digits, any of which may be the year."""
    return len(text) < 60 and bool(_SHORT.fullmatch(_TIME.sub("", _plain(text))))


def from_buddhist(day: date) -> date | None:
    """What is meant by a day of 2570, or by one of 2070 whose year had two digits, in the Thai calendar."""
    year = day.year + _BUDDHIST + 500 * (day.year < 2100)
    with suppress(ValueError):
        return day.replace(year=year) if 2060 <= day.year < 2100 or 2540 < day.year < 2600 else None
    return None


def is_other_calendar(text: str) -> bool:
    """Whether it has a year of the Persian or the Islamic calendar, whose months are not ours."""
    return bool(re.fullmatch(r"14[0-6]\d([./-]\d\d?){2}|(\d\d?[./-]){2}14[0-6]\d", _plain(text[:60])))


def utc_moment(text: str, order: str = DAY_FIRST) -> datetime | None:
    """Of a time in UTC, which may be another day where the planner is. Midnight is how a bare date is written."""
    time = _TIME.search(_plain(text)) if len(text) < 60 else None
    if not time or not time["minute"] or time["half"] or (time["offset"] or "").strip("+-:0"):
        return None
    day, hour, minute = date_readings(text).get(order), int(time["hour"]), int(time["minute"])
    is_utc = time["zone"] in ("z", "utc", "gmt") or bool(time["offset"])
    if not day or not is_utc or not is_plausible(day) or day.year < 1971 or hour > 23 or minute > 59:
        return None
    return datetime(day.year, day.month, day.day, hour, minute, tzinfo=UTC) if hour or minute else None


def means_no_date(cell: Cell) -> bool:
    if isinstance(cell, date):
        return cell.year >= 2999 or cell.year < 1901 or (cell.year, cell.month, cell.day) == (2099, 12, 31)
    if isinstance(cell, str):
        text = _plain(cell[:60])
        return bool(len(text) > 5 and _NO_DATE.search(text)) or text == str(_LAST_SERIAL)
    return isinstance(cell, int | float) and (cell == 99_991_231 or _LAST_SERIAL <= cell < _LAST_SERIAL + 1)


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
