"""The scenario's tables with an export's rows taken in."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date

from solver.excel.importing.already_sent import less_what_has_left
from solver.excel.importing.classes import unread_class
from solver.excel.importing.evidence import fills_gaps, never_above
from solver.excel.importing.export import Export
from solver.excel.importing.matching import ADD, UPDATE, Doubt, Matching
from solver.excel.importing.merging import Merged, changes, merge, total
from solver.excel.importing.merits import is_open
from solver.excel.importing.naming import take_names
from solver.excel.importing.outdated_locks import without_outdated_locks
from solver.excel.importing.reconciling import Reconciliation
from solver.excel.importing.selecting import Selection, horizon
from solver.excel.importing.stocks import ledger_fault, raise_to_zero, site_doubts
from solver.excel.importing.tariffs.carriers import carrier_doubts, uncovered, with_terms
from solver.excel.order_notes import with_order_notes
from solver.excel.wording import read_header
from solver.scenario.cells import as_value
from solver.scenario.check import check, in_order
from solver.scenario.digits import count
from solver.scenario.names import did_you_mean, label_key, name_key, quoted, text_of
from solver.scenario.problems import Problem
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell, Table, Tables

_MOST_ALIKE = 3  # errors of one cause in one column


@dataclass
class Imported:
    """Fit to use only if `is_ready`. Otherwise it is the preview of what the guess would give."""

    matching: Matching
    tables: Tables  # new ones; the tables that did not change are shared with the old
    reconciliation: Reconciliation
    rows: list[list[Cell]] = field(default_factory=list)  # those taken, in the table's columns
    doubts: list[Doubt] = field(default_factory=list)
    new_sites: list[str] = field(default_factory=list)  # named but unknown; added if the matching says so
    new_products: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)  # of the rows taken, by their cells in the export

    @property
    def is_ready(self) -> bool:
        return bool(self.rows) and not self.doubts and not any(problem.is_error for problem in self.problems)

    @property
    def uncovered(self) -> list[str]:
        return self.reconciliation.uncovered or []

    @property
    def left_out(self) -> dict[str, int]:
        return {why: len(rows) for why, rows in self.reconciliation.left_out.items()}

    @property
    def summary(self) -> str:
        account = self.reconciliation
        parts = [account.rows_line() if self.rows else "No row is taken."]
        if self.left_out:
            parts.append(f"Left out: {'; '.join(f'{rows:,} ({why})' for why, rows in self.left_out.items())}.")
        if self.rows:
            parts += filter(None, (account.changes_line(), account.quantity_line(), account.cover_line()))
        news = ((self.new_sites, "site"), (self.new_products, "product"))
        if names := [count(len(new), word) for new, word in news if new]:
            parts.append(f"{'Added' if self.matching.add_names else 'Not yet in the scenario'}: {' and '.join(names)}.")
        if self.rows and (notes := self.matching.site_columns.get("Note")):
            parts.append(f"{quoted(notes)} goes on the drivers' pages.")
        more = len(account.lifted_locks) - _MOST_ALIKE
        parts += account.lifted_locks[:_MOST_ALIKE] + [f"Locks give way for {count(more, 'more order')}."] * (more > 0)
        return " ".join(parts)


def apply(export: Export, matching: Matching, tables: Tables) -> Imported:
    """Changes nothing that it is given, so it also serves as the preview. If no row is taken, the tables stay."""
    export, old = export.for_table(matching.table), tables[matching.table]
    imported = Imported(matching, tables, Reconciliation(old.name), doubts=_column_doubts(export, matching))
    if old.name == "Rates" and matching.is_guess and "To" in matching.columns:
        imported.doubts += (asked := carrier_doubts(export, matching, tables))
        if asked:
            return imported
    if asked := site_doubts(export, matching, tables):
        return replace(imported, doubts=asked)
    if faults := _matching_faults(export, matching):
        return replace(imported, problems=faults)
    selection, account = Selection(export, matching, tables), imported.reconciliation
    reasons = [(export.row_numbers[row], why) for row, why in selection.left_out.items()]
    for number, why in sorted([*export.skipped.items(), *reasons]):
        account.left_out.setdefault(why, []).append(number)
    account.taken, account.statuses = len(selection.kept), selection.statuses
    account.unused = _unused(export, matching)
    imported.doubts += selection.doubts
    problems = [*export.problems, *selection.problems, *unread_class(export, matching)]
    if not selection.kept:
        message = f"No row passes the filters, so {old.name} stays as it is. Loosen them, or use another file."
        return replace(imported, problems=in_order([*problems, Problem(message, export.sheet)]))
    taken, imported.tables = selection.taken(), dict(tables)
    problems += _take_names(taken, selection, imported)
    merged = merge(
        old, taken, matching, (cells for row, cells in selection.records.items() if row in selection.left_out)
    )
    new = Table(old.name, list(old.columns), merged.rows)
    if "Opening stock" in matching.columns and matching.mode == UPDATE:
        problems += [Problem(message, export.sheet, False) for message in raise_to_zero(new, merged.sources)]
    if old.name == "Demand" and tables["Sent"].rows:
        netted = less_what_has_left(tables, new, set(merged.sources), matching)
        new, imported.tables["Sent"], account.taken_off = netted.demand, netted.sent, netted.taken_off
        merged.sources = {at: merged.sources[row] for at, row in enumerate(netted.kept) if row in merged.sources}
        imported.doubts += netted.doubts
    imported.rows, imported.tables[old.name] = taken.rows, new
    if old.name == "Demand":
        imported.tables, account.lifted_locks = without_outdated_locks(tables, imported.tables)
        if (notes := matching.site_columns.get("Note")) and export.find(notes) is not None:
            imported.tables["Sites"] = with_order_notes(imported.tables, taken, selection.cells(notes))
    if old.name == "Rates":
        account.uncovered = uncovered(imported.tables, set(map(name_key, set(taken.values("Vehicle")))))
        imported.tables["Vehicles"], said = with_terms(imported.tables, export, text_of(taken.rows[0][0]))
        problems += said
    account.changes, account.unchanged = changes(old, new, imported.tables)
    account.quantity_before, account.quantity_after = total(old, old.rows), total(new, new.rows)
    problems += _problems_of_rows(imported.tables, merged, selection) + _warnings(tables, taken, merged, selection)
    if not account.changes and matching.mode == UPDATE:
        imported.tables[old.name] = old
    if any("ambiguous" in doubt.question for doubt in imported.doubts):
        problems = [problem for problem in problems if " is ambiguous: " not in problem.message]
    imported.problems = _said_once(in_order(problems))
    return imported


def _unused(export: Export, matching: Matching) -> list[str]:
    details = [*matching.site_columns.values(), *matching.product_columns.values()] * matching.add_names
    details.append(matching.site_columns.get("Note", ""))
    used = set(map(export.find, (*matching.headers, *details)))
    return [
        header
        for at, header in enumerate(export.headers)
        if at not in used and export.letters[at] and any(row[at] is not None for row in export.rows)
    ]


def _column_doubts(export: Export, matching: Matching) -> list[Doubt]:
    doubts = []
    for column, headers in matching.unsure.items():
        others = {name: each for name, each in matching.unsure.items() if name != column}
        shown = [
            f"{quoted(h)} ({', '.join(map(quoted, list(filter(None, export.values(h)))[:3]))})" for h in headers[:6]
        ]
        answers = {h: replace(matching, columns=matching.columns | {column: h}, unsure=others) for h in headers[:6]}
        for h in (h for h in headers[1:6] if column in ("Period", "Quantity") and fills_gaps(export, h, headers[0])):
            filled = replace(answers[h], otherwise=matching.otherwise | {column: headers[0]})
            answers[h if column == "Period" else f"{h}, or else {headers[0]}"] = filled  # a blank quantity may be 0
        if column == "Quantity" and not is_open(read_header(headers[0])):
            slot, own = "also_less" if matching.less else "less", answers[headers[0]]
            parts = (h for h in headers[1:6] if never_above(export, h, headers[0]))
            answers |= {f"{headers[0]} less {h}": replace(own, **{slot: h}) for h in parts}  # type: ignore[arg-type]
        doubts.append(Doubt(f"Which column holds the {column}: {' or '.join(shown)}?", answers, export.sheet))
    return doubts


def _matching_faults(export: Export, matching: Matching) -> list[Problem]:
    faults = [
        f"There is no column {quoted(header)}.{did_you_mean(header, export.headers)}"
        for header in dict.fromkeys(matching.headers)
        if export.find(header) is None
    ]
    sheet = SHEETS[matching.table]
    for table, names in (
        (sheet.name, {*matching.columns, *matching.constants}),
        ("Sites", set(matching.site_columns)),
        ("Products", set(matching.product_columns)),
    ):
        unknown = names - {column.name for column in SHEETS[table].columns}
        faults += [f"{table} has no column {quoted(name)}." for name in sorted(unknown)]
    faults += [
        f"Choose the column that holds {column.name}, or give one value for all rows. "
        f"The file has {', '.join(map(quoted, export.headers[:30]))}."
        for column in sheet.columns
        if column.required and not matching.columns.get(column.name) and not matching.constants.get(column.name)
        if (column.name != "Type" or matching.mode != UPDATE) and column.name not in matching.unsure
    ]
    if sheet.name == "Policies" and {*matching.columns, *matching.constants} <= set(sheet.key):
        faults.append("Choose the column that holds Opening stock, or another of the columns of Policies.")
    if not faults and (ledger := ledger_fault(export, matching)):
        faults.append(ledger)
    return [Problem(fault, export.sheet) for fault in faults]


def _take_names(taken: Table, selection: Selection, imported: Imported) -> list[Problem]:
    matching, problems = imported.matching, []
    for defining, headers, new in (
        ("Sites", matching.site_columns, imported.new_sites),
        ("Products", matching.product_columns, imported.new_products),
        ("Vehicles", {}, []),
    ):
        details = {
            name: [as_value(SHEETS[defining].column(name), cell) for cell in selection.cells(header)]
            for name, header in headers.items()
            if selection.export.find(header) is not None and name != "Note"  # that is the order's
        }
        named = take_names(taken, defining, imported.tables, matching, details)
        imported.tables[defining] = named.table
        new += named.new
        problems += named.problems
    return problems


def _problems_of_rows(tables: Tables, merged: Merged, selection: Selection) -> list[Problem]:
    """Those that the check finds in what the export gave, by the export's cells."""
    matching, settings = selection.matching, tables["Settings"]
    if matching.table == "Demand":  # an order beyond the horizon is no fault of the export
        settings = replace(settings, rows=[row for row in settings.rows if label_key(row[0]) != "periods"], origin=None)
    problems = []
    for problem in check(tables | {"Settings": settings}):
        source = merged.sources.get(-1 if problem.row is None else problem.row)
        is_own = matching.mode != UPDATE or problem.column in {*matching.columns, *matching.constants}
        if problem.table == matching.table and source is not None and is_own and "same as" not in problem.message:
            cell = selection.export.address(selection.kept[source], matching.columns.get(problem.column, ""))
            problems.append(replace(problem, cell=cell))
    return problems


def _warnings(tables: Tables, taken: Table, merged: Merged, selection: Selection) -> list[Problem]:
    matching, export, old, found = selection.matching, selection.export, tables[taken.name], []
    if taken.name == "Demand":
        _, last, end = horizon(tables["Settings"])
        late = [
            row
            for row, due in zip(selection.kept, taken.values("Period"), strict=True)
            if (isinstance(due, date) and end and due > end) or (isinstance(due, int) and last and due > last)
        ]
        if late:
            message = f"Rows due after the last period are taken: {len(late):,}. Before planning, raise Periods in "
            cell = export.address(late[0], matching.columns.get("Period", ""))
            found.append(Problem(f"{message}Settings, or import again and leave them out by date.", cell, False))
        labels = set(map(name_key, old.values("Order"))) - {""} if matching.mode == ADD else set()
        if again := [label for label in taken.values("Order") if labels and name_key(label) in labels]:
            message = f"Demand already has the order numbers of {count(len(again), 'row')}, such as {quoted(again[0])}."
            found.append(
                Problem(f"{message} Their quantities add up: update, if they are the same.", export.sheet, False)
            )
    if "Opening stock" in matching.columns:
        at, sites = old.columns.index("Opening stock"), set(taken.values("Site"))
        if stale := [row for each in merged.unspoken if (row := merged.rows[each])[at] and row[0] in sites]:
            message = f"The export lacks {count(len(stale), 'product')} in stock, such as {quoted(stale[0][1])} at "
            found.append(Problem(f"{message}{quoted(stale[0][0])}. Their Opening stock stays.", export.sheet, False))
        stocks = zip(selection.kept, taken.rows, strict=True)
        for lone in [own for own, cells in stocks if cells[1] is None and cells[at] and "Product" in matching.columns]:
            message = "This stock has no product, and would count for every product. Name one, or delete the row."
            found.append(Problem(message, export.address(lone, matching.columns["Product"]), column="Product"))
    return found


def _said_once(problems: list[Problem]) -> list[Problem]:
    """Where many cells of a column fail for one reason, the first stands for all."""
    alike: dict[tuple[str, str], list[Problem]] = defaultdict(list)
    for problem in problems:
        if problem.column:
            alike[problem.column, re.sub(r'"[^"]*"|\d+| The same goes.*| Did you.*', "", problem.message)].append(
                problem
            )
    said: dict[int, Problem | None] = {}
    for first, *rest in (group for group in alike.values() if len(group) > _MOST_ALIKE):
        beyond = re.search(r"The same goes for ([\d,]+)", rest[-1].message)
        more = len(rest) + (int(beyond[1].replace(",", "")) if beyond else 0)
        said[id(first)] = replace(
            first, message=f"{first.message} The same goes for {more:,} more of this column's cells."
        )
        said |= dict.fromkeys(map(id, rest))
    return [kept for problem in problems if (kept := said.get(id(problem), problem))]
