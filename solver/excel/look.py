"""The colours, number formats and page set-up that a plan's sheets and papers share."""

import unicodedata
from functools import cache
from typing import Any

from solver.scenario.digits import decimals

INK, MUTED, RULE, PALE, ACCENT = "#1B2733", "#5B6875", "#C5CDD6", "#E9EEF4", "#1F4E79"
WARNING, BAD = "#FFF1C9", "#F9D9D6"
# Light enough for dark text, and distinct in the common kinds of colour blindness.
VEHICLE_COLOURS = ("#9CC9EE", "#F7C873", "#8FD6BE", "#E7B3D0", "#F4EC8E", "#F0A582", "#BDB8E8", "#CDD3D8")

DATE = "ddd d mmm yyyy"
MONEY = "#,##0.00"
WHOLE = "#,##0"
PERCENT = "0.0%"
A4 = 9

HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": ACCENT, "valign": "vcenter"}
TITLE = {"bold": True, "font_size": 16, "font_color": ACCENT, "valign": "vcenter"}
NOTE = {"font_color": MUTED}
RULED = {"bottom": 1, "bottom_color": RULE}


def text_width(text: str) -> float:
    """Roughly, in the digits by which a spreadsheet measures its columns."""
    return sum(map(_letter_width, text))


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.9
    plain = unicodedata.normalize("NFD", letter)[0]
    if plain in " .,:;!'|()/-fijlrtI":
        return 0.6
    return 1.6 if plain in "mwMW@%" else 1.3 if plain.isupper() else 1.0 if plain.isascii() else 1.1


def set_page(sheet: Any, title: str, *, landscape: bool = False) -> None:
    sheet.set_paper(A4)
    sheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    # An ampersand starts a code in a footer, and digits straight after a size would become part of it.
    label = "".join(filter(str.isprintable, title))[:80].replace("&", "&&")
    sheet.set_footer(f"&L&8 {label}&R&8&A, page &P of &N")
    if landscape:
        sheet.set_landscape()


def money(amount: float) -> str:
    """MONEY, with more decimals for an amount that needs them."""
    return MONEY + "0" * (decimals(amount) - 2)
