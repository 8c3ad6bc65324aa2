"""From choosing a file to the undo step."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication

from gui.importing.dialog import ImportDialog
from solver.excel import importing

if TYPE_CHECKING:
    from gui.main_window import MainWindow

translate = QCoreApplication.translate


def import_rows(window: "MainWindow", path: Path | None = None) -> None:
    page, tables = window.workspace.table_page, window.document.tables
    # An empty table on screen is what is being set up. Otherwise the file's columns tell.
    table = page.name if page and page.name in importing.IMPORTABLE and not tables[page.name].rows else None
    chosen = path or window.files.dialogs.to_read(translate("Import", "Import from a File"))
    if chosen is None:
        return

    def match(exports: dict[str, importing.Export]) -> None:
        dialog = ImportDialog(window, window.document.tables, chosen, exports, table)
        if dialog.exec() and (imported := dialog.imported):
            name = imported.matching.table
            window.document.edit(translate("Import", "Import into {}").format(name), imported.tables)
            window.workspace.show_table(name).notice.say(imported.summary, "ok")
            try:
                importing.remember(dialog.name, imported.matching)
            except OSError as error:
                window.files.complain(translate("Import", "The rows are in, but the matching was not kept."), error)
        dialog.deleteLater()

    window.jobs.run(
        translate("Import", "Reading {}…").format(chosen.name),
        lambda task: importing.open_export(chosen, tables, task.report),
        match,
        lambda error: window.files.complain(translate("Import", "{} could not be read.").format(chosen.name), error),
    )
