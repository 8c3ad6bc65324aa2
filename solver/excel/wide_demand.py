"""Demand with a column for each period, turned into the list form."""

from bisect import bisect
from collections.abc import Iterator
from copy import copy
from itertools import pairwise

from solver.excel.asides import adds_up, amount, is_total
from solver.excel.layout import Layout, counted_period, is_blank, is_period
from solver.scenario import limits
from solver.scenario.names import quoted, text_of
from solver.scenario.tables import BadCell, Cell, Origin, Table, column_letter


def is_wide(layout: Layout) -> bool:
    if layout.sheet.name != "Demand" or not any(map(is_period, layout.header)):
        return False
    of_a_list = [at for name, at in layout.known.items() if name in ("Period", "Quantity")]
    cells = ((layout.grid.cell(row, at), layout.header[at]) for at in of_a_list for row in layout.rows)
    return all(is_blank(cell) or cell == header for cell, header in cells)


def unfold(layout: Layout) -> Table:
    grid, findings = layout.grid, layout.findings
    for name in ("Period", "Quantity"):  # a label in the corner, over an empty column
        layout.known.pop(name, None)
    blocks = [(block, *_sort_columns(block)) for block in _blocks(layout)]
    counted = (counted_period(cell) for _, periods, _ in blocks for cell in periods.values())
    from_one = min((found[1] for found in counted if found), default=1) <= 1
    own = sorted({at for _, _, notes in blocks for at in notes})
    layout.refuse_merged({at for _, periods, _ in blocks for at in periods})
    wide = layout.table(own)
    assert wide.origin is not None
    table, numbers, places = Table("Demand", wide.columns), list[int](), {}
    period_at, quantity_at = table.columns.index("Period"), table.columns.index("Quantity")
    shared = dict(zip(layout.rows, wide.rows, strict=True))
    for block, periods, _ in blocks:
        _number_periods(periods, from_one)
        letters = {at: column_letter(at) for at in periods}
        heads = {at: f"{letters[at]}{block.header_row + 1}" for at in periods}
        for row in block.rows:
            for at, quantity in enumerate(grid.rows[row]):
                if at in periods and not is_blank(quantity):
                    line, count = shared[row].copy(), len(numbers)
                    line[period_at], line[quantity_at] = periods[at], quantity
                    places[count, "Period"], places[count, "Quantity"] = heads[at], f"{letters[at]}{row + 1}"
                    table.rows.append(line)
                    numbers.append(row + 1)
            layout.book.expect(len(numbers) * len(own))
    _note_idle_rows(layout, sorted(set(layout.rows) - {number - 1 for number in numbers}))
    first = dict.fromkeys(("Period", "Quantity"), column_letter(min(blocks[0][1])))
    table.origin = Origin(wide.origin.sheet, numbers, wide.origin.letters | first, places, wide.origin.header_row)
    findings.extras.append("the layout of Demand with a column for each period (it is saved as a list)")
    return table


def _blocks(layout: Layout) -> Iterator[Layout]:
    """Next week often stands below this week, under a header with its own dates."""
    tops = [layout.header_row, *layout.later_headers, len(layout.grid.rows)]
    for top, end in pairwise(tops):
        block = copy(layout)
        block.header_row, block.header = top, layout.grid.rows[top]
        block.rows = layout.rows[bisect(layout.rows, top) : bisect(layout.rows, end)]
        yield block


def _note_idle_rows(layout: Layout, idle: list[int]) -> None:
    """A shop and a product with nothing ordered are usual. A caption, a note or a lone total would vanish unseen."""
    keys = {at for name, at in layout.known.items() if name in ("Retailer", "Product")}
    filled = {row: {at for at, cell in enumerate(layout.grid.rows[row]) if cell and not is_blank(cell)} for row in idle}
    odd = [row for row in idle if filled[row] and filled[row] != keys]
    if odd:
        more = f" So are {len(odd) - 1:,} more such rows." if len(odd) > 1 else ""
        message = f"This row has no quantity under any period, and is skipped.{more}"
        layout.findings.note("Demand", layout.grid.address(odd[0], min(filled[odd[0]])), message, "rows without orders")


def _sort_columns(layout: Layout) -> tuple[dict[int, Cell], list[int]]:
    """The period of each column of quantities, and the columns of notes. Totals are neither."""
    grid, others = layout.grid, layout.other_columns()
    header = {at: grid.cell(layout.header_row, at) for at in others}
    periods = {at: cell for at, cell in header.items() if is_period(cell)}
    first, last, own = min(periods, default=-1), max(periods, default=limits.COLUMNS), []
    for at in sorted(header.keys() - periods.keys()):
        layout.book.spend(len(layout.rows))
        has_numbers = any(amount(grid.cell(row, at)) for row in layout.rows)
        if is_total(header[at]) or (has_numbers and at > last and is_blank(header[at]) and _sums(layout, at, periods)):
            layout.findings.note(
                "Demand", grid.address(layout.header_row, at), "This column is a total, and is skipped."
            )
        elif has_numbers and (first < at < last or _may_be_period(header[at], first - 1 <= at)):
            # Taking it for notes would drop orders, so it gets the error of a period that cannot be read.
            periods[at] = header[at]
        else:
            own.append(at)
    return periods, own


def _may_be_period(header: Cell, is_beside_periods: bool) -> bool:
    text = text_of(header)
    return is_beside_periods and (not text or isinstance(header, BadCell) or any(map(str.isdigit, text)))


def _sums(layout: Layout, total: int, periods: dict[int, Cell]) -> bool:
    rows = ((layout.grid.cell(row, total), enumerate(layout.grid.rows[row])) for row in layout.rows)
    return all(adds_up(cell, (part for at, part in cells if at in periods)) for cell, cells in rows)


def _number_periods(periods: dict[int, Cell], from_one: bool) -> None:
    """Day 1, Day 2 count periods; Day 17, Day 18 may be days of a month, which is something else."""
    counted = {at: found for at, cell in periods.items() if (found := counted_period(cell))}
    seen: set[Cell] = set()
    for at, cell in sorted(periods.items()):
        if at in counted:
            word, number = counted[at]
            reason = f"{quoted(cell)} may be a day or month of the calendar. Give the period's number, or a date."
            periods[at] = number if from_one or word in ("", "period", "p", "t") else BadCell(text_of(cell), reason)
        if periods[at] in seen and not is_blank(cell):
            periods[at] = BadCell(
                f"{text_of(cell)} (again)", f"{quoted(cell)} heads two columns. Correct or delete one."
            )
        seen.add(periods[at])
