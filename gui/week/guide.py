"""The guided path: the firm's files, then its depot and vans."""

from datetime import date
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QStackedWidget, QVBoxLayout, QWidget

import resources
from gui.file_dialogs import FileDialogs
from gui.tasks import Task, end_tasks
from gui.week.file_box import FileBox
from gui.week.firm_form import FirmForm
from gui.week.placing import placed_by_asking, placed_if_sure
from gui.week.sorting import sorted_files
from gui.widgets import Banner, Label, scrolling
from solver.analysis import starting
from solver.scenario.tables import Tables


class Guide(QDialog):
    """Once it is accepted, `tables` are the new scenario, and `note` is what the planner should still check."""

    def __init__(self, parent: QWidget, dialogs: FileDialogs) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Start from Your Orders"))
        self.tables, self.note, self._is_placing = starting.blank_start(), "", False
        self._unused: list[Path] = []  # of the files that came together
        self.setAcceptDrops(True)
        hint = self.tr("The open orders, as your system exports them, with each customer's town")
        self.orders = FileBox(self.tr("Orders"), hint, "Demand", dialogs)
        hint = self.tr("Weights, and cases to a pallet. Without it, every unit takes the same room")
        self.products = FileBox(self.tr("Product list"), hint, "Products", dialogs)
        hint = self.tr("A carrier's prices, if you use one. Without it, all goes by van")
        self.tariff = FileBox(self.tr("Tariff"), hint, "Rates", dialogs)
        self.form, self.pages, self.heading, self.objection = FirmForm(), QStackedWidget(), Label(scale=1.35), Banner()
        self.samples = QPushButton(self.tr("Try the &Sample Files"), autoDefault=False)
        self.together = QPushButton(self.tr("Choose &All at Once…"), autoDefault=False)
        self.together.setToolTip(self.tr("Choose your files together, or drop them here. Each goes to its place."))
        self.back, self.next = QPushButton(self.tr("&Back"), autoDefault=False), QPushButton()
        self._lay_out()
        boxes = (self.orders, self.products, self.tariff)
        for box, later in pairwise(boxes):
            box.changed.connect(lambda box=box, later=later: later.import_into(box.tables))
        for signal in (*(box.changed for box in boxes), self.form.changed, self.pages.currentChanged):
            signal.connect(self._update)
        self.samples.clicked.connect(self._take_samples)
        self.together.clicked.connect(lambda: self._sort(dialogs.several_to_read(self.tr("Your Files"))))
        self.back.clicked.connect(lambda: self.pages.setCurrentIndex(0))
        self.next.clicked.connect(self._go_on)
        self.orders.import_into(self.tables)

    def _lay_out(self) -> None:
        for parts in ((self.orders, self.products, self.tariff), (self.form,)):
            self.pages.addWidget(scrolling(*parts, fixed=False))
        cancel = QPushButton(self.tr("Cancel"), autoDefault=False)
        cancel.clicked.connect(self.reject)
        self.next.setDefault(True)
        head, foot = QHBoxLayout(), QHBoxLayout()
        head.addWidget(self.heading, 1)
        head.addWidget(self.together)
        foot.addWidget(self.samples)
        foot.addStretch()
        for button in (cancel, self.back, self.next):
            foot.addWidget(button)
        layout = QVBoxLayout(self)
        layout.addLayout(head)
        layout.addWidget(self.pages, 1)
        layout.addWidget(self.objection)
        layout.addLayout(foot)
        self.resize(QSize(860, 560).boundedTo(self.screen().availableSize() - QSize(30, 60)))

    def _update(self) -> None:
        is_last = self.pages.currentIndex() == 1
        self.heading.setText(self.tr("2 of 2: your depot and vans") if is_last else self.tr("1 of 2: your files"))
        self.next.setText(self.tr("&Plan") if is_last else self.tr("&Next"))
        for button in (self.samples, self.together):
            button.setVisible(not is_last)
        self.back.setVisible(is_last)
        objection = self.tr("Looking up the towns…") if self._is_placing else self.form.objection() * is_last
        warning = self.form.warning() if is_last else self._unused_in_words()
        self.objection.say(*((objection, "note") if objection else (warning, "warning")))
        self.pages.setEnabled(not self._is_placing)
        self.back.setEnabled(not self._is_placing)
        self.next.setEnabled(self.orders.path is not None and self.tariff.tables is not None and not objection)

    def _unused_in_words(self) -> str:
        used = {box.path for box in (self.orders, self.products, self.tariff)}
        names = ", ".join(path.name for path in self._unused if path not in used)
        return names and self.tr("Not used: {}. If you need one, choose it beside its kind.").format(names)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if self.pages.currentIndex() == 0 and urls and all(url.isLocalFile() for url in urls):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self._sort([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def _sort(self, paths: list[Path]) -> None:
        """Of two files of one kind neither is taken: it might be yesterday's orders."""

        def take(found: dict[str, list[Path]]) -> None:
            boxes = {"Demand": self.orders, "Products": self.products, "Rates": self.tariff}
            taken = {table: found[table][0] for table in boxes if len(found.get(table, ())) == 1}
            self._unused = [path for path in paths if path not in taken.values()]
            for table, path in taken.items():
                boxes[table].take(path)
            self._update()

        if paths:
            Task(self, lambda _: sorted_files(paths, starting.blank_start()), take).start()

    def _take_samples(self) -> None:
        for box, name in ((self.orders, "orders-monday"), (self.products, "products"), (self.tariff, "tariff")):
            box.take(resources.SAMPLES / f"{name}.csv")
        self.form.town.setText(resources.SAMPLE_TOWN)
        self.form.name.setText(resources.SAMPLE_FIRM)
        self.form.currency.setText("GBP")

    def _go_on(self) -> None:
        if (imported := self.tariff.tables) is None:
            return
        sized, self.note = starting.with_usual_sizes(imported, set(imported["Demand"].values("Product")))
        if self.pages.currentIndex() == 0:
            is_sample = self.orders.path is not None and self.orders.path.parent == resources.SAMPLES
            self.form.propose(sized, date.min if is_sample else date.today(), self.tariff.currency)
            self.pages.setCurrentIndex(1)
            self.form.town.setFocus()
            return
        tables = starting.with_firm(sized, self.form.firm())

        def finish(placed: Tables | None) -> None:
            self._is_placing = False
            self._update()
            if placed := placed or placed_by_asking(self, tables):
                self.tables = placed
                self.accept()

        self._is_placing = True
        self._update()
        Task(self, lambda _: placed_if_sure(tables), finish).start()

    def done(self, result: int) -> None:
        end_tasks(self)
        super().done(result)
