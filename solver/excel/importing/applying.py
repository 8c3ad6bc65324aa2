"""The scenario's tables with an export's rows taken in."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from solver.excel.importing.export import Export, open_export
from solver.excel.importing.guessing import best_export
from solver.excel.importing.matching import Matching
from solver.excel.importing.memory import recall, recall_for
from solver.excel.importing.selecting import Selection
from solver.scenario.check import check, in_order
from solver.scenario.names import did_you_mean, name_key, quoted, split_stops, text_of
from solver.scenario.problems import InputError, Problem
from solver.scenario.rows import Names
from solver.scenario.schema import SHEETS, Kind
from solver.scenario.spelling import Spelling
from solver.scenario.tables import BadCell, Cell, Table, Tables, make_tables


@dataclass
class Imported:
    matching: Matching
    tables: Tables  # new ones; the tables that did not change are shared with the old
    rows: list[list[Cell]] = field(default_factory=list)  # those taken, in the table's columns
    left_out: dict[str, int] = field(default_factory=dict)  # rows by reason
    new_sites: list[str] = field(default_factory=list)  # named but unknown; added if the matching says so
    new_products: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)  # of the rows taken, by their cells in the export

    @property
    def summary(self) -> str:
        table = self.matching.table
        where = f"in place of those in {table}" if self.matching.replace else f"added to {table}"
        parts = [f"{_count(len(self.rows), 'row')} {where}."] if self.rows else ["No row is taken."]
        if self.left_out:
            parts.append(f"Left out: {'; '.join(f'{count:,} ({why})' for why, count in self.left_out.items())}.")
        names = [
            _count(len(new), word) for new, word in ((self.new_sites, "site"), (self.new_products, "product")) if new
        ]
        if names:
            parts.append(f"{'Added' if self.matching.add_names else 'Not yet in the scenario'}: {' and '.join(names)}.")
        return " ".join(parts)


def _count(number: int, word: str) -> str:
    return f"{number:,} {word}{'s' * (number != 1)}"


def apply(export: Export, matching: Matching, tables: Tables) -> Imported:
    """Changes nothing that it is given, so it also serves as the preview. If no row is taken, the tables stay."""
    if faults := _matching_faults(export, matching):
        return Imported(matching, tables, problems=faults)
    selection, old = Selection(export, matching, tables), tables[matching.table]
    imported = Imported(matching, tables, left_out=dict(selection.left_out))
    imported.problems = [*export.problems, *selection.problems]
    if not selection.kept:
        message = f"No row passes the filters, so {matching.table} stays as it is. Loosen them, or use another file."
        imported.problems = in_order([*imported.problems, Problem(message, export.sheet)])
        return imported
    taken = Table(old.name, selection.table.columns, [selection.table.rows[row] for row in selection.kept])
    spelling = Spelling(make_tables() | {"Settings": tables["Settings"].copy(), old.name: taken})
    spelling.store()  # without the old orders, the horizon may now settle the dates
    before = [] if matching.replace else [row[:] for row in old.rows]
    imported.tables = dict(tables)
    imported.new_sites = _take_names(taken, "Sites", imported)
    imported.new_products = _take_names(taken, "Products", imported)
    imported.rows = [row + [None] * (len(old.columns) - len(row)) for row in taken.rows]
    imported.tables[old.name] = Table(old.name, list(old.columns), before + imported.rows)
    found = [replace(note, row=(note.row or 0) + len(before)) for note in spelling.notes if note.table == old.name]
    for problem in found + check(imported.tables):
        if problem.table == old.name and problem.row is not None and problem.row >= len(before):
            cell = export.address(selection.kept[problem.row - len(before)], matching.columns.get(problem.column, ""))
            imported.problems.append(replace(problem, cell=cell))
    if not matching.replace and old.name == "Demand":
        imported.problems += _repeated_orders(old, taken, export.sheet)
    imported.problems = in_order(imported.problems)
    return imported


def import_file(path: str | Path, tables: Tables, name: str | None = None) -> Imported:
    """With the remembered matching of this name, or else the newest that fits. Raises InputError on any error."""
    matching = recall(name) if name else None
    exports = open_export(path, tables, encoding=matching.encoding if matching else "")
    if matching is None:
        matching = next((found[1] for export in exports.values() if (found := recall_for(export))), None)
        if matching is None:
            message = (
                "No remembered import fits this file's headers. Import it once in the window, which remembers how."
            )
            raise InputError([Problem(message, Path(path).name)])
        if matching.encoding:
            exports = open_export(path, tables, encoding=matching.encoding)
    fitting = [each for each in exports.values() if all(each.find(header) is not None for header in matching.headers)]
    fitting = [each for each in fitting if name_key(each.sheet) == name_key(matching.sheet)] or fitting
    if len(fitting) > 1:
        sheets = " and ".join(quoted(each.sheet) for each in fitting[:5])
        raise InputError([Problem(f"{sheets} fit this import alike. Choose one in the window.", Path(path).name)])
    imported = apply(fitting[0] if fitting else best_export(exports, tables, matching.table), matching, tables)
    if any(problem.is_error for problem in imported.problems):
        raise InputError(imported.problems)
    return imported


def _matching_faults(export: Export, matching: Matching) -> list[Problem]:
    faults = [
        f"There is no column {quoted(header)}.{did_you_mean(header, export.headers)}"
        for header in dict.fromkeys(matching.headers)
        if export.find(header) is None
    ]
    columns = SHEETS[matching.table].columns
    unknown = {*matching.columns, *matching.constants} - {column.name for column in columns}
    faults += [f"{matching.table} has no column {quoted(name)}." for name in sorted(unknown)]
    faults += [
        f"Choose the column that holds {column.name}, or give one value for all rows."
        for column in columns
        if column.required and not matching.columns.get(column.name) and not matching.constants.get(column.name)
    ]
    return [Problem(fault, export.sheet) for fault in faults]


def _take_names(taken: Table, defining: str, imported: Imported) -> list[str]:
    """Spells the rows' names as the scenario does. Gives the unknown ones, and adds them if the matching says so."""
    table, known = imported.tables[defining].copy(), Names(defining)
    for row in table.rows:
        known.add(text_of(row[0]))
    new: dict[str, str] = {}
    for at, column in enumerate(SHEETS[taken.name].columns):
        if column.refers_to != defining:
            continue
        spelt: dict[Cell, Cell] = {}
        for cell in dict.fromkeys(row[at] for row in taken.rows):
            if cell is None or isinstance(cell, BadCell):
                continue
            for name in split_stops(cell) if column.kind is Kind.STOPS else [cell]:
                if (found := known.find(name)) < 0 and name != "" and name_key(name) not in new:
                    new[name_key(name)] = text_of(name)
                    kind = column.site_types[0] if len(column.site_types) == 1 else None
                    table.append({table.columns[0]: text_of(name), "Type": kind if defining == "Sites" else None})
                if column.kind is Kind.NAME:
                    spelt[cell] = known.spelt[found] if found >= 0 else new[name_key(name)]
        for row in taken.rows:
            row[at] = spelt.get(row[at], row[at])
    if new and imported.matching.add_names:
        imported.tables[defining] = table
        advice = "Check their types, and give them routes" if defining == "Sites" else "Give them sizes and a supply"
        message = f"Added {len(new):,}, such as {quoted(next(iter(new.values())))}. {advice}."
        imported.problems.append(Problem(message, defining, False, defining))
    elif new and not known.spelt:  # the check leaves this to the empty table's own error
        imported.problems.append(Problem(f"{defining} is empty. Add the names that the rows use.", defining))
    return list(new.values())


def _repeated_orders(old: Table, taken: Table, sheet: str) -> list[Problem]:
    labels = set(map(name_key, old.values("Order"))) - {""}
    again = [label for label in taken.values("Order") if name_key(label) in labels] if labels else []
    if not again:
        return []
    message = f"Demand already has the order numbers of {_count(len(again), 'row')}, such as {quoted(again[0])}."
    return [Problem(f"{message} Their quantities add up: replace, if these are the same orders.", sheet, False)]
