"""Demand with a column for each period, turned into the list form."""

from solver.excel.asides import adds_up, amount, is_total
from solver.excel.layout import Layout, counted_period, is_blank, is_period
from solver.scenario.names import quoted, text_of
from solver.scenario.tables import BadCell, Cell, Origin, Table, column_letter


def is_wide(layout: Layout) -> bool:
    if layout.sheet.name != "Demand" or not any(map(is_period, layout.header)):
        return False
    of_a_list = [at for name, at in layout.known.items() if name in ("Period", "Quantity")]
    return all(is_blank(layout.grid.cell(row, at)) for at in of_a_list for row in layout.rows)


def unfold(layout: Layout) -> Table:
    grid, findings = layout.grid, layout.findings
    for name in ("Period", "Quantity"):  # a label in the corner, over an empty column
        layout.known.pop(name, None)
    periods, own = _sort_columns(layout)
    layout.refuse_merged(set(periods))
    wide = layout.table(own)
    assert wide.origin is not None
    table, numbers, places = Table("Demand", wide.columns), list[int](), {}
    period_at, quantity_at = table.columns.index("Period"), table.columns.index("Quantity")
    letters = {at: column_letter(at) for at in periods}
    heads = {at: f"{letters[at]}{layout.header_row + 1}" for at in periods}
    for row, shared in zip(layout.rows, wide.rows, strict=True):
        for at, quantity in enumerate(grid.rows[row]):
            if at in periods and not is_blank(quantity):
                line = shared.copy()
                line[period_at], line[quantity_at] = periods[at], quantity
                places[len(numbers), "Period"], places[len(numbers), "Quantity"] = heads[at], f"{letters[at]}{row + 1}"
                table.rows.append(line)
                numbers.append(row + 1)
        layout.book.expect(len(numbers) * len(own))
    first = {"Period": letters[min(periods)], "Quantity": letters[min(periods)]}
    table.origin = Origin(wide.origin.sheet, numbers, wide.origin.letters | first, places, wide.origin.header_row)
    findings.extras.append("the layout of Demand with a column for each period (it is saved as a list)")
    return table


def _sort_columns(layout: Layout) -> tuple[dict[int, Cell], list[int]]:
    """The period of each column of quantities, and the columns of notes. Totals are neither."""
    grid, others = layout.grid, layout.other_columns()
    header = {at: grid.cell(layout.header_row, at) for at in others}
    periods = {at: cell for at, cell in header.items() if is_period(cell)}
    first, last, own = min(periods), max(periods), []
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
    _number_periods(periods)
    return periods, own


def _may_be_period(header: Cell, is_beside_periods: bool) -> bool:
    text = text_of(header)
    return is_beside_periods and (not text or isinstance(header, BadCell) or any(map(str.isdigit, text)))


def _sums(layout: Layout, total: int, periods: dict[int, Cell]) -> bool:
    rows = ((layout.grid.cell(row, total), enumerate(layout.grid.rows[row])) for row in layout.rows)
    return all(adds_up(cell, (part for at, part in cells if at in periods)) for cell, cells in rows)


def _number_periods(periods: dict[int, Cell]) -> None:
    """Week 1, Week 2 count periods; Week 37, Week 38 count from New Year, which is something else."""
    counted = {at: found for at, cell in periods.items() if (found := counted_period(cell))}
    from_one = min((number for _, number in counted.values()), default=1) <= 1
    seen: set[Cell] = set()
    for at, cell in sorted(periods.items()):
        if at in counted:
            word, number = counted[at]
            reason = f"{quoted(cell)} may be a week or day of the calendar. Give the period's number, or a date."
            periods[at] = number if from_one or word in ("", "period", "p", "t") else BadCell(text_of(cell), reason)
        if periods[at] in seen and not is_blank(cell):
            periods[at] = BadCell(
                f"{text_of(cell)} (again)", f"{quoted(cell)} heads two columns. Correct or delete one."
            )
        seen.add(periods[at])
