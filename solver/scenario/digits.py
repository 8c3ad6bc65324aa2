"""Numbers as text. An amount gets so many decimals that a real cost never reads 0.00, whatever the unit of money."""

import math

MOST_DECIMALS = 12


def decimals(amount: float) -> int:
    """Two; below 1, those that show up to four digits."""
    if not 10.0**-MOST_DECIMALS < abs(amount) < 1:
        return 2
    most = min(3 - math.floor(math.log10(abs(amount))), MOST_DECIMALS)
    return max(2, len(f"{abs(amount):.{most}f}".rstrip("0")) - len("0."))


def half_up(value: float, places: int) -> float:
    """As a spreadsheet rounds. 55 × 1.085 is held as a hair under 59.675, and must still read 59.68."""
    hair = min(abs(value) * 1e-14, 10.0 ** -(places + 3))
    return round(float(value) + math.copysign(hair, value), places) + 0.0  # adding 0.0 turns -0.0 into 0.0


def amount_text(amount: float) -> str:
    """Such as 1,234.50 or 0.003341."""
    places = decimals(amount)
    return f"{half_up(amount, places):,.{places}f}"


def rounded(amount: float | None) -> float | None:
    return None if amount is None else half_up(amount, decimals(amount))


def count(number: int, thing: str) -> str:
    """Such as 1 row, or 1,200 rows."""
    return f"{number:,} {thing}{'s' * (int(number) != 1)}"
