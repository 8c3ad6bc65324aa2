"""Numbers as text. An amount gets so many decimals that a real cost never reads 0.00, whatever the unit of money."""

import math

MOST_DECIMALS = 12


def decimals(amount: float) -> int:
    """Two; below 1, those that show up to four digits."""
    if not 10.0**-MOST_DECIMALS < abs(amount) < 1:
        return 2
    most = min(3 - math.floor(math.log10(abs(amount))), MOST_DECIMALS)
    return max(2, len(f"{abs(amount):.{most}f}".rstrip("0")) - len("0."))


def amount_text(amount: float) -> str:
    """Such as 1,234.50 or 0.003341."""
    return f"{amount + 0.0:,.{decimals(amount)}f}"


def rounded(amount: float | None) -> float | None:
    return None if amount is None else round(amount, decimals(amount)) + 0.0


def count(number: int, thing: str) -> str:
    """Such as 1 row, or 1,200 rows."""
    return f"{number:,} {thing}{'s' * (int(number) != 1)}"
