"""Times of day, as spreadsheets store them and as people write them."""

import re
from datetime import date, datetime, time, timedelta

from solver.scenario.tables import Cell

DAY = 86_400  # seconds

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:(?P<mark>[:.h]) ?(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|hrs|uhr|uur))?"
)
_DURATION = re.compile(r"([01]) days?,? (\d\d?:\d\d:\d\d)")  # as Python and pandas print 24:00
_FRACTION = re.compile(r"0[.,]\d{3,}|0[.,](?:5|75)")
# Spreadsheets keep a time as a moment of their day 0, so 24:00 may come as the start of their day 1.
_DAYS_ZERO = {date(1899, 12, 30): 0, date(1899, 12, 31): 0, date(1904, 1, 1): 0, date(1900, 1, 1): 1}


def seconds_of(cell: Cell) -> int | None:
    """Seconds after midnight, up to 24:00. None for what is no time of day, or could be two: 8.30, 830 or 1."""
    seconds = _seconds(cell)
    return round(seconds) if seconds is not None and 0 <= seconds < DAY + 0.5 else None


def _seconds(cell: Cell) -> float | None:
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        days = _DAYS_ZERO.get(moment.date())
        return None if days is None else days * DAY + (_seconds(moment.time()) or 0)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell * DAY if cell < 1 else cell * 3600 if cell in range(2, 25) else None
    return _written(" ".join(cell.lower().split())) if isinstance(cell, str) else None


def _written(text: str) -> float | None:
    if _FRACTION.fullmatch(text):
        return _seconds(float(text.replace(",", ".")))
    if duration := _DURATION.fullmatch(text):
        rest = _written(duration[2])
        return None if rest is None else int(duration[1]) * DAY + rest
    found = _CLOCK.fullmatch("12:00" if text == "noon" else text)
    if not found or text == "1" or (found["mark"] == "." and not found["half"] and found["word"] not in ("uhr", "uur")):
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (found["half"] and not 1 <= hour <= 12):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    return 3600 * hour + 60 * minute + second


def time_cell(seconds: int) -> time | timedelta:
    return timedelta(1) if seconds == DAY else time(seconds // 3600, seconds // 60 % 60, seconds % 60)


def clock(minutes: float, seconds: bool = False) -> str:
    """Minutes after midnight as 08:30. With `seconds`, as 08:30:15 where there are any."""
    whole, rest = divmod(round(minutes * 60), 60) if seconds else (round(minutes), 0)
    return f"{whole // 60:02}:{whole % 60:02}" + (f":{rest:02}" if rest else "")
