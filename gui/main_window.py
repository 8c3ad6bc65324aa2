"""The window, which wires the parts together."""

from dataclasses import replace
from pathlib import Path

from platformdirs import user_data_path
from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMenu, QPushButton, QStackedWidget, QToolButton, QVBoxLayout, QWidget

from gui import theme
from gui.autosave import Autosave
from gui.document import Document
from gui.editors.page import TablePage
from gui.exports import Exports
from gui.files import Files
from gui.menus import Menus
from gui.outside import open_outside
from gui.plan_page import PlanPage
from gui.recovery import RecoveryBanner
from gui.shell import Shell
from gui.solve_options import AdvancedDialog, TimeLimit
from gui.solving import Solver
from gui.start_page import StartPage
from gui.tasks import Jobs, end_tasks
from gui.widgets import Banner
from gui.workspace import Workspace
from solver.scenario.problems import Problem

MESSAGE_MS = 8000


class MainWindow(Shell):
    import_asked = Signal()

    def __init__(self, home: Path | None = None) -> None:
        """`home` holds the remembered layout, recent files and autosaves."""
        super().__init__()
        home = home or user_data_path("Freightplan", appauthor=False)
        self.settings = QSettings(str(home / "window.ini"), QSettings.Format.IniFormat, self)
        self._is_open = self._is_loading = self._may_close = self._keeps_autosave = False
        self.document, self.jobs = Document(self), Jobs()
        self.solver = Solver(self.document, self)
        self.files = Files(self, self.document, self.jobs, self.settings)
        self.exports = Exports(self, self.document, self.files, self.jobs)
        self.autosave = Autosave(self, self.document, self.files, home / "autosave")
        self.time_limit = TimeLimit()
        self.menus = menus = Menus(self)
        self.plan_page = PlanPage(self.document, self.solver, menus.improve)
        self.plan_pages = self.plan_page.pages
        self.workspace = Workspace(self.document, self._make_table_page, self.plan_page)
        self.start_page = StartPage([menus.example, menus.open, menus.new, menus.template])
        self.recovery = RecoveryBanner(self.autosave, self.files, self.jobs)
        self._lay_out()
        self._connect()
        self._recall()
        self._update()

    def _lay_out(self) -> None:
        self._screens = QStackedWidget()
        self._screens.addWidget(self.start_page)
        self._screens.addWidget(self.workspace)
        self._exported = Path()
        show, dismiss = QPushButton(self.tr("Open It")), QPushButton(self.tr("Close"))
        self.export_notice = Banner(show, dismiss)
        show.clicked.connect(lambda: open_outside(self._exported))
        for button in (show, dismiss):
            button.clicked.connect(self.export_notice.hide)
        self._centre = QWidget()
        self.setCentralWidget(self._centre)
        layout = self._column = QVBoxLayout(self._centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.recovery, self.export_notice):
            layout.addWidget(widget)
        layout.addWidget(self._screens, 1)
        self.problems_button = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.problems_button.setIconSize(QSize(14, 14))
        self.problems_button.setToolTip(self.tr("Show or hide the list of problems"))
        self.statusBar().addPermanentWidget(self.jobs)
        self.statusBar().addPermanentWidget(self.problems_button)
        self.setWindowIcon(theme.icon("freightplan"))
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        document, solver, files = self.document, self.solver, self.files
        document.loaded.connect(self._show_document)
        for signal in (
            *(document.state_changed, document.checked, document.undo_stack.indexChanged),
            *(solver.started, solver.finished, self.workspace.page_changed),
        ):
            signal.connect(self._update)
        files.about_to_use.connect(self.workspace.finish_editing)
        files.opening.connect(self._set_loading)
        files.saving_to_leave.connect(solver.abandon)
        files.said.connect(self._say)
        files.recent_changed.connect(lambda: self.start_page.show_recent(files.recent))
        self.start_page.chosen.connect(files.open)
        self.exports.written.connect(self._announce_export)
        for signal in (document.tables_changed, solver.started):
            signal.connect(self.export_notice.hide)
        self.autosave.failed.connect(self.statusBar().showMessage)
        self.problems_button.clicked.connect(self.toggle_problems)
        self.time_limit.valueChanged.connect(self._set_time_limit)

    # For the parts that plug in

    def show_page(self, page: QWidget) -> None:
        self.workspace.show_page(page)

    def add_notice(self, notice: Banner) -> None:
        self._column.insertWidget(self._column.count() - 1, notice)

    def add_menu(self, title: str) -> QMenu:
        menu = QMenu(title, self)
        self.menuBar().insertMenu(self.menus.help_menu.menuAction(), menu)
        return menu

    def jump_to(self, problem: Problem) -> None:
        self.workspace.jump_to(problem)

    def show_problems(self, problems: list[Problem]) -> None:
        """They stand in the list until the data are next checked."""
        self.workspace.problem_list.set_problems(problems)
        self.workspace.problem_list.show()

    # What the menus do

    def solve(self, improve: bool = False) -> None:
        def begin() -> None:
            if scenario := self.document.scenario:
                self.workspace.problem_list.hide()
                self.show_page(self.plan_page)
                self.solver.start(scenario, improve=improve)
            else:
                self.show_problems(self.document.problems)
                self.jump_to(self.document.problems[0])

        self.workspace.finish_editing()
        self.document.when_checked(begin)

    def choose_options(self) -> None:
        dialog = AdvancedDialog(self, self.solver.options())
        if dialog.exec():
            self.solver.settings = dialog.options()
        dialog.deleteLater()

    def import_rows(self) -> None:
        self.workspace.finish_editing()
        self.import_asked.emit()

    def generate_routes(self) -> None:
        from gui.editors.lanes_dialog import LanesDialog

        self.workspace.finish_editing()
        dialog = LanesDialog(self, self.document, self.settings)
        if dialog.exec():
            self.workspace.show_table("Routes")
        dialog.deleteLater()

    def turn_page(self, by: int) -> None:
        self.workspace.sidebar.step(by)
        self.workspace.focus_page()

    def toggle_problems(self) -> None:
        problems = self.workspace.problem_list
        problems.setVisible(problems.isHidden())
        if problems.isVisible():
            problems.view.setFocus()

    def set_appearance(self, name: str) -> None:
        self.settings.setValue("appearance", name)
        theme.set_appearance(name)

    # Following the document

    def _make_table_page(self, name: str) -> TablePage:
        tools = [self.menus.generate_routes] if name == "Routes" else []
        return TablePage(self.document, name, tools, self.menus.cell_actions)

    def _show_document(self) -> None:
        def show_errors() -> None:
            if self.document.path and self.document.problems and self.document.scenario is None:
                self.workspace.problem_list.show()

        self._is_open = True
        self.workspace.problem_list.set_problems([])
        self.workspace.problem_list.hide()
        self._screens.setCurrentWidget(self.workspace)
        if self.document.plan:
            self.show_page(self.plan_page)
        else:
            self.workspace.show_table("Demand" if self.document.tables["Demand"].rows else "Sites")
        self.document.when_checked(show_errors)

    def _set_loading(self, is_loading: bool) -> None:
        self._is_loading = is_loading
        self._centre.setEnabled(not is_loading)
        self._update()

    def _update(self) -> None:
        title = self.files.title.replace("[*]", "")
        self.setWindowTitle(f"{title}[*] – Freightplan" if self._is_open else "Freightplan")
        self.setWindowModified(self._is_open and self.document.modified)
        self.menus.update(is_open=self._is_open, is_loading=self._is_loading)
        sign, status = self.workspace.status()
        self.problems_button.setVisible(self._is_open and self.document.checked_tables is not None)
        self.problems_button.setText(status)
        self.problems_button.setIcon(theme.icon(sign))

    def _set_time_limit(self, seconds: int) -> None:
        self.solver.settings = replace(self.solver.settings, seconds=float(seconds))

    def _say(self, message: str) -> None:
        self.statusBar().showMessage(message, MESSAGE_MS)

    def _announce_export(self, path: Path) -> None:
        self._exported = path
        self.export_notice.say(self.tr("Written: {}").format(path), "ok")

    # Coming and going

    def _recall(self) -> None:
        geometry, splitter, seconds = map(self.settings.value, ("geometry", "problems", "seconds"))
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(QSize(1366, 860).boundedTo(self.screen().availableSize() - QSize(16, 48)))
        if isinstance(splitter, QByteArray):
            self.workspace.splitter.restoreState(splitter)
        if str(seconds).isdecimal():
            self.time_limit.setValue(min(int(seconds), self.time_limit.maximum()))
        self.start_page.show_recent(self.files.recent)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if len(urls) == 1 and urls[0].isLocalFile() and not self._is_loading:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(event.mimeData().urls()[0].toLocalFile())
        # Later, or a question about unsaved changes would hold up the program that the file came from.
        QTimer.singleShot(0, self, lambda: self.files.open(path))

    def closeEvent(self, event: QCloseEvent) -> None:
        answering = True

        def allow() -> None:
            self._may_close = True
            if not answering:  # a save came between
                self.close()

        if not self._may_close:
            self.files.leave(allow)
        answering = False
        event.setAccepted(self._may_close)
        if self._may_close:
            self.shut_down()

    def shut_down(self) -> None:
        """End all work without a question. The solver's processes go with their thread."""
        self._keeps_autosave |= self.document.modified and not self._may_close
        self._may_close = True
        self.settings.setValue("geometry", self.saveGeometry())
        self.settings.setValue("problems", self.workspace.splitter.saveState())
        self.settings.setValue("seconds", self.time_limit.value())
        self.settings.sync()
        self.document.close()
        end_tasks(self)
        self.autosave.close(keep=self._keeps_autosave)
        self.recovery.release()
