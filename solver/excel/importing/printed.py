"""What a report says of its own size, against what it holds. A file may be one page of a longer list."""

import re
from collections.abc import Iterator

from solver.excel.importing.evidence import number_in
from solver.excel.importing.report import NOTES, TOTALS, Report
from solver.scenario.names import quoted, text_of

_PART_OF = re.compile(r"(\d+) (?:of|von|sur|de|di|van) (\d[\d.,]*)")
_ADVICE = "The file may lack rows, or hold some twice. Compare it with the system."


def disagreements(report: Report) -> Iterator[tuple[int, str]]:
    """Each with its row."""
    rows, records = report.export.rows, [row for row in range(len(report.rows)) if row not in report.asides]
    below = [row for row in sorted(report.asides) if records and row > records[-1]]
    for row in (row for row in below if report.asides[row] == NOTES):
        text = " ".join(text_of(cell) for cell in rows[row] if cell is not None)[:200]
        part = _PART_OF.search(text)
        if part and part[1] == str(len(records)) != re.sub(r"\D", "", part[2]):
            yield row, f"The file says {quoted(text)}, so it may be only a part of the list. Export all of it."
    totals = [row for row in sorted(report.asides) if report.asides[row] == TOTALS and report.has_amount(row)]
    if not (wrong := [row for row in totals if not report.adds_up(row)]) or not records:
        return
    # Beside a total that agrees, one that does not may be a count, or that of the orders of one status.
    if (row := wrong[-1]) == totals[-1] and (len(wrong) == len(totals) or not set(below) & {*totals} - {*wrong}):
        marks, amounts = ",." if report.export.separator == ";" else ".,", [cells[report.amount] for cells in rows]
        sums = {mark: round(sum(number_in(amounts[each], mark) or 0 for each in records), 6) for mark in marks}
        if any(number_in(amounts[row], mark) == sums[mark] for mark in marks):
            return
        own = sums[marks[0]]
        header, stated = report.export.headers[report.amount], text_of(amounts[row])
        yield row, f"This total of {quoted(header)} is {stated}, but all rows add up to {own:,.12g}. {_ADVICE}"
