"""Numbers written as text."""

import math
import re
import unicodedata

_CODES = (
    "EUR|USD|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|TRY|BRL|MXN|ZAR|RUB|KRW|SGD|HKD|AED|SAR"
)
_CURRENCY = rf"(?:[A-Z]{{0,2}}[$¢£¥\u20a0-\u20c0฿元円]|{_CODES}|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?)"
_NUMBER = re.compile(
    rf"([+-]?) *(?:{_CURRENCY} *)?([+-]?) *([\d.,' ]*\d[.,]?)(?:(?<=[.,])-+)?(?:e([+-]?\d{{1,3}}))?"
    rf"(?: *{_CURRENCY})?(-?)",
    re.IGNORECASE,
)
_SIGNS = (
    "€ EUR, £ GBP, $ USD CAD AUD NZD SGD HKD MXN BRL, ¥ JPY CNY RMB 元 円, ₹ INR RS, KR SEK NOK DKK, FR CHF, ZŁ PLN"
)
_SIGN_OF = {mark: group.split()[0] for group in _SIGNS.split(",") for mark in group.split()}
_LOOKALIKES = str.maketrans("−–’‘`٫٬", "--'''.'")


def _digits(mark: str, others: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<gap>[{others}])\d{{3}}(?:(?P=gap)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"(?P<whole>\d*|{western}{indian})(?:[{mark}](?P<fraction>\d*))?")


_BY_DECIMAL_MARK = {".": _digits(".", ",' "), ",": _digits(",", ".' ")}


def plain_number(number: float) -> int | float:
    """An int where the number is whole, so that it shows without a decimal mark."""
    return int(number) if abs(number) < 1e15 and number == int(number) else number


def number_readings(text: str) -> dict[str, int | float]:
    """The value of a text under each decimal mark that makes it a number: `1,234` has two, `1,5` has one."""
    if len(text) > 60:
        return {}
    if not text.isascii():
        # Only digits and spaces are folded: folding everything would turn 5² into 52.
        folded = (unicodedata.normalize("NFKC", sign) if sign.isspace() or sign > "\uff00" else sign for sign in text)
        text = "".join(str(int(sign)) if sign.isdecimal() else sign for sign in folded).translate(_LOOKALIKES)
    text = text.strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    match = _NUMBER.fullmatch(text)
    if not match:
        return {}
    sign = match[1] + match[2] + match[5]
    readings: dict[str, int | float] = {}
    for mark, pattern in _BY_DECIMAL_MARK.items():
        parts = pattern.fullmatch(match[3].strip())
        if parts and len(sign) < 2 and not (match[4] and parts["gap"]):
            whole = "".join(filter(str.isdigit, parts["whole"]))
            value = float(f"{sign}0{whole}.{parts['fraction'] or 0}e{match[4] or 0}")
            if math.isfinite(value):
                readings[mark] = plain_number(value)
    return readings


def currency_of(text: str) -> str:
    """The currency that a number is written with, if any. A code counts as the sign that it may be written with."""
    match = re.search(_CURRENCY, text, re.IGNORECASE) if number_readings(text) else None
    mark = match[0].upper().rstrip(".") if match else ""
    return _SIGN_OF.get(mark, "$" if mark.endswith("$") else mark)
