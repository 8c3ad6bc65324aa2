"""Drives the real window with keys, and answers its dialogs."""

from contextlib import contextmanager

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from gui.app import make_window
from gui.document import Contents
from tests.scenarios import hand_tables, order, route

PATIENCE_MS = 120_000
_KEYS = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}


def small_tables():
    return hand_tables(
        routes=[route("Plant > Depot", 100), route("Depot > Shop", 50), route("Depot > Market", 60)],
        demand=[order(4, 1), order(6, 2), order(3, 2, "Market")],
    )


def confirm_import(dialog):
    if not dialog.import_button.isEnabled():
        return False
    dialog.import_button.click()
    return True


class Planner:
    def __init__(self, qtbot, home):
        self.qtbot, self.home = qtbot, home
        self.windows, self._answers, self._said = [], [], []
        self._watcher = QTimer(interval=10)
        self._watcher.timeout.connect(self._watch)
        self._watcher.start()
        self.start()

    def start(self):
        self.window = make_window(self.home)
        self.windows.append(self.window)
        self.document, self.menus = self.window.document, self.window.menus
        self.window.show()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)

    def go_home(self):
        self._watcher.stop()
        for window in self.windows:
            window.shut_down()
            window.hide()
            window.deleteLater()
        QApplication.clipboard().clear()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        self.until(lambda: not self.window.jobs.busy and self.document.is_checked and not self.window.solver.running)

    def load(self, tables=None, page="Demand"):
        self.document.load(Contents(tables or small_tables()))
        self.settle()
        return self.turn_to(page)

    def open(self, path):
        self.window.files.open(path)
        self.settle()

    def turn_to(self, table, line=0, column=None):
        self.page = self.window.workspace.show_table(table)
        self.view.go_to(line, int(table == "Settings") if column is None else column)
        return self.page

    @property
    def view(self):
        return self.window.workspace.table_page.view

    def rows(self, table, width=4):
        return [row[:width] for row in self.document.tables[table].rows]

    def shown(self, column):
        return [self.view.grid.index(line, column).data() for line in range(len(self.view.grid.order))]

    def type(self, text):
        for sign in text:
            QTest.keyClick(QApplication.focusWidget(), _KEYS.get(sign, sign))

    def press(self, *shortcuts):
        for shortcut in shortcuts:
            QTest.keySequence(QApplication.focusWidget() or self.window, shortcut)

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")

    def solve(self, action=None):
        """With the exact method, which needs no compiling and ends as soon as a small scenario is solved."""
        from solver.search.options import Options

        self.window.solver.settings = Options(seconds=100, workers=1, method="exact")
        with self.qtbot.waitSignal(self.window.solver.finished, timeout=PATIENCE_MS):
            (action or self.menus.solve).trigger()

    @contextmanager
    def answering(self, *answers):
        """Each answer is a button's text, a path for a file dialog, or a function that is polled with the dialog
        until it returns True. Gives the texts of the message boxes."""
        self._answers, self._said = list(answers), []
        yield self._said
        self.until(lambda: not self._answers and not self.window.jobs.busy)
        if self.window.isVisible():
            self.activate()

    def _watch(self):
        """A dialog that nobody expected fails the test, where it would otherwise wait for ever."""
        if dialog := QApplication.activeModalWidget():
            try:
                if _answer(dialog, self._answers[0] if self._answers else "no dialog at all", self._said):
                    self._answers.pop(0)
            except Exception:
                self._answers = []
                dialog.reject()
                raise


def _answer(dialog, answer, said):
    if isinstance(dialog, QMessageBox):
        said.append(f"{dialog.text()} {dialog.informativeText()}")
        buttons = {button.text().replace("&", ""): button for button in dialog.buttons()}
        assert answer in buttons, said
        buttons[answer].click()
    elif isinstance(dialog, QFileDialog):
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
        dialog.accept()
    else:
        return answer(dialog)
    return True
