import os
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QObject, QUrl, Slot
from PySide6.QtGui import QDesktopServices

import gui
from gui.outside import open_outside


class Spreadsheet(QObject):
    @Slot(QUrl)
    def start(self, url):
        self.file, self.environment = Path(url.toLocalFile()), dict(os.environ)


@pytest.fixture
def spreadsheet(qapp):
    QDesktopServices.setUrlHandler("file", program := Spreadsheet(), "start")
    yield program
    QDesktopServices.unsetUrlHandler("file")


def test_a_program_that_is_opened_finds_none_of_our_libraries(spreadsheet, tmp_path, monkeypatch):
    ours, theirs = tmp_path / "_internal", [str(tmp_path / "bin"), str(tmp_path / "_internal tools")]
    monkeypatch.setattr(sys, "_MEIPASS", str(ours), raising=False)
    monkeypatch.setenv("PATH", os.pathsep.join([str(ours / "PySide6"), str(ours), *theirs]))
    monkeypatch.setenv("QT_PLUGIN_PATH", str(ours / "PySide6" / "plugins"))
    before = dict(os.environ)
    open_outside(tmp_path / "plan #2 é.xlsx")
    assert spreadsheet.file == tmp_path / "plan #2 é.xlsx"
    assert spreadsheet.environment["PATH"] == os.pathsep.join(theirs)
    assert "QT_PLUGIN_PATH" not in spreadsheet.environment
    assert dict(os.environ) == before


def test_nothing_is_opened_in_another_way():
    sources = Path(gui.__file__).parent.rglob("*.py")
    assert [file.name for file in sources if "openUrl" in file.read_text("utf-8")] == ["outside.py"]
