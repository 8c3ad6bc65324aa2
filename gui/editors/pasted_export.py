"""A pasted block that is another system's export. It is taken in by the rules of Import."""

from dataclasses import replace

from PySide6.QtCore import QCoreApplication

from gui.editors.sheet_view import SheetView
from gui.editors.values import own_habits
from gui.widgets import ask, tell
from solver.excel import importing
from solver.excel.wording import read_header
from solver.scenario.names import label_key
from solver.scenario.schema import SHEETS

translate = QCoreApplication.translate

TITLE_LINES, MOST_PROBLEMS = 8, 5


def paste_export(view: SheetView, block: list[list[str]]) -> bool:
    """False if it is no such block, and is left to be pasted cell by cell."""
    grid, tables = view.grid, view.grid.document.tables
    if grid.name not in importing.IMPORTABLE or len(block) < 2 or not _may_be_export(view, block):
        return False
    export = importing.export_of_block(translate("Commands", "Clipboard"), block, tables)
    if export is None:
        return False
    decimal, day_first = own_habits()
    matching = importing.guess(export, tables, grid.name)
    matching = replace(matching, whole_book=False, decimal=decimal, day_first=day_first)
    needed = {column.name for column in SHEETS[grid.name].columns if column.required and column.name != "Type"}
    is_foreign = any(label_key(name) != label_key(header) for name, header in matching.columns.items())
    is_foreign |= bool(matching.statuses or matching.less or matching.times or export.title or export.tariff)
    is_complete = needed <= {*matching.columns, *matching.constants} or bool(export.tariff and grid.name == "Rates")
    if not is_complete or (not is_foreign and grid.match_headings(block[0]) and not _is_list_in_grid(view, export)):
        return False
    imported = importing.apply(export, matching, tables)
    while imported.doubts:
        doubt = imported.doubts[0]
        chosen = ask(view, doubt.question, "", [label.replace("&", "&&") for label in doubt.answers])
        if chosen is None:
            return True
        imported = importing.apply(export, list(doubt.answers.values())[chosen], tables)
    problems = [str(problem) for problem in imported.problems[:MOST_PROBLEMS]]
    if imported.is_ready:
        grid.document.edit(translate("Commands", "Paste into {}").format(grid.name), imported.tables)
        view.said.emit(" ".join([imported.summary, *problems]))
    else:
        tell(view, translate("Commands", "Nothing was pasted."), "\n".join(problems))
    return True


def _may_be_export(view: SheetView, block: list[list[str]]) -> bool:
    """Whether one of its first lines is a header. A shop may be called Shop, but its line then has a quantity."""
    for line in block[:TITLE_LINES]:
        filled = [text for text in line[:100] if text]
        known = sum(bool(read_header(text).meanings) and not read_header(text).unknown for text in filled)
        if view.grid.name == "Rates" and sum(read_header(text).has("pallet weight") for text in filled) > 1:
            return True
        if known > 1 and 2 * known >= len(filled) and not any(text[0].isdigit() for text in filled):
            return not view.grid.widens or view.grid.match_headings(line) is None or _counts(line)
    return False


def _counts(line: list[str]) -> bool:
    return any(read_header(text).has("quantity") for text in line)


def _is_list_in_grid(view: SheetView, export: importing.Export) -> bool:
    return view.grid.widens and _counts(export.headers)
