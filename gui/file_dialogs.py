"""Asking for a file, beginning in the folder last used."""

from pathlib import Path

from PySide6.QtCore import QCoreApplication, QSettings, QStandardPaths
from PySide6.QtWidgets import QFileDialog, QWidget

from gui.widgets import ask

translate = QCoreApplication.translate


class FileDialogs:
    def __init__(self, parent: QWidget, settings: QSettings) -> None:
        self._parent, self._settings = parent, settings

    def to_read(self, title: str, proposal: Path | None = None) -> Path | None:
        name = QFileDialog.getOpenFileName(self._parent, title, str(proposal or self._folder()), _readable())[0]
        return proposal if proposal and Path(name) == proposal else self._chosen(name)

    def several_to_read(self, title: str) -> list[Path]:
        names = QFileDialog.getOpenFileNames(self._parent, title, str(self._folder()), _readable())[0]
        return [path for name in names if (path := self._chosen(name))]

    def folder(self, title: str) -> Path | None:
        return self._chosen(QFileDialog.getExistingDirectory(self._parent, title, str(self._folder())))

    def to_write(self, title: str, name: str, suffix: str) -> Path | None:
        kind = translate("Files", "PDF document") if suffix == ".pdf" else translate("Files", "Excel workbook")
        name = "".join(" " if sign in '\\/:*?"<>|\n' else sign for sign in name)
        proposal = str(self._folder() / f"{name}{suffix}")
        path = self._chosen(QFileDialog.getSaveFileName(self._parent, title, proposal, f"{kind} (*{suffix})")[0])
        if path is None or path.suffix.lower() == suffix:
            return path
        path = path.with_name(path.name + suffix)
        # The dialog asked about the name without its suffix, if at all.
        question = translate("Files", "{} already exists.").format(path.name)
        if path.exists() and ask(self._parent, question, "", [translate("Files", "Replace")]) is None:
            return None
        return path

    def _folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        last = Path(str(self._settings.value("folder", documents)))
        return last if last.is_dir() else Path.home()

    def _chosen(self, name: str) -> Path | None:
        if not name:
            return None
        self._settings.setValue("folder", str(Path(name).parent))
        return Path(name)


def _readable() -> str:
    from solver.excel.formats.detect import SUFFIXES

    patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
    return translate("Files", "Workbooks and CSV files ({});;All files (*)").format(patterns)
