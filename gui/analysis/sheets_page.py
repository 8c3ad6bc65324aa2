"""An analysis page whose answer is a summary above its sheets, with the chosen row spelt out below."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSplitter, QTabWidget

from gui.analysis.desk import Desk
from gui.analysis.page import AnalysisPage, Answer
from gui.views.frame_table import FrameTable
from gui.views.named_rows import with_names
from gui.views.theme import sized
from gui.widgets import Label


class SheetsPage(AnalysisPage):
    spelt_out: tuple[str, ...] = ()  # columns too long for the table, which the line below it gives instead

    def __init__(self, desk: Desk, title: str, purpose: str, verb: str, seconds: int) -> None:
        super().__init__(desk, title, purpose, verb, seconds)
        self.summary, self.detail = Label(wrap=True), Label(wrap=True)
        self.summary.setFont(sized(self.font(), bold=True))
        self.detail.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.detail.setMinimumHeight(2 * self.fontMetrics().height())
        self.table = FrameTable(title)
        self.table.selectionModel().selectionChanged.connect(self._follow_choice)
        self.tabs = QTabWidget(documentMode=True, tabBarAutoHide=True)
        self.tabs.setAccessibleName(self.tr("Results"))
        self.tabs.addTab(self.table, "")
        self.beside = QSplitter(childrenCollapsible=False)
        self.beside.addWidget(self.tabs)
        self.foot = QHBoxLayout()
        self.foot.addWidget(self.detail, 1)
        self.body.addWidget(self.summary)
        self.body.addWidget(self.beside, 1)
        self.body.addLayout(self.foot)

    def summarise(self, answer: Answer) -> str:
        raise NotImplementedError

    def spell_out(self, answer: Answer, row: int) -> str:
        return ""

    @property
    def chosen(self) -> int | None:
        """The selected row of the first sheet."""
        return next(iter(self.table.chosen_rows()), None) if self.answer else None

    def add_button(self, text: str, act: Callable[[], object]) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(lambda: act())
        self.foot.addWidget(button, 0, Qt.AlignmentFlag.AlignBottom)
        return button

    def add_sheet(self, first_title: str, title: str) -> FrameTable:
        table = FrameTable(title)
        self.tabs.setTabText(0, first_title)
        self.tabs.addTab(table, title)
        return table

    def show_answer(self, answer: Answer | None) -> None:
        if answer is not None:
            self.summary.setText(self.summarise(answer))
            scenario = answer.held.scenario if answer.held else self.document.scenario
            for table, frame in zip(
                map(self.tabs.widget, range(self.tabs.count())), answer.sheets.values(), strict=False
            ):
                assert isinstance(table, FrameTable)
                table.set_frame(with_names(frame, scenario) if scenario else frame, refit=True)
            for column, name in enumerate(self.table.frame_model.names):
                self.table.setColumnHidden(column, name in self.spelt_out)
            self.table.selectRow(0)
        self._follow_choice()

    def _follow_choice(self) -> None:
        row = self.chosen
        self.detail.setText("" if row is None or self.answer is None else self.spell_out(self.answer, row))
        self.update_buttons()
