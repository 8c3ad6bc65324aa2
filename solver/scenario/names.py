"""How names are spelt, compared and suggested."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from solver.scenario.tables import Cell

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\u00ad"))


def text_of(cell: Cell) -> str:
    """A cell as a spreadsheet shows it, without outer spaces."""
    if isinstance(cell, str):
        return cell.strip() if cell.isascii() else cell.translate(_INVISIBLE).strip()
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ", "seconds")
    if isinstance(cell, time):
        return f"{cell.hour}:{cell:%M:%S}"
    if isinstance(cell, timedelta) and cell.days >= 0:
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def name_key(cell: Cell) -> str:
    """Equal for two spellings of one name: letter case, stray spaces and the encoding of accents do not count."""
    text = " ".join(text_of(cell).split()).casefold()
    if text.isascii():
        return text
    # Turkish has İ and i, I and ı. A capital does not tell which language it is in, so all four count as one letter.
    return unicodedata.normalize("NFC", text).replace("i\u0307", "i").replace("ı", "i")


def label_key(cell: Cell) -> str:
    """Equal for two spellings of a sheet's name, a header or a choice, where punctuation does not count either."""
    return "".join(filter(str.isalnum, name_key(cell)))


def quoted(cell: Cell) -> str:
    text = " ".join(text_of(cell).split())
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def nearest(cell: Cell, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    by_key = {name_key(name)[:60]: name for name in known}
    matches = difflib.get_close_matches(name_key(cell)[:60], by_key, 1, cutoff)
    return by_key[matches[0]] if matches else None


def misspelling_of(cell: Cell, known: Iterable[str]) -> str | None:
    """The name that a slip of the hand turns into this one. Zone 2 is no slip for Zone 1, nor Zone B for Zone A."""

    def marks(text: str) -> list[str]:
        return re.findall(r"\d+|\b\w\b|\b[ivx]+\b", text)

    key = name_key(cell)
    alike = [name for name in known if marks(name_key(name)) == marks(key)]
    # Two letters that have changed places leave too little of a short word for `nearest`.
    swaps = {key[:at] + key[at + 1] + key[at] + key[at + 2 :] for at in range(len(key) - 1) if 3 < len(key) < 60}
    return nearest(cell, alike, 0.8) or next((name for name in alike if name_key(name) in swaps), None)


def did_you_mean(cell: Cell, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing."""
    match = nearest(cell, known)
    return f" Did you mean {quoted(match)}?" if match else ""


def split_stops(cell: Cell) -> list[str]:
    return [text_of(stop) for stop in text_of(cell).split(">")]
