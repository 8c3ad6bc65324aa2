"""Which part of a date such as 27-03-22 is the year, judged by all the dates of a scenario together."""

from collections.abc import Collection, Iterable
from datetime import date

from solver.scenario.dates import (
    DAY_FIRST,
    MONTH_FIRST,
    date_readings,
    from_buddhist,
    is_plausible,
    is_short,
    spelt_out,
    year_first,
)
from solver.scenario.names import quoted
from solver.scenario.tables import BadCell, Cell

_CLEARLY = 180  # days by which one reading must keep the dates closer together than another


def settle_years(cells: Collection[Cell]) -> tuple[dict[Cell, Cell], str]:
    """The values of those cells whose year is not what it seems, and the reason."""
    texts = {cell: date_readings(cell) for cell in cells if isinstance(cell, str)}
    short = [text for text in texts if is_short(text)]
    seeming: dict[Cell, date] = {
        cell: date(cell.year, cell.month, cell.day) for cell in cells if isinstance(cell, date)
    }
    seeming |= {text: max(found.values()) for text, found in texts.items() if len(set(found.values())) == 1}
    thai = {cell: meant for cell, day in seeming.items() if (meant := from_buddhist(day))}
    others = [day for cell, day in seeming.items() if cell not in thai and is_plausible(day)]
    if thai and others and _span([*others, *thai.values()]) < 2 * 366:
        return dict(thai), "with its year in the Buddhist era"
    first = {text: day for text in short if (day := year_first(text))}
    if not short or len(first) < len(short):
        return {}, ""
    around = [day for text, found in texts.items() if text not in first for day in found.values()]
    around += [day for cell, day in seeming.items() if isinstance(cell, date) and is_plausible(day)]
    usual = [
        [texts[text][order] for text in short]
        for order in (DAY_FIRST, MONTH_FIRST)
        if all(order in texts[text] for text in short)
    ]
    values: dict[Cell, Cell] = dict(first.items())
    span = _span([*around, *first.values()])
    if not usual and len(short) + len(around) > 1 and span < 366:
        return values, "with the year first"
    if usual and span + _CLEARLY < min(_span([*around, *days]) for days in usual):
        return values, "with the year first, because only then do the dates lie together"
    if usual and not around and len(short) == 1 and "-" in short[0] and first[short[0]] > usual[0][0]:
        meanings = f"{spelt_out(usual[0][0])} or {spelt_out(first[short[0]])}"
        reason = f"{quoted(short[0])} is ambiguous: it may be {meanings}. Write the year with four digits."
        return {short[0]: BadCell(short[0], reason)}, ""
    return {}, ""


def _span(days: Iterable[date]) -> int:
    ordered = sorted(days)
    return (ordered[-1] - ordered[0]).days
