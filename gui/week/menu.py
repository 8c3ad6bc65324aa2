"""Puts the guided path and the morning's action into the window, and offers the day's papers after each."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton

from gui import theme
from gui.analysis.desk import Desk
from gui.document import Contents, HeldPlan
from gui.main_window import MainWindow
from gui.views.words import number, when
from gui.widgets import Banner
from gui.workspace import PLAN

if TYPE_CHECKING:
    from gui.week.changes_page import ChangesPage
    from gui.week.file_box import FileBox
    from solver.analysis.rolling import Rolled


class Week(QObject):
    def __init__(self, window: MainWindow, desk: Desk) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._news: str | None = None  # to be told when the search ends
        self._offer: str | None = None  # the news beside the button for the papers, until they are written
        self._day = 1
        self._before: Rolled | None = None  # what was left of yesterday's plan
        self.changes: ChangesPage | None = None
        self.morning = QAction(self.tr("Next &Morning…"), self, shortcut=QKeySequence("Ctrl+M"))
        self.morning.setStatusTip(self.tr("Mark what has left as sent, take in today's export, and replan"))
        self.morning.setToolTip(self.morning.statusTip())
        self.put_back = QAction(self.tr("Put &Back a Failed Delivery…"), self)
        menus = window.menus
        menus.plan_menu.insertActions(menus.advanced, [self.morning, self.put_back])
        menus.plan_menu.insertSeparator(menus.advanced)
        menus.toolbar.insertAction(menus.toolbar.actions()[3], self.morning)
        self.morning.triggered.connect(lambda: desk.when_valid(self._begin_morning))
        self.put_back.triggered.connect(self._put_back)
        for change in (self._document.state_changed, window.solver.started, window.solver.finished):
            change.connect(self._update)
        self._update()
        self.start = QAction(theme.icon("import"), self.tr("Start from &Your Orders…"), self)
        self.start.setStatusTip(self.tr("From an order export to a plan and the drivers' papers"))
        self.start.setIconVisibleInMenu(False)
        self.papers, dismiss = QPushButton(), QPushButton(self.tr("Close"))
        self.notice = Banner(self.papers, dismiss)
        window.add_notice(self.notice)
        window.start_page.lead_with(self.start)
        window.menus.file_menu.insertAction(window.menus.new, self.start)
        window.menus.new.enabledChanged.connect(self.start.setEnabled)
        self.start.triggered.connect(lambda: window.files.leave(self._guide))
        self.papers.clicked.connect(lambda: window.exports.day_papers(self._day))
        for signal in (dismiss.clicked, window.exports.written):
            signal.connect(self._withdraw)
        for change in (self._document.tables_changed, self._document.plan_changed, window.solver.started):
            change.connect(self._offer_papers)
        self._document.loaded.connect(self._forget)
        window.solver.finished.connect(self._tell_news)

    def _guide(self) -> None:
        from gui.week.guide import Guide

        guide = Guide(self._window, self._window.files.dialogs)
        if guide.exec():
            self._document.load(Contents(guide.tables), saved=False)
            self._remember(guide.orders)
            self._news = guide.note
            self._window.solve()
        guide.deleteLater()

    def _update(self) -> None:
        self.morning.setEnabled(self._document.plan is not None and not self._window.solver.running)
        self.put_back.setEnabled(bool(self._document.tables["Sent"].rows))

    def _begin_morning(self) -> None:
        from gui.week.morning_dialog import MorningDialog
        from solver.board.board import faults_of

        document, label = self._document, self.tr("Next morning")
        dialog = MorningDialog(self._window, document, self._window.files.dialogs)
        QTimer.singleShot(0, dialog, dialog.orders.ask_for_file)
        if dialog.exec() and (rolled := dialog.rolled):
            # The rest of the old plan belongs to the data before the export, and is the start of the search.
            document.undo_stack.beginMacro(label)
            faults = () if rolled.valid else faults_of(rolled.scenario, rolled.plan)
            document.edit(label, rolled.tables, held=HeldPlan(rolled.plan, rolled.scenario, None, faults=faults))
            document.edit(label, dialog.tables)
            document.undo_stack.endMacro()
            self._remember(dialog.orders)
            self._news, self._before = dialog.note, rolled
            self._window.solve(improve=True)
        dialog.deleteLater()

    def _put_back(self) -> None:
        from gui.week.sent_list import PutBackDialog
        from solver.scenario.sent import put_back

        self._window.workspace.finish_editing()
        dialog = PutBackDialog(self._window, self._document.tables)
        if dialog.exec():
            self._document.edit(self.tr("Put back"), put_back(self._document.tables, dialog.sent.failed_rows()))
            self._window.statusBar().showMessage(self.tr("The goods are in Demand again. Solve to plan them."))
        dialog.deleteLater()

    def _show_changes(self, before: "Rolled", now: HeldPlan) -> None:
        from gui.week.changes_page import ChangesPage

        if self.changes is None:
            self.changes = ChangesPage()
            self._window.workspace.add_page(self.changes.title, self.changes, after=PLAN)
        self.changes.compare(before, now)
        self._window.show_page(self.changes)

    def _remember(self, box: "FileBox") -> None:
        try:
            box.remember()
        except OSError as error:
            self._window.files.complain(self.tr("The orders are in, but how to read their file was not kept."), error)

    def _forget(self) -> None:
        self._news = self._before = None
        self._withdraw()
        if self.changes:
            self.changes.forget()

    def _withdraw(self) -> None:
        self._offer = None
        self.notice.hide()

    def _tell_news(self) -> None:
        held = self._document.contents.held
        if self._news is not None and held and not self._document.out_of_date:
            self._offer, before, self._news, self._before = self._news, self._before, None, None
            if before and before.scenario.start_date == held.scenario.start_date:  # or the morning has been undone
                self._show_changes(before, held)
        self._offer_papers()

    def _offer_papers(self) -> None:
        """The offer outlasts edits on the board, which come just before printing."""
        held, news = self._document.contents.held, self._offer
        if news is None or held is None or self._document.out_of_date or self._window.solver.running:
            self.notice.hide()
            return
        from solver.excel.day import working_periods
        from solver.plan.service import plan_in_window

        self._day = next(iter(working_periods(held.plan)), 1)
        self.papers.setText(self.tr("Papers for {}…").format(when(held.scenario, self._day)))
        inside = plan_in_window(held.scenario, held.plan)
        amiss = inside.all_orders - inside.orders
        words = self.tr("Orders in their agreed window: {0} of {1}.").format(*map(number, inside[1:]))
        if amiss:
            words += " " + self.tr("The others are under Plan > Orders.")
        self.notice.say(f"{words} {news}".strip(), "warning" if amiss or news or held.faults else "ok")
