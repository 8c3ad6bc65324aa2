"""The morning: what has left is marked as sent, and the new export is taken in."""

from datetime import date

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

import resources
from gui.document import Document
from gui.editors.preview import Preview
from gui.file_dialogs import FileDialogs
from gui.tasks import Task, end_tasks, report_unexpected
from gui.views.words import number, when
from gui.week.file_box import FileBox
from gui.week.placing import placed_by_asking, placed_if_sure
from gui.week.sent_list import SentList
from gui.widgets import Banner, Label
from solver.analysis import morning
from solver.analysis.rolling import Rolled
from solver.analysis.starting import with_usual_sizes
from solver.scenario.problems import InputError
from solver.scenario.sent import put_back
from solver.scenario.tables import Tables


class MorningDialog(QDialog):
    """Once it is accepted, `rolled` is the old data from today on, and `tables` have the export taken in as well."""

    def __init__(self, parent: QWidget, document: Document, dialogs: FileDialogs) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Next Morning"))
        scenario, held = document.scenario, document.contents.held
        assert scenario and held
        self.tables, self._held, self._is_current = document.tables, held, not document.out_of_date
        self.rolled: Rolled | None = None
        self.note = ""
        self._task: Task | None = None
        self.today, self.state, self.sent = QComboBox(), Banner(), SentList()
        for period in range(2, scenario.periods + 2):
            self.today.addItem(when(scenario, period), period)
        self.today.setCurrentIndex(morning.next_morning(scenario, date.today()) - 2)
        hint = self.tr("The open orders, as your system has them now. Without it, the orders stay")
        self.orders, self.changes = (
            FileBox(self.tr("Today's export"), hint, "Demand", dialogs),
            Preview(self.tr("Changes")),
        )
        if scenario.name == resources.SAMPLE_FIRM:
            self.orders.proposal = resources.SAMPLES / "orders-tuesday.csv"
        self.tabs, buttons = QTabWidget(), QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.replan = buttons.addButton(self.tr("&Replan"), QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out(buttons)
        buttons.accepted.connect(self._finish)
        buttons.rejected.connect(self.reject)
        self.today.currentIndexChanged.connect(self._roll)
        self.sent.changed.connect(self._put_back)
        self.orders.changed.connect(self._update)
        self._roll()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        label, top = Label(self.tr("&Today is"), scale=1.1), QHBoxLayout()
        label.setBuddy(self.today)
        top.addWidget(label)
        top.addWidget(self.today)
        top.addWidget(self.state, 1)
        top.addStretch()
        self.tabs.addTab(self.sent, self.tr("What has left: tick any that failed"))
        self.tabs.addTab(self.changes, "")
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.orders)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(buttons)
        self.resize(QSize(880, 620).boundedTo(self.screen().availableSize() - QSize(30, 60)))

    def _roll(self) -> None:
        def done(rolled: Rolled) -> None:
            self._task, self.rolled = None, rolled
            warnings = self._warnings()
            self.state.say(" ".join([*warnings, rolled.text]), "warning" if warnings else "note")
            self.sent.show_sent(rolled.tables)
            self._put_back()

        if self._task:
            self._task.abandon()
        tables, held, period, is_current = self.tables, self._held, self.today.currentData(), self._is_current
        self._task = Task(
            self, lambda _: morning.roll_to(tables, held.scenario, held.plan, period, is_current), done, self._fail
        )
        self._task.start()
        self.rolled = None
        self.orders.import_into(None)
        self._update()

    def _warnings(self) -> list[str]:
        warnings = []
        if self._held.scenario.start_date == date.today():  # a second export of one day must not send its trips off
            warnings.append(self.tr("This takes today's trips as sent. If they have not left, cancel and use Import."))
        if not self._is_current:
            warnings.append(self.tr("The data have changed since the plan was made: check the list of what has left."))
        return warnings

    def _fail(self, error: Exception) -> None:
        self._task = None
        self.setEnabled(True)
        self.state.say(str(error), "error")
        if not isinstance(error, InputError):
            report_unexpected(error)

    def _put_back(self) -> None:
        if self.rolled:
            failed = self.sent.failed_rows()
            self.orders.import_into(put_back(self.rolled.tables, failed) if failed else self.rolled.tables)

    def _update(self) -> None:
        kinds = {"gone": self.tr("gone"), "changed": self.tr("changed"), "new": self.tr("new")}
        changes = self.orders.imported.reconciliation.changes if self.orders.imported else []
        rows = [[word, each.name, each.detail] for kind, word in kinds.items() for each in changes if each.kind == kind]
        self.changes.show_rows([self.tr("Change"), self.tr("Order"), self.tr("Detail")], rows)
        self.changes.horizontalHeader().setStretchLastSection(True)
        self.tabs.setTabText(1, self.tr("What the export changes ({})").format(number(len(rows))))
        self.replan.setEnabled(self.orders.tables is not None)

    def _finish(self) -> None:
        def finish(placed: Tables | None) -> None:
            self.setEnabled(True)
            if placed := placed or placed_by_asking(self, tables):
                self.tables = placed
                self.accept()

        if (imported := self.orders.tables) is None:
            return
        tables, news = morning.reaching_last_order(imported), self.orders.imported
        if news and news.new_products:
            tables, self.note = with_usual_sizes(tables, news.new_products)
        if news and news.new_sites and tables["Rounds"].rows:
            self.setEnabled(False)
            Task(self, lambda _: placed_if_sure(tables), finish, self._fail).start()
        else:
            finish(tables)

    def done(self, result: int) -> None:
        end_tasks(self)
        super().done(result)
