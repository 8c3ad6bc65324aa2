"""An export's records as typed rows of a table, and which of them are taken."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

from solver.excel.importing import marks, packs, printed, quantities, sizes, statuses, stocks
from solver.excel.importing.export import Export, counted_values
from solver.excel.importing.matching import ORDER_TABLES, STATUS_TABLES, UPDATE, Doubt, Matching
from solver.excel.importing.merits import is_open, is_order_date
from solver.excel.importing.naming import KnownNames
from solver.excel.importing.report import Report
from solver.excel.importing.values import Habits
from solver.excel.layout import MERGED_NUMBER
from solver.excel.wording import read_header
from solver.scenario import limits
from solver.scenario.cells import why_unusable
from solver.scenario.dates import is_plausible, means_no_date
from solver.scenario.names import name_key, quoted, text_of
from solver.scenario.problems import Problem
from solver.scenario.schema import SHEETS
from solver.scenario.spelling import Spelling
from solver.scenario.tables import BadCell, Cell, Table, Tables, make_tables

_MOST_QUESTIONS = 12  # about one column


class Selection:
    """`kept` and the keys of `left_out` count the export's rows."""

    def __init__(self, export: Export, matching: Matching, tables: Tables) -> None:
        self.export, self.matching, self.settings = export, matching, tables["Settings"]
        self.problems: list[Problem] = []
        self.doubts: list[Doubt] = []
        self.statuses: list[statuses.Status] = []
        known = [KnownNames(tables, name) for name in ("Sites", "Products")]
        self.report = Report(export, matching, cache(lambda cell: any(names.has(cell) for names in known)))
        self.left_out = dict(self.report.asides)
        self.kept = [row for row in range(len(export.rows)) if row not in self.left_out]
        self.habits = Habits(export, matching, self.settings)
        # All records are typed before any is dropped: last year's 25/03 settles this week's 03/04.
        self.records = dict(zip(self.kept, self._typed().rows, strict=True))
        self._filter_values()
        self._filter_statuses()
        self._filter_marks()
        if matching.table in ORDER_TABLES:
            self._filter_orders()
        self.habits.settle_dates(self.taken(), self._place)
        self._filter_dates()
        self.doubts += self.habits.doubts(self.taken(), self._place)
        self._look_over()
        self.problems += self.habits.problems

    def taken(self) -> Table:
        name = self.matching.table
        return Table(name, [column.name for column in SHEETS[name].columns], [self.records[row] for row in self.kept])

    def cells(self, header: str) -> list[Cell]:
        """Of the rows kept so far."""
        at, rows = self.export.position(header), self.report.rows
        return [rows[row][at] for row in self.kept]

    def _place(self, kept: int, header: str) -> str:
        return self.export.address(self.kept[kept], header)

    def _typed(self) -> Table:
        matching, export = self.matching, self.export
        columns: dict[str, list[Cell]] = {name: [text] * len(self.kept) for name, text in matching.constants.items()}
        columns |= {name: self.cells(header) for name, header in matching.columns.items() if header}
        if header := matching.columns.get("Quantity"):
            letter = export.letters[export.position(header)]
            for at, row in enumerate(self.kept if export.merged else ()):
                if (export.row_numbers[row], letter) in export.merged:
                    columns["Quantity"][at] = BadCell(f"{columns['Quantity'][at]} (merged)", MERGED_NUMBER)
        table = self.habits.typed(matching.table, columns, matching.columns, self._place)
        if header and matching.negative:
            _set(
                table,
                "Quantity",
                [-cell if isinstance(cell, int | float) else cell for cell in table.values("Quantity")],
            )
        stock = matching.columns.get("Opening stock")
        if (
            stock and name_key(stock) != "opening stock" and "Product" in matching.columns
        ):  # a stock list leaves 0 blank
            _set(table, "Opening stock", [0 if row[2] is None and row[1] is not None else row[2] for row in table.rows])
        if header and any(matching.operands):
            operands = [self._column("Demand", "Quantity", each) for each in matching.operands]
            _set(table, "Quantity", list(map(quantities.worked_out, table.values("Quantity"), *operands)))
        for column, header in matching.units.items():
            if column in matching.columns and column in ("Weight", "Volume"):
                units = header if header == matching.columns[column] else self.cells(header)
                converted, warning = sizes.in_one_unit(column, table.values(column), units)
                _set(table, column, converted)
                if warning:
                    self._warn(warning)
        return table

    def _column(self, table: str, column: str, header: str) -> list[Cell]:
        if not header:
            return [None] * len(self.kept)
        return self.habits.typed(table, {column: self.cells(header)}, {column: header}, self._place).values(column)

    def _warn(self, message: str, cell: str = "") -> None:
        self.problems.append(Problem(message, cell or self.export.sheet, is_error=False))

    def _drop(self, cells: list[Cell], why: Callable[[Cell], str | None]) -> None:
        reasons = {cell: why(cell) for cell in set(cells)}
        self.left_out |= {row: reason for row, cell in zip(self.kept, cells, strict=True) if (reason := reasons[cell])}
        self.kept = [row for row in self.kept if row not in self.left_out]

    def _drop_values(self, header: str, is_out: Callable[[Cell], bool]) -> None:
        cells = self.cells(header)
        out = set(filter(is_out, set(cells)))
        spelt = {name_key(text): quoted(text) if text else "blank" for text in counted_values(cells)}
        if len(set(map(name_key, out))) > _MOST_QUESTIONS:
            self._drop(cells, lambda cell: f"filtered by {header}" if cell in out else None)
        else:
            self._drop(cells, lambda cell: f"{header} is {spelt[name_key(cell)]}" if cell in out else None)

    def _filter_values(self) -> None:
        matching, export = self.matching, self.export
        found = statuses.status_headers(export, matching) if matching.table in STATUS_TABLES else []
        listed = [*found, *matching.statuses, *matching.skip, *matching.only]
        counts = {export.headers[export.position(header)]: counted_values(self.cells(header)) for header in listed}
        self._status_headers, self._counts = found, counts
        for rules, wanted in ((matching.skip, False), (matching.only, True)):
            for header, values in rules.items():
                keys = set(map(name_key, values))
                self._drop_values(header, lambda cell, keys=keys, wanted=wanted: (name_key(cell) in keys) != wanted)  # type: ignore[misc]

    def _filter_statuses(self) -> None:
        matching = self.matching
        for header in matching.statuses:
            self._drop_values(header, lambda cell, h=header: statuses.verdict(h, text_of(cell), matching) is False)  # type: ignore[misc]

    def _sections(self) -> list[Cell]:
        return [self.report.sections[row] for row in self.kept]

    def _filter_marks(self) -> None:
        for header, starts in self.matching.skip_series.items():
            whys = {name_key(s): f"{header} starts with {quoted(s) if s else 'a digit'}" for s in starts}
            series = {cell: name_key(marks.series_of(cell)) for cell in set(self.cells(header)) - {None}}
            self._drop(list(map(series.get, self.cells(header))), whys.get)  # type: ignore[arg-type]
        if under := {name_key(text): f"under the heading {quoted(text)}" for text in self.matching.skip_sections}:
            self._drop(self._sections(), lambda cell: under.get(name_key(cell)))

    def _question_marks(self) -> None:
        matching, sheet = self.matching, self.export.sheet
        finder = marks.Marks(self.export, matching, self.cells, horizon(self.settings)[0])
        found = finder.find(self._sections(), self._status_headers)
        if matching.is_guess:
            self.doubts += [mark.doubt(matching, sheet) for mark in found if mark.answers]
        # Under a guess the grave ones are questions. Under a remembered matching the others have been seen.
        if told := [mark.text for mark in found if bool(mark.answers) != matching.is_guess][:_MOST_QUESTIONS]:
            self._warn(f"{'. '.join(told)}. All these rows are taken. If some do not count, filter them out.")

    def _question_statuses(self) -> None:
        """Only now, as a row that is left out for another reason needs no question."""
        matching, export = self.matching, self.export
        settled = set(map(export.position, matching.only))
        judged = {export.position(header): header for header in (*self._status_headers, *matching.statuses)}
        for header in (header for at, header in judged.items() if at not in settled):
            cells = self.cells(header)
            unclear = {v: n for v, n in counted_values(cells).items() if not statuses.verdict(header, v, matching)}
            for value, count in list(unclear.items())[:_MOST_QUESTIONS]:
                cell = self._place(
                    next(at for at, each in enumerate(cells) if name_key(each) == name_key(value)), header
                )
                if matching.is_guess:
                    self.doubts.append(replace(statuses.doubt_about(header, value, count, matching), cell=cell))
                else:
                    message = (
                        f"The matching does not know the {header} {quoted(value)}, so its rows are taken: {count:,}."
                    )
                    self._warn(f"{message} If they need no transport, leave them out.", cell)
        for header, counts in self._counts.items():
            taken = set(map(name_key, set(self.cells(header))))
            shown = list(counts.items())[: 2 * _MOST_QUESTIONS]
            self.statuses += [statuses.Status(header, value, count, name_key(value) in taken) for value, count in shown]

    def _filter_orders(self) -> None:
        matching = self.matching
        if header := matching.columns.get("Period"):
            before = self.kept
            self._drop(
                self.cells(header), lambda cell: f'{header} stands for "no date"' if means_no_date(cell) else None
            )
            if undated := sorted(set(before) - set(self.kept)):
                message = f"Rows without a real date are left out: {len(undated):,}. Give them one to plan them."
                self._warn(message, self.export.address(undated[0], header))
        if matching.mode == UPDATE and (header := matching.columns.get("Quantity")):
            self._filter_quantities(header)

    def _filter_quantities(self, header: str) -> None:
        numbers = [cell for cell in self.taken().values("Quantity") if isinstance(cell, int | float) and cell]
        if numbers and max(numbers) < 0 and self.matching.is_guess and not self.matching.negative:
            question = f"Every {quoted(header)} is negative. Does the system write orders so, as goods that go out?"
            self.doubts.append(Doubt(question, {"Take them as orders": replace(self.matching, negative=True)}))
            return
        blank_is_zero = is_open(read_header(header))

        def why(cell: Cell) -> str | None:
            if isinstance(cell, int | float) and cell < 0:
                return "a return, by the sign of its quantity"
            return "nothing is left to deliver" if cell == 0 or (cell is None and blank_is_zero) else None

        self._drop(self.taken().values("Quantity"), why)
        # Lines for tax and postage have no quantity. One for goods that lacks it is an error.
        rows = self.taken().rows
        goods = {row[1] for row in rows if row[3] is not None}
        others = [None if row[1] in goods or self.report.is_known(row[1]) else row[1] for row in rows]
        if (at := next((at for at, name in enumerate(others) if name is not None), None)) is not None:
            message = f"{quoted(others[at])} has no quantity and is not in Products. Such rows are left out."
            self._warn(message, self._place(at, header))
            self._drop(others, lambda name: None if name is None else "no quantity")

    def _filter_dates(self) -> None:
        matching = self.matching
        if not (matching.earliest or matching.latest or matching.from_start or matching.to_horizon):
            return
        header = matching.date_header or matching.columns.get("Period")
        if not header:
            self.problems.append(Problem("Choose the column of dates to filter by.", self.export.sheet))
            return
        start, last, end = horizon(self.settings)
        last, end = (last, end) if matching.to_horizon else (None, None)
        first_day = max(matching.earliest or date.min, (matching.from_start and start) or date.min)
        last_day = min(matching.latest or date.max, end or date.max)
        cells = self._column("Demand", "Period", header) if matching.date_header else self.taken().values("Period")

        def is_counted(cell: Cell) -> bool:
            return isinstance(cell, int) and abs(cell) <= limits.PERIODS and not (matching.earliest or matching.latest)

        def why(cell: Cell) -> str | None:
            if isinstance(cell, date) and not first_day <= cell <= last_day:
                return f"{header} is {f'before {first_day}' if cell < first_day else f'after {last_day}'}"
            if (
                isinstance(cell, int)
                and is_counted(cell)
                and ((matching.from_start and cell < 1) or (last and cell > last))
            ):
                return f"{header} is outside the horizon"
            return None

        for at in [at for at, cell in enumerate(cells) if not isinstance(cell, date) and not is_counted(cell)][:100]:
            message = f"The date filter cannot test this row, because {header} is no date here."
            if isinstance(cells[at], str | BadCell):
                message = why_unusable(SHEETS["Demand"].column("Period"), cells[at])
            self.problems.append(Problem(message, self._place(at, header), column="Period"))
        self._drop(cells, why)
        if (matching.from_start or matching.to_horizon) and start is None and any(isinstance(c, date) for c in cells):
            self._warn("Settings has no Start date, so no row is left out for lying outside the horizon.", "Settings")

    def _look_over(self) -> None:
        """What the planner should know of the rows taken."""
        matching, export, kept = self.matching, self.export, set(self.kept)
        self._question_statuses()
        if matching.table in STATUS_TABLES:
            self._question_marks()
            for row, message in printed.disagreements(self.report):
                self._warn(message, export.address(row, ""))
        if doubt := packs.mixed_units(export, matching, self.cells):
            if matching.is_guess:
                self.doubts.append(doubt)
            else:
                self._warn(f"{doubt.question} The quantities are taken as they are.")
        if blocked := stocks.blocked_stock(export, matching, self.cells):
            self._warn(blocked)
        if continued := [row for row in self.report.continued if row in kept]:
            message = f"Rows that continue the one above take their blank cells from it. There are {len(continued):,}."
            self._warn(message, export.address(continued[0], ""))
        if matching.is_guess and is_order_date(header := matching.columns.get("Period", "")):
            self._warn(f"The file has no delivery date, so the orders are due on their {quoted(header)}.")
        first_rows: dict[tuple[Cell, ...], int] = {}
        again = [
            (row, first)
            for row in self.kept
            if (first := first_rows.setdefault(tuple(self.report.rows[row]), row)) != row
        ]
        if again:
            more = f" So are {len(again) - 1:,} more rows." * (len(again) > 1)
            message = f"This row is the same as row {export.row_numbers[again[0][1]]}, and both are taken.{more}"
            self._warn(message, export.address(again[0][0], ""))
        elif matching.table == "Demand" and matching.columns.get("Order"):
            self._look_for_versions()

    def _look_for_versions(self) -> None:
        """A list may repeat an order's line for each revision, schedule line, invoice or lot."""
        first_rows: dict[tuple[Cell, ...], int] = {}
        for row in self.kept:
            retailer, product, due, units, order, *_ = self.records[row]
            for key in ((order, retailer, product, due, None), (order, retailer, product, None, units)):
                if order is not None and (first := first_rows.setdefault(key, row)) != row:
                    message = (
                        f"The order {quoted(order)} has {quoted(product)} here and in row "
                        f"{self.export.row_numbers[first]}, and both are taken. If the file repeats lines, as for "
                        "each revision or part delivery, filter it."
                    )
                    return self._warn(message, self.export.address(row, ""))
        return None


def horizon(settings: Table) -> tuple[date | None, int | None, date | None]:
    """The first day, the last period and the last day, as far as Settings states them."""
    spelling = Spelling(make_tables() | {"Settings": settings})
    start, periods, days = (spelling.setting(name) for name in ("Start date", "Periods", "Period days"))
    start = start if isinstance(start, date) and is_plausible(start) else None
    last = periods if isinstance(periods, int) and 0 < periods <= limits.PERIODS else None
    length = days if isinstance(days, int) and 0 < days <= 366 else 1
    return start, last, start + timedelta(last * length - 1) if start and last else None


def _set(table: Table, column: str, cells: list[Cell]) -> None:
    at = table.columns.index(column)
    for row, cell in zip(table.rows, cells, strict=True):
        row[at] = cell
