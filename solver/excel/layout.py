"""Finds the table on a sheet: its header, its columns and its rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from operator import itemgetter

from solver.excel.formats.grid import Book, Grid
from solver.scenario.cells import error_cell, is_error_text
from solver.scenario.dates import date_readings, is_partial, year_first
from solver.scenario.names import label_key, name_key, nearest, quoted, text_of
from solver.scenario.problems import Problem
from solver.scenario.schema import SETTINGS, Column, Kind, Sheet
from solver.scenario.tables import BadCell, Cell, Origin, Table, column_letter
from solver.scenario.unread_columns import conversion
from solver.scenario.versions import OWN
from solver.scenario.weeks import week_in

MERGED_NUMBER = "This number is merged over several cells. Unmerge them, and give each its own."

_HEADER_WITHIN = 100  # filled rows
_UNIT = re.compile(
    r"(?:[(\[][^()\[\]]*[)\]]|[\s,_]+(?:in )?(?:kg|t|lbs?|m3|m³|cbm|l|pallets|pcs|units|eur|usd|gbp|chf))[\s*:]*$",
    re.IGNORECASE,
)
_COUNTED = re.compile(r"(period|p|t|day|d|month|m)?[ ._-]?(-?\d{1,4})")


@dataclass
class Findings:
    """What reading has to tell: problems, and what a save would lose."""

    problems: list[Problem] = field(default_factory=list)
    extras: list[str] = field(default_factory=list)

    def error(self, table: str, cell: str, message: str) -> None:
        self.problems.append(Problem(message, cell, True, table))

    def note(self, table: str, cell: str, message: str, lost: str = "") -> None:
        self.problems.append(Problem(message, cell, False, table))
        if lost and lost not in self.extras:
            self.extras.append(lost)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell[:1].isalnum() and not text_of(cell))


def filled_rows(grid: Grid, start: int = 0) -> Iterator[int]:
    rows = grid.rows
    return (at for at in range(start, len(rows)) if rows[at] and not all(map(is_blank, rows[at])))


def counted_period(cell: Cell) -> tuple[str, int] | None:
    """The word and the number of a header such as 3, P3 or Day 3."""
    match = _COUNTED.fullmatch(name_key(cell))
    return (match[1] or "", int(match[2])) if match else None


def is_period(cell: Cell) -> bool:
    if isinstance(cell, date) or counted_period(cell) or week_in(cell):
        return True
    return bool(date_readings(text_of(cell)) or year_first(text_of(cell))) or is_partial(cell)


def fill_merged(grid: Grid, book: Book) -> dict[tuple[int, int], tuple[int, int, int, int]]:
    """Repeats each merged cell down its rows. Gives the merged ranges by their first cell."""
    ranges, height = {}, len(grid.rows)
    for top, left, bottom, right in grid.merged:
        if top >= 0 and (cell := grid.cell(top, left)) is not None:
            ranges[top, left] = (top, left, bottom, right)
            below = range(top + 1, min(bottom + 1, height))
            book.spend(len(below))
            for row in below:
                if any(other is not None for other in grid.rows[row][:100]):
                    book.put(grid, row, left, cell)
    return ranges


def best_row(grid: Grid, merit: Callable[[list[Cell]], float]) -> int | None:
    """The first of the top rows with the highest merit above 0; the last of them where cells are merged over both."""
    merits = {row: merit(grid.rows[row]) for row in islice(filled_rows(grid), _HEADER_WITHIN)}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or merits[best] <= 0:
        return None
    while merits.get(best + 1) == merits[best] and any(top <= best < bottom for top, _, bottom, _ in grid.merged):
        best += 1
    return best


def _bare_key(cell: Cell) -> str:
    text = text_of(cell)[:200]
    return label_key(text if text.endswith(OWN) else _UNIT.sub("", text))


def find_header(grid: Grid, sheet: Sheet) -> int | None:
    names = [column.name for column in sheet.columns]
    keys = set(map(label_key, names))

    def merit(cells: list[Cell]) -> float:
        found = keys & {_bare_key(cell) for cell in cells if isinstance(cell, str)}
        is_wide = sheet.name == "Demand" and found and "quantity" not in found and any(map(is_period, cells[:50]))
        return len(found) + 1.5 * bool(is_wide)

    def near_merit(cells: list[Cell]) -> float:
        return sum(isinstance(cell, str) and nearest(cell, names) is not None for cell in cells[:30])

    row = best_row(grid, merit)
    return best_row(grid, near_merit) if row is None else row


def own_headers(header: list[Cell], columns: list[int], taken: list[str]) -> list[str]:
    """A distinct name for each of these columns."""
    names, seen = [], set(map(name_key, taken))
    for at in columns:
        name = (text_of(header[at]) if at < len(header) else "") or f"Column {column_letter(at)}"
        while name_key(name) in seen:
            name += f" ({column_letter(at)})"
        seen.add(name_key(name))
        names.append(name)
    return names


class Layout:
    """Where the columns and rows of one of the schema's tables stand on a sheet."""

    def __init__(self, grid: Grid, sheet: Sheet, book: Book, findings: Findings) -> None:
        self.grid, self.sheet, self.book, self.findings = grid, sheet, book, findings
        self.merged = fill_merged(grid, book)
        self.header: list[Cell] = []
        self.header_row = -1
        self.known: dict[str, int] = {}
        self.rows: list[int] = []
        self.later_headers: list[int] = []  # of further blocks of wide demand, each with its own periods
        if (row := find_header(grid, sheet)) is not None:
            self.header_row, self.header = row, grid.rows[row]
            self._match_headers()
        if sheet.name == "Settings" and "Setting" not in self.known:
            self._find_bare_settings()
        if self.header_row >= 0 or self.known:
            self.rows = list(filled_rows(grid, self.header_row + 1))
            self._note_surroundings()
        elif (row := next(filled_rows(grid), None)) is not None:
            wanted = ", ".join(column.name for column in sheet.columns if column.required)
            findings.error(sheet.name, grid.address(row, 0), f"No header row was found. It needs at least: {wanted}.")
            findings.extras.append(f"the contents of {sheet.name}")
        elif sheet.required:
            findings.error(sheet.name, grid.name, f"{sheet.name} is empty: it has not even a header.")
        if sheet.name == "Settings" and self.rows and "Value" not in self.known:
            message = "The header has no column Value, which Settings needs. Add it, or rename one."
            findings.error(sheet.name, grid.address(self.header_row, self.known.get("Setting", -1) + 1), message)

    def _match_headers(self) -> None:
        grid, table = self.grid, self.sheet.name
        exact, bare = [label_key(cell) for cell in self.header], [_bare_key(cell) for cell in self.header]
        for column in self.sheet.columns:
            key = label_key(column.name)
            places = [at for at, cell in enumerate(self.header) if name_key(cell) == name_key(column.name)]
            places = places or [at for at, found in enumerate(exact) if found == key]
            places = places or [at for at, found in enumerate(bare) if found == key]
            if not places:
                continue
            self.known[column.name] = first = places[0]
            for again in places[1:20]:
                message = f"{column.name} is already the header of column {column_letter(first)}. Rename one of them."
                self.findings.error(table, grid.address(self.header_row, again), message)
            if exact[first] != key and (units := _other_units(str(self.header[first]), column, self.sheet)):
                message = f"Convert the values of {quoted(self.header[first])} {units}, and call it {column.name}."
                self.findings.error(table, grid.address(self.header_row, first), message)
            elif exact[first] != key:
                message = f"{quoted(self.header[first])} was read as {column.name}. Its values are not converted."
                self.findings.note(table, grid.address(self.header_row, first), message)
        for at, cell in enumerate(self.header):
            if isinstance(cell, BadCell):
                self.findings.error(table, grid.address(self.header_row, at), cell.reason)

    def _find_bare_settings(self) -> None:
        """Settings often stand as a list of names and values, under no header or under one in other words."""
        keys = set(map(label_key, SETTINGS))
        for row in islice(filled_rows(self.grid), _HEADER_WITHIN):
            found = [at for at, cell in enumerate(self.grid.rows[row]) if label_key(cell) in keys]
            if len(found) > 1:
                return  # names side by side are no such list
            found = found or [at for at, cell in enumerate(self.grid.rows[row][:30]) if nearest(cell, SETTINGS, 0.8)]
            if found:
                self.header_row, self.header = row - 1, []
                self.known = {"Setting": found[0], "Value": found[0] + 1}
                return

    def _note_surroundings(self) -> None:
        grid, table = self.grid, self.sheet.name
        if (top := next(filled_rows(grid), self.header_row)) < self.header_row:
            at, title = next((at, cell) for at, cell in enumerate(grid.rows[top]) if not is_blank(cell))
            message = (
                f"The table starts in row {self.header_row + 1}. What stands above it is skipped: {quoted(title)}."
            )
            self.findings.note(table, grid.address(top, at), message, f"the rows above the header of {table}")
        if hidden := sorted(grid.hidden_rows.intersection(self.rows)):
            message = f"Hidden and filtered rows are read like any other. This sheet has {len(hidden):,}."
            self.findings.note(table, grid.address(hidden[0], 0), message)
        if struck := sorted(grid.struck_rows.intersection(self.rows)):
            self.findings.note(table, grid.address(struck[0], 0), struck_out(len(struck)), f"strikethrough in {table}")
        if self.merged:
            self.findings.extras.append(f"merged cells in {table}")
        if grid.separator and self.header:
            for row, at in overlong_rows(grid, self.header_row):
                self.findings.error(table, grid.address(row, at), overlong(grid))

    def column(self, at: int) -> list[Cell]:
        """The cells of the table's rows in this column of the sheet; blanks for -1."""
        if at < 0:
            return [None] * len(self.rows)
        return [cells[at] if at < len(cells) else None for cells in map(self.grid.rows.__getitem__, self.rows)]

    def other_columns(self) -> list[int]:
        """The columns with a header or a value that the schema does not know."""
        rows = self.grid.rows
        unnamed = [at for at, cell in enumerate(self.header) if is_blank(cell)]
        used = set(range(len(self.header))) - set(unnamed)
        for row in self.rows:
            if unnamed or len(rows[row]) > len(self.header):
                used.update(at for at, cell in enumerate(rows[row]) if at not in used and not is_blank(cell))
        return sorted(used - set(self.known.values()))

    def refuse_merged(self, quantities: set[int]) -> None:
        """A merged number may be meant once or for each cell. Only a limit or a price down its column is plain."""
        counted = (Kind.NUMBER, Kind.WHOLE, Kind.QUANTITY)
        numeric = quantities | {at for name, at in self.known.items() if self.sheet.column(name).kind in counted}
        for top, left, bottom, right in self.merged.values():
            if top > self.header_row and left in numeric:
                across = any(left < at <= right for at in numeric)
                if across or (left in quantities and self.grid.cell(top + 1, left) is not None and bottom > top):
                    self.book.put(self.grid, top, left, BadCell(f"{self.grid.cell(top, left)} (merged)", MERGED_NUMBER))

    def table(self, own: list[int]) -> Table:
        """The schema's columns, and then these of the planner's own."""
        grid, name = self.grid, self.sheet.name
        columns = [column.name for column in self.sheet.columns]
        places = [self.known.get(column, -1) for column in columns] + own
        own_names = own_headers(self.header, own, columns)
        columns += own_names
        self.book.expect(len(self.rows) * len(own))
        rows = list(map(list, zip(*map(self.column, places), strict=True)))
        letters = {column: column_letter(at) for column, at in zip(columns, places, strict=True) if at >= 0}
        if own:
            listed = ", ".join(map(quoted, own_names[:8])) + (" and more" if len(own) > 8 else "")
            message = f"Kept as notes, and not used in planning: {listed}."
            self.findings.note(name, grid.address(max(self.header_row, 0), own[0]), message)
        origin = Origin(
            grid.name.strip(), [row + 1 for row in self.rows], letters, header_row=max(self.header_row + 1, 1)
        )
        return Table(name, columns, rows, origin)


def struck_out(rows: int) -> str:
    return f"Rows that are struck through are read like any other. This sheet has {rows:,}. Delete those that are void."


def overlong_rows(grid: Grid, header_row: int) -> list[tuple[int, int]]:
    """The rows of a CSV file that have more fields than its header: their values stand under the wrong headers."""
    width, named = grid.widths[header_row], len(grid.rows[header_row])
    rows = range(header_row + 1, len(grid.rows))
    usual = Counter(grid.widths[header_row:]).most_common(1)[0][0]
    shifted = (row for row in rows if grid.widths[row] > width and (len(grid.rows[row]) > named or usual == width))
    # A separator at the very end of a row is harmless, unless a field may have moved into an empty last column.
    return [(row, width) for row in islice(shifted, 100) if len(grid.rows[row]) >= named]


def overlong(grid: Grid) -> str:
    return (
        f'This row has more fields than the header. Put quotation marks around a value that holds "{grid.separator}".'
    )


def mark_error_texts(rows: list[list[Cell]], columns: int) -> None:
    """An error that a spreadsheet has written out as text is still an error, and no name."""
    for at in range(columns):
        distinct = set(map(itemgetter(at), rows))
        errors = {cell for cell in distinct if isinstance(cell, str) and cell[:1] in "#E" and is_error_text(cell)}
        for row in rows if errors else ():
            if row[at] in errors:
                row[at] = error_cell(str(row[at]))


def _other_units(header: str, column: Column, sheet: Sheet) -> str:
    """As in Speed (mph). Version 1's columns take any such header, and Max minutes (per day) names no other unit."""
    is_rate = "per" in name_key(header).replace("(", " ").split() and "per" not in name_key(column.name).split()
    return "" if max(column.since, sheet.since) == 1 or is_rate else conversion(header, column)
