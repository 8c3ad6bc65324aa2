import os
import subprocess
import sys
from datetime import date

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from solver.excel.reader import read_scenario
from solver.excel.scenario_writer import write_scenario
from solver.scenario.tables import BadCell
from tests.gui.planner import small_tables


@pytest.fixture
def path(tmp_path):
    write_scenario(small_tables(), tmp_path / "week.xlsx")
    return tmp_path / "week.xlsx"


def quantities(path):
    return read_scenario(path).tables["Demand"].values("Quantity")


def in_a_spreadsheet(path, sheet, cell, value):
    book = openpyxl.load_workbook(path)
    (book[sheet] if sheet in book else book.create_sheet(sheet))[cell] = value
    book.save(path)


def test_open_edit_and_save_with_a_cell_still_being_typed(planner, path):
    assert planner.window.windowTitle() == "Freightplan"
    with planner.answering(path):
        planner.press("Ctrl+O")
    assert planner.window.windowTitle() == "week[*] – Freightplan"
    planner.turn_to("Demand", 0, 3)
    planner.type("half done")
    planner.press("Ctrl+S")
    planner.settle()
    assert quantities(path) == ["half done", 6, 3]
    assert not planner.window.isWindowModified()


def test_an_edit_during_a_save_stays_unsaved(planner, path):
    planner.open(path)
    planner.turn_to("Demand", 0, 3)
    planner.menus.save.trigger()
    planner.view.grid.setData(planner.view.currentIndex(), "9")
    planner.settle()
    assert quantities(path) == [4, 6, 3]
    assert planner.document.modified


def test_the_next_window_remembers_recent_files_and_the_time_limit(planner, path):
    planner.open(path)
    planner.window.time_limit.setValue(75)
    assert planner.window.close()
    planner.start()
    assert planner.window.solver.options().seconds == 75
    recent = planner.window.start_page.recent
    recent.setFocus()
    recent.setCurrentRow(0)
    planner.press("Return")
    planner.settle()
    assert planner.document.path == path


def test_a_dropped_file_opens(planner, path):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(path))])
    how = (Qt.DropAction.CopyAction, mime, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(planner.window, QDragEnterEvent(QPointF(9, 9), *how))
    QApplication.sendEvent(planner.window, QDropEvent(QPointF(9, 9), *how))
    planner.until(lambda: planner.document.path)
    assert len(planner.rows("Demand")) == 3


def test_cancelling_an_open_keeps_the_present_scenario(planner, path):
    planner.menus.example.trigger()
    tables = planner.document.tables
    planner.window.files.open(path)
    planner.window.jobs.cancel_button.click()
    planner.settle()
    assert planner.document.tables is tables
    assert planner.menus.open.isEnabled()


def test_a_damaged_file_is_named_and_the_open_scenario_stays(planner, tmp_path):
    (tmp_path / "bad.xlsx").write_bytes(b"PK\3\4 and no more")
    planner.load()
    with planner.answering("OK") as said:
        planner.window.files.open(tmp_path / "bad.xlsx")
    assert "bad.xlsx could not be opened" in said[0]
    assert planner.document.tables == small_tables()
    assert planner.view.isEnabled()


@pytest.mark.parametrize(
    ("answer", "closes", "first"), [("Save", True, 9), ("Don't Save", True, 4), ("Cancel", False, 4)]
)
def test_closing_asks_about_unsaved_changes(planner, path, answer, closes, first):
    planner.open(path)
    planner.turn_to("Demand", 0, 3)
    planner.type("9")
    with planner.answering(answer):
        planner.window.close()
    assert planner.window.isHidden() == closes
    assert quantities(path)[0] == first


def test_a_workbook_with_more_in_it_is_saved_as_a_copy(planner, path, tmp_path):
    in_a_spreadsheet(path, "My sums", "A1", "=1+1")
    before = path.read_bytes()
    planner.open(path)
    with planner.answering("Save a Copy…", tmp_path / "copy") as said:
        planner.press("Ctrl+S")
    assert "My sums" in said[0]
    assert path.read_bytes() == before
    assert planner.document.path == tmp_path / "copy.xlsx"
    assert quantities(tmp_path / "copy.xlsx") == [4, 6, 3]


def test_a_file_changed_by_another_program_is_not_silently_overwritten(planner, path):
    planner.open(path)
    in_a_spreadsheet(path, "Demand", "D2", 40)
    with planner.answering("Cancel") as said:
        planner.press("Ctrl+S")
    assert "another program" in said[0]
    assert quantities(path)[0] == 40


def test_a_failed_save_says_why_and_keeps_the_window_open(planner, path):
    planner.open(path)
    path.chmod(0o444)
    planner.turn_to("Demand", 0, 3)
    planner.type("9\n")
    with planner.answering("Save", "Cancel") as said:
        planner.window.close()
    assert "read-only" in said[1]
    assert planner.window.isVisible()
    assert planner.document.modified


def test_a_failed_save_can_go_on_under_another_name(planner, path, tmp_path):
    planner.open(path)
    path.chmod(0o444)
    planner.turn_to("Demand", 0, 3)
    planner.type("9\n")
    with planner.answering("Save", "Try Again", "Save As…", tmp_path / "other.xlsx"):
        planner.window.close()
    planner.until(lambda: not planner.window.isVisible())
    assert openpyxl.load_workbook(tmp_path / "other.xlsx")["Demand"]["D2"].value == 9


def test_a_misspelt_sheet_stops_solving(planner, path):
    book = openpyxl.load_workbook(path)
    book["Policies"].title = "Polices"
    book["Polices"].append(["Depot", "Crate", 5])
    book.save(path)
    planner.open(path)
    assert planner.document.scenario is None
    assert planner.window.workspace.problem_list.isVisible()


def test_the_blank_template_opens_as_an_empty_scenario(planner, tmp_path):
    with planner.answering(tmp_path / "blank.xlsx"):
        planner.window.start_page.buttons[-1].click()
    planner.open(tmp_path / "blank.xlsx")
    assert planner.document.path.name == "blank.xlsx"
    assert planner.rows("Demand") == []


CRASH = """
import os, sys
from pathlib import Path
from gui.app import make_application, make_window
from gui.storage import read
from solver.model import solve_exact

application, window = make_application(), make_window(Path(sys.argv[1]))
window.show()
document, path = window.document, Path(sys.argv[2])
opened = read(path, lambda fraction: None)
window.files.stamp = opened.stamp
document.load(opened.contents, path)
while not document.is_checked:
    application.processEvents()
document.set_plan(document.tables, document.scenario, solve_exact(document.scenario).plan)
grid = window.workspace.show_table("Demand").view.grid
grid.setData(grid.index(0, 4), "SO-1")
window.autosave.write()
while not window.autosave.written:
    application.processEvents()
os._exit(9)
"""


def test_work_comes_back_after_a_crash(planner, path):
    crash = subprocess.run([sys.executable, "-c", CRASH, planner.home, path], capture_output=True, timeout=120)
    assert crash.returncode == 9, crash.stderr
    planner.start()
    assert "week" in planner.window.recovery.label.text()
    planner.window.recovery.restore_button.click()
    planner.settle()
    assert planner.rows("Demand", 5)[0][4] == "SO-1"
    assert (planner.document.path, planner.document.modified) == (path, True)
    assert planner.document.plan.cost == 360
    planner.menus.save.trigger()
    planner.until(lambda: not planner.document.modified and not list((planner.home / "autosave").iterdir()))


def test_autosave_keeps_every_kind_of_cell_and_is_not_offered_while_its_window_lives(planner):
    planner.load()
    tables = small_tables()
    tables["Demand"].rows += [["0100", 100, date(2027, 3, 1), BadCell("#REF!", "why"), 0.1 + 0.2, None]] * 1500
    planner.document.edit("Test", tables)
    first = planner.window
    first.autosave.write()
    planner.until(lambda: first.autosave.written)
    planner.start()
    assert planner.window.recovery.isHidden()
    first.shut_down()
    leftover = planner.window.autosave.leftover()
    assert leftover.read().tables == tables
    leftover.discard()
    assert not os.listdir(planner.home / "autosave")
