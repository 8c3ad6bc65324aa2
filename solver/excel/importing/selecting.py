"""An export's rows as typed rows of a table, and which of them the filters let through."""

from collections import Counter
from datetime import date, timedelta

from solver.excel.asides import is_total
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Matching
from solver.excel.layout import MERGED_NUMBER, is_blank, mark_error_texts
from solver.scenario import limits
from solver.scenario.cells import as_value, why_unusable
from solver.scenario.dates import DAY_FIRST, MONTH_FIRST, is_plausible
from solver.scenario.names import name_key, quoted
from solver.scenario.problems import Problem
from solver.scenario.schema import SHEETS, Column, Kind
from solver.scenario.spelling import Spelling
from solver.scenario.tables import BadCell, Cell, Origin, Table, Tables, make_tables


class Selection:
    def __init__(self, export: Export, matching: Matching, tables: Tables) -> None:
        self.export, self.matching = export, matching
        self.settings = tables["Settings"]
        self.problems: list[Problem] = []
        self.left_out: Counter[str] = Counter()
        self.kept = list(range(len(export.rows)))
        # All rows are typed before any is dropped: last year's 25/03 settles this week's 03/04.
        self.table = self._typed(matching.table, matching.columns, matching.constants)
        self._drop_totals()
        self._filter_values()
        self._filter_dates()

    def _typed(self, name: str, headers: dict[str, str], constants: dict[str, str]) -> Table:
        export, tables = self.export, make_tables() | {"Settings": self.settings.copy()}
        table, letters = tables[name], {}
        columns: list[list[Cell]] = []
        for column in SHEETS[name].columns:
            if header := headers.get(column.name):
                letters[column.name] = export.letters[export.find(header) or 0]
                columns.append(self._as_told(column, export.column(header), letters[column.name]))
            else:
                columns.append(self._as_told(column, [constants.get(column.name)], "") * len(export.rows))
        table.rows = [list(row) for row in zip(*columns, strict=True)]
        table.origin = Origin(export.sheet, export.row_numbers, letters)
        mark_error_texts(table.rows, len(table.columns))
        spelling = Spelling(tables, points=[name] * (export.separator == ","))
        spelling.store()
        self.problems += [Problem(note.message, note.cell, False) for note in spelling.notes if note.table == name]
        return table

    def _as_told(self, column: Column, cells: list[Cell], letter: str) -> list[Cell]:
        matching, export = self.matching, self.export
        if column.name == "Quantity" and letter and export.merged:
            merged = (BadCell(f"{cell} (merged)", MERGED_NUMBER) for cell in cells)
            rows = zip(export.row_numbers, cells, merged, strict=True)
            cells = [bad if (number, letter) in export.merged else cell for number, cell, bad in rows]
        if not matching.decimal and matching.day_first is None:
            return cells
        order = {True: DAY_FIRST, False: MONTH_FIRST, None: None}[matching.day_first]
        values = {cell: as_value(column, cell, matching.decimal, order) for cell in set(cells) if isinstance(cell, str)}
        return [values[cell] if isinstance(cell, str) else cell for cell in cells]

    def _drop(self, reasons: dict[int, str]) -> None:
        self.left_out.update(reasons.values())
        self.kept = [row for row in self.kept if row not in reasons]

    def _drop_totals(self) -> None:
        columns = SHEETS[self.matching.table].columns
        keys = [
            at
            for at, column in enumerate(columns)
            if column.required and column.kind is not Kind.QUANTITY and self.matching.columns.get(column.name)
        ]
        reasons = {}
        for row, cells in enumerate(self.table.rows):
            if any(cells[at] is None for at in keys):
                if any(map(is_total, self.export.rows[row])) and sum(cells[at] is not None for at in keys) <= 1:
                    reasons[row] = "totals"
                elif all(cells[at] is None for at, each in enumerate(columns) if self.matching.columns.get(each.name)):
                    reasons[row] = "blank in the matched columns"
        self._drop(reasons)

    def _filter_values(self) -> None:
        for rules, wanted in ((self.matching.skip, False), (self.matching.only, True)):
            for header, values in rules.items():
                listed, cells = set(map(name_key, values)), self.export.column(header)
                reasons = {
                    cell: f"{header} is {'blank' if is_blank(cell) else quoted(cell)}"
                    for cell in set(cells)
                    if (name_key(cell) in listed) != wanted
                }
                if len(reasons) > 5:
                    reasons = dict.fromkeys(reasons, f"filtered by {header}")
                self._drop({row: reasons[cells[row]] for row in self.kept if cells[row] in reasons})

    def _filter_dates(self) -> None:
        matching = self.matching
        if not (matching.earliest or matching.latest or matching.from_start or matching.to_horizon):
            return
        header = matching.date_header or matching.columns.get("Period")
        if not header:
            self.problems.append(Problem("Choose the column of dates to filter by.", self.export.sheet))
            return
        spelling = Spelling(make_tables() | {"Settings": self.settings})
        start, periods, days = (spelling.setting(name) for name in ("Start date", "Periods", "Period days"))
        last = periods if matching.to_horizon and isinstance(periods, int) and periods <= limits.PERIODS else None
        first_day, last_day = matching.earliest or date.min, matching.latest or date.max
        if isinstance(start, date) and is_plausible(start):
            first_day = max(first_day, start if matching.from_start else date.min)
            if last is not None and last > 0:
                length = last * (days if isinstance(days, int) and 0 < days <= 366 else 1)
                last_day = min(last_day, start + timedelta(length - 1))
        cells = self._typed("Demand", {"Period": header}, {}).values("Period")
        reasons, unknown = {}, []
        for row in self.kept:
            cell = cells[row]
            if isinstance(cell, date) and not first_day <= cell <= last_day:
                reasons[row] = f"{header} is {f'before {first_day}' if cell < first_day else f'after {last_day}'}"
            elif isinstance(cell, int) and abs(cell) <= limits.PERIODS and not (matching.earliest or matching.latest):
                if (matching.from_start and cell < 1) or (last is not None and cell > last):
                    reasons[row] = f"{header} is outside the horizon"
            elif not isinstance(cell, date):
                unknown.append(row)
        self._drop(reasons)
        for row in unknown[:100]:
            message = f"The date filter cannot test this row, because {header} is no date here."
            if isinstance(cells[row], str | BadCell):
                message = why_unusable(SHEETS["Demand"].column("Period"), cells[row])
            self.problems.append(Problem(message, self.export.address(row, header)))
        if (matching.from_start or matching.to_horizon) and start is None and any(isinstance(c, date) for c in cells):
            message = "Settings has no Start date, so no row is left out for lying outside the horizon."
            self.problems.append(Problem(message, "Settings", is_error=False))
