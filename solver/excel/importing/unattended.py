"""An import without the dialog, for the commands and for Python."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from solver.excel.importing.applying import Imported, apply
from solver.excel.importing.export import Export
from solver.excel.importing.guessing import best_export, guess
from solver.excel.importing.matching import IMPORTABLE, Doubt, Matching
from solver.excel.importing.memory import recall, recall_for
from solver.excel.importing.opening import open_export
from solver.scenario.names import did_you_mean, label_key, name_key, quoted
from solver.scenario.problems import InputError, Problem
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Tables


def preview_file(
    path: str | Path,
    tables: Tables,
    name: str | None = None,
    *,
    table: str | None = None,
    may_guess: bool = True,
    answers: Collection[str] = (),
    constants: Mapping[str, str] | None = None,
) -> Imported:
    """With the remembered matching of this name, or else the newest that fits the table, or else a guess.

    `answers` are the labels of answers to its doubts. Raises InputError only if the file cannot be used at all.
    """
    matching, table = recall(name) if name else None, table and _importable(table)
    if matching and table not in (None, matching.table):
        raise InputError([Problem(f"This matching is for {matching.table}, not for {table}.", name or "")])
    exports = open_export(path, tables, encoding=matching.encoding if matching else "")
    if matching is None:
        wanted = table or ("Demand" if may_guess else None)
        matching = next((found[1] for export in exports.values() if (found := recall_for(export, wanted))), None)
        if matching and matching.encoding:
            exports = open_export(path, tables, encoding=matching.encoding)
    if matching is None and not may_guess:
        message = "No remembered import fits this file's headers. Import it once in the window, which remembers how."
        raise InputError([Problem(message, Path(path).name)])
    matching = matching or guess(best_export(exports, tables, table or "Demand"), tables, table or "Demand")
    export, given = _sheet_for(matching, exports, tables, Path(path).name), list(map(name_key, answers))
    imported = apply(export, _with_constants(matching, constants or {}), tables)
    while offered := {name_key(label): own for d in reversed(imported.doubts) for label, own in d.answers.items()}:
        if (label := next((each for each in given if each in offered), None)) is None:
            break
        given.remove(label)
        imported = apply(export, offered[label], tables)
    others = [quoted(sheet) for sheet, each in exports.items() if each is not export and _fits(each, matching)]
    if others:
        message = f"Only this sheet is read. These have the same columns: {', '.join(others[:10])}."
        imported.problems.append(Problem(message, export.sheet, is_error=matching.is_guess))
    return imported


def import_file(path: str | Path, tables: Tables, name: str | None = None) -> Imported:
    """With a remembered matching only. Raises InputError on any error or doubt."""
    return ready(preview_file(path, tables, name, may_guess=False))


def ready(imported: Imported) -> Imported:
    """Raises InputError, with each doubt as an error, unless the import can be used."""
    if not imported.is_ready:
        raise InputError([*imported.problems, *map(_as_error, imported.doubts)])
    return imported


def refuse_unread(problems: Iterable[Problem]) -> None:
    """A scenario of which a part could not be read would be written without it. An absent sheet is no such part."""
    if errors := [each for each in problems if each.is_error and not each.message.startswith("There is no ")]:
        raise InputError(errors)


def _importable(table: str) -> str:
    if found := next((name for name in IMPORTABLE if label_key(name) == label_key(table)), None):
        return found
    advice = did_you_mean(table, IMPORTABLE) or f" Use one of {', '.join(IMPORTABLE)}."
    raise InputError([Problem(f"There is no such table to import into.{advice}", table)])


def _with_constants(matching: Matching, constants: Mapping[str, str]) -> Matching:
    spelt = {label_key(column.name): column.name for column in SHEETS[matching.table].columns}
    given = {spelt.get(label_key(name), name): text for name, text in constants.items()}
    return replace(
        matching,
        columns={name: header for name, header in matching.columns.items() if name not in given},
        unsure={name: headers for name, headers in matching.unsure.items() if name not in given},
        constants=matching.constants | given,
    )


def _as_error(doubt: Doubt) -> Problem:
    return Problem(f"{doubt.question} The answers are: {', '.join(map(quoted, doubt.answers))}.", doubt.cell)


def _fits(export: Export, matching: Matching) -> bool:
    own = export.for_table(matching.table)
    return bool(matching.headers) and all(own.find(header) is not None for header in matching.headers)


def _sheet_for(matching: Matching, exports: Mapping[str, Export], tables: Tables, file: str) -> Export:
    fitting = [export for export in exports.values() if _fits(export, matching)]
    fitting = [each for each in fitting if name_key(each.sheet) == name_key(matching.sheet)] or fitting
    if len(fitting) > 1:
        sheets = " and ".join(quoted(each.sheet) for each in fitting[:5])
        raise InputError([Problem(f"{sheets} fit this import alike. Choose one in the window.", file)])
    return fitting[0] if fitting else best_export(exports, tables, matching.table)
