"""The window's actions, and the menus and toolbar that hold them."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from gui import help, theme
from gui.editors import commands
from gui.editors.page import TablePage
from gui.shell import Shell
from gui.widgets import Label, tooltip

Standard = QKeySequence.StandardKey


class Menus(QObject):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        self._table_actions: list[QAction] = []
        self._file_menu()
        self._edit_menu()
        self._view_menu()
        self._plan_menu()
        self._help_menu()
        self.toolbar = self._toolbar()

    def update(self, *, is_open: bool, is_loading: bool) -> None:
        """Offer only what can be done now."""
        window = self._window
        document, running, ready = window.document, window.solver.running, is_open and not is_loading
        for action in (self.new, self.open, self.open_folder, self.example, self._recent.menuAction()):
            action.setEnabled(not is_loading)
        for action in (self.save, self.save_as, self.import_rows, self.generate_routes, *self._view_actions):
            action.setEnabled(ready)
        for action in self._table_actions:
            action.setEnabled(ready and window.workspace.table_page is not None)
        for action in (*self._export.actions(), self._export.menuAction()):
            action.setEnabled(ready and document.plan is not None)
        self.export_bookings.setVisible(document.plan is not None and len(document.plan.consignments) > 0)
        shows_plan = window.plan_page.isVisibleTo(window.workspace) and document.plan is not None
        self._find.setEnabled(ready and (shows_plan or window.workspace.table_page is not None))
        self.undo.setEnabled(ready and document.undo_stack.canUndo())
        self.redo.setEnabled(ready and document.undo_stack.canRedo())
        self.solve.setEnabled(ready and not running)
        self.improve.setEnabled(ready and not running and bool(document.plan or document.contents.kept_sheets))
        self.stop.setEnabled(running)
        window.time_limit.setEnabled(not running)
        self.toolbar.setVisible(is_open)

    def _add(
        self, menu: QMenu, text: str, run: Callable[[], object], key: Any = None, icon: str = "", tip: str = ""
    ) -> QAction:
        action = menu.addAction(text)
        action.triggered.connect(lambda: run())
        if key is not None:
            action.setShortcuts(key if isinstance(key, Standard | list) else [QKeySequence(key)])
        if icon:
            action.setIcon(theme.icon(icon))
            action.setIconVisibleInMenu(False)
        action.setStatusTip(tip)
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip((tip or action.iconText()) + f" ({shortcut})" * bool(shortcut))
        return action

    def _file_menu(self) -> None:
        window, files, exports, add = self._window, self._window.files, self._window.exports, self._add
        menu = self.file_menu = window.menuBar().addMenu(self.tr("&File"))
        tip = self.tr("Start with empty tables, and type or paste into them")
        self.new = add(menu, self.tr("&New Scenario"), files.new, Standard.New, "new", tip)
        tip = self.tr("Open a scenario from Excel, LibreOffice or CSV")
        self.open = add(menu, self.tr("&Open…"), files.choose_and_open, Standard.Open, "open", tip)
        self.open_folder = add(menu, self.tr("Open &Folder of CSV Tables…"), files.choose_and_open_folder)
        self._recent = menu.addMenu(self.tr("Open &Recent"))
        self._recent.aboutToShow.connect(self._list_recent)
        tip = self.tr("See a firm's fortnight of orders, ready to solve")
        self.example = add(menu, self.tr("Open the E&xample"), files.open_example, None, "example", tip)
        menu.addSeparator()
        tip = self.tr("Save the scenario and its plan")
        self.save = add(menu, self.tr("&Save"), files.save, Standard.Save, "save", tip)
        self.save_as = add(menu, self.tr("Save &As…"), files.save_as, "Ctrl+Shift+S")
        tip = self.tr("Get an empty workbook to fill in with Excel")
        self.template = add(menu, self.tr("Save a Blank &Template…"), exports.template, None, "export", tip)
        menu.addSeparator()
        tip = self.tr("Bring in orders or other rows from another system's export")
        self.import_rows = add(menu, self.tr("&Import…"), window.import_rows, "Ctrl+I", "import", tip)
        self._export = menu.addMenu(self.tr("&Export Plan"))
        self._export.setIcon(theme.icon("export"))
        self._export.menuAction().setIconVisibleInMenu(False)
        self.export_workbook = add(self._export, self.tr("Excel &Workbook…"), exports.workbook, "Ctrl+E")
        text = self.tr("Papers for a &Day (PDF)…")
        self.export_day = add(self._export, text, lambda: exports.day_papers(), Standard.Print)
        self.export_papers = add(self._export, self.tr("&Papers for the Whole Plan (PDF)…"), exports.papers)
        self.export_bookings = add(self._export, self.tr("Carriers' &Bookings (Excel)…"), exports.bookings)
        self.export_csv = add(self._export, self.tr("&CSV Files…"), exports.csv)
        menu.addSeparator()
        leave = self.tr("E&xit") if sys.platform == "win32" else self.tr("&Quit")
        add(menu, leave, window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._window.files.recent:
            self._add_recent(path)
        if self._recent.isEmpty():
            self._recent.addAction(self.tr("No recent files")).setEnabled(False)

    def _add_recent(self, path: Path) -> None:
        self._add(self._recent, path.name.replace("&", "&&"), lambda: self._window.files.open(path), tip=str(path))

    def _edit_menu(self) -> None:
        window, stack = self._window, self._window.document.undo_stack
        menu = window.menuBar().addMenu(self.tr("&Edit"))
        self.undo = self._add(menu, self.tr("&Undo"), lambda: self._step(stack.undo), Standard.Undo, "undo")
        redo_keys = list(
            dict.fromkeys([*map(QKeySequence.toString, QKeySequence.keyBindings(Standard.Redo)), "Ctrl+Y"])
        )
        self.redo = self._add(menu, self.tr("&Redo"), lambda: self._step(stack.redo), redo_keys, "redo")
        stack.undoTextChanged.connect(self._name_steps)
        stack.redoTextChanged.connect(self._name_steps)
        menu.addSeparator()

        def add(text: str, run: Callable[[TablePage], object], key: Any = None) -> QAction:
            self._table_actions.append(self._add(menu, text, lambda: self._on_table(run), key))
            return self._table_actions[-1]

        self.cut = add(self.tr("Cu&t"), lambda page: commands.cut(page.view), Standard.Cut)
        self.copy = add(self.tr("&Copy"), lambda page: commands.copy(page.view), Standard.Copy)
        add(self.tr("Copy with &Headers"), lambda page: commands.copy(page.view, with_headers=True), "Ctrl+Shift+C")
        self.paste = add(self.tr("&Paste"), lambda page: commands.paste(page.view), Standard.Paste)
        self.clear = add(self.tr("C&lear"), lambda page: commands.clear(page.view), "Del")
        self.fill_down = add(self.tr("Fill &Down"), lambda page: commands.fill_down(page.view), "Ctrl+D")
        self.delete_rows = add(self.tr("Delete Ro&ws"), lambda page: commands.delete_rows(page.view), "Ctrl+-")
        self.cell_actions = list(self._table_actions)
        add(self.tr("Select &All"), lambda page: page.view.selectAll(), Standard.SelectAll)
        menu.addSeparator()
        self._find = self._add(menu, self.tr("&Find…"), self._begin_find, Standard.Find)
        add(self.tr("Find &Next"), TablePage.find_next, Standard.FindNext)
        add(self.tr("Find Pre&vious"), lambda page: page.find_next(-1), Standard.FindPrevious)
        add(self.tr("F&ilter Rows"), lambda page: page.filter_box.setFocus(), "Ctrl+Shift+L")
        menu.addSeparator()
        tip = self.tr("Make routes from the sites' coordinates and a tariff for each vehicle")
        self.generate_routes = self._add(
            menu, self.tr("&Generate Routes…"), window.generate_routes, None, "routes", tip
        )

    def _begin_find(self) -> None:
        if self._window.workspace.table_page:
            self._on_table(TablePage.begin_find)
        else:
            self._window.plan_pages.begin_find()

    def _on_table(self, run: Callable[[TablePage], object]) -> None:
        if page := self._window.workspace.table_page:
            page.view.finish_editing()
            run(page)

    def _step(self, step: Callable[[], None]) -> None:
        self._window.workspace.finish_editing()
        step()

    def _name_steps(self) -> None:
        stack = self._window.document.undo_stack
        for action, verb, step in (
            (self.undo, self.tr("&Undo"), stack.undoText()),
            (self.redo, self.tr("&Redo"), stack.redoText()),
        ):
            action.setText(f"{verb} {step}".strip())
            action.setIconText(verb.replace("&", ""))
            action.setToolTip(tooltip(f"{action.iconText()} {step.replace('&&', '&')}"))

    def _view_menu(self) -> None:
        window, add = self._window, self._add
        menu = window.menuBar().addMenu(self.tr("&View"))
        self._view_actions = [
            add(menu, self.tr("&Next Page"), lambda: window.turn_page(1), "Ctrl+PgDown"),
            add(menu, self.tr("Pre&vious Page"), lambda: window.turn_page(-1), "Ctrl+PgUp"),
            add(menu, self.tr("P&lan"), lambda: window.show_page(window.plan_page), "Ctrl+L"),
            menu.addSeparator(),
            add(menu, self.tr("&Problems"), window.toggle_problems, "Ctrl+Shift+M"),
            add(menu, self.tr("&Go to Next Problem"), lambda: window.workspace.problem_list.choose_next(), "F8"),
        ]
        menu.addSeparator()
        appearance, group = menu.addMenu(self.tr("&Appearance")), QActionGroup(self)
        titles = {"system": self.tr("As the &System"), "light": self.tr("&Light"), "dark": self.tr("&Dark")}
        for name, title in titles.items():
            action = group.addAction(add(appearance, title, partial(window.set_appearance, name)))
            action.setCheckable(True)
            action.setChecked(name == window.settings.value("appearance", "system"))

    def _plan_menu(self) -> None:
        window, add = self._window, self._add
        menu = self.plan_menu = window.menuBar().addMenu(self.tr("&Plan"))
        tip = self.tr("Find the cheapest plan that the time limit allows")
        self.solve = add(menu, self.tr("&Solve"), window.solve, ["F5", "Ctrl+R"], "solve", tip)
        tip = self.tr("Search on from the present plan, for another time limit")
        self.improve = add(menu, self.tr("&Improve Further"), lambda: window.solve(improve=True), "Ctrl+F5", "", tip)
        tip = self.tr("End the search, and keep the best plan so far")
        self.stop = add(menu, self.tr("S&top"), window.solver.stop, ["Shift+F5", "Ctrl+."], "stop", tip)
        menu.addSeparator()
        tip = self.tr("Method, seed, workers and the paper's parameters")
        self.advanced = add(menu, self.tr("&Advanced…"), window.choose_options, None, "", tip)

    def _help_menu(self) -> None:
        window, add = self._window, self._add
        menu = self.help_menu = window.menuBar().addMenu(self.tr("&Help"))
        self.manual = add(
            menu, self.tr("&Manual"), lambda: help.show_manual(window, "window.md"), Standard.HelpContents
        )
        add(menu, self.tr("&Ten-Minute Walk"), lambda: help.show_manual(window, "walkthrough.md"))
        add(menu, self.tr("Show &Log"), help.show_log)
        menu.addSeparator()
        add(menu, self.tr("&About Freightplan"), lambda: help.about(window)).setMenuRole(QAction.MenuRole.AboutRole)

    def _toolbar(self) -> QToolBar:
        window = self._window
        bar = window.addToolBar(self.tr("Toolbar"))
        bar.setObjectName("toolbar")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.addActions([self.open, self.save, self.import_rows])
        bar.addSeparator()
        bar.addActions([self.undo, self.redo])
        for action in (self.undo, self.redo):  # as icons alone, so that the bar fits a small screen
            action.setPriority(QAction.Priority.LowPriority)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        label = Label(self.tr("Time limit"))
        label.setContentsMargins(6, 0, 6, 0)
        bar.addWidget(label)
        bar.addWidget(window.time_limit)
        bar.addActions([self.solve, self.stop])
        bar.addSeparator()
        bar.addAction(self._export.menuAction())
        export, solve = bar.widgetForAction(self._export.menuAction()), bar.widgetForAction(self.solve)
        assert isinstance(export, QToolButton) and isinstance(solve, QToolButton)
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        solve.setAutoRaise(False)
        solve.setMinimumWidth(84)
        return bar
