"""What a report says once, above a group of rows, made into a column."""

import re
from collections import Counter
from datetime import date

from solver.excel.formats.grid import Grid
from solver.excel.importing.evidence import is_date, number_in
from solver.excel.importing.export import Export
from solver.excel.layout import is_blank, own_headers
from solver.excel.wording import beside_total, read_header, words_of
from solver.scenario.names import text_of
from solver.scenario.tables import Cell

HEADING = "Heading"
_LABELLED = re.compile(r"([^:]{2,40}):\s*(.*)", re.DOTALL)
_GROUPS = "customer shop ship_to warehouse order product delivery ship due"


def group_labels(grid: Grid, rows: list[int], header: list[Cell]) -> dict[int, dict[str, Cell]]:
    """Rows such as `Customer: North`, which hold for the rows below them."""
    heads = [read_header(text_of(cell)) for cell in header]
    found: dict[int, dict[str, Cell]] = {}
    for row in rows:
        first = next(cell for cell in grid.rows[row] if not is_blank(cell))
        if not isinstance(first, str) or (":" not in first and len(first) > 40):
            continue
        cells, pairs = [cell for cell in grid.rows[row] if not is_blank(cell)], {}
        if ":" not in first:
            cells = _with_colon(cells) if len(cells) < min(5, len(heads) / 2) else []
        for at, cell in enumerate(cells[:20]):
            if isinstance(cell, str) and (match := _LABELLED.fullmatch(cell.strip())):
                label = read_header(match[1])
                value = match[2] or next(iter(cells[at + 1 :]), None)
                is_own = label.has(_GROUPS) and not label.unknown and not label.has("total quantity money status type")
                has_column = any(
                    head.meanings - {"code", "name"} == label.meanings - {"code", "name"} for head in heads
                )
                if is_own and not has_column and (isinstance(value, date) or words_of(value) not in ([], ["all"])):
                    pairs[match[1].strip()] = value
        if pairs:
            found[row] = pairs
    return found


def _with_colon(cells: list[Cell]) -> list[Cell]:
    """`Order No.` beside 1011, and `Customer C100 Corner Deli`, are labelled too. Of any other row, nothing."""
    label, value = text_of(cells[0]), text_of(cells[1]) if len(cells) > 1 else ""
    if read_header(label).has("code") and not re.search(r"\d", label) and re.search(r"\d", value):
        return [f"{label}:", cells[1]]
    match = re.fullmatch(r"(\D+?) (\S*\d{3}.*)", label)
    return [f"{match[1]}: {match[2]}"] if match and read_header(match[1]).only("customer ship_to code") else []


def add_groups(export: Export, groups: dict[int, dict[str, Cell]]) -> None:
    labels = list(Counter(label for pairs in groups.values() for label in pairs))[:20]
    if not labels:
        return
    export.headers += own_headers(list(labels), list(range(len(labels))), export.headers)
    export.letters += [""] * len(labels)
    waiting, current = sorted(groups, reverse=True), dict[str, Cell]()
    for number, row in zip(export.row_numbers, export.rows, strict=True):
        while waiting and waiting[-1] < number:
            current |= groups[waiting.pop()]
        row += map(current.get, labels)


def add_headings(export: Export) -> None:
    """Rows such as `C100, Corner Deli`, without a label and in a column that is meant for something else."""
    sizes = [len(row) - row.count(None) for row in export.rows]
    half = max(sizes, default=0) / 2
    if not sizes or half < 2 or sizes[0] > min(3, half):
        return
    at = next((at for at, cell in enumerate(export.rows[0]) if cell is not None), 0)

    def is_heading(row: list[Cell], size: int) -> bool:
        if size > min(3, half) or row[at] is None or any(row[:at]) or beside_total(row[at]) is not None:
            return False
        return not any(number_in(cell) is not None or is_date(cell) for cell in row[at + 1 :])

    records = [row for row, size in zip(export.rows, sizes, strict=True) if size > half]
    if not is_heading(export.rows[0], sizes[0]) or 2 * sum(row[at] is None for row in records) > len(records):
        return
    export.headers += own_headers([HEADING], [0], export.headers)
    export.letters.append("")
    heading = None
    for row, size in zip(export.rows, sizes, strict=True):
        if size <= half and row[at] is not None:  # after one that is unclear, the last heading holds no longer
            heading = row[at] if is_heading(row, size) else None
        row.append(heading if size > half else None)
