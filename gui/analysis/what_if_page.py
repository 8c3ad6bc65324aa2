"""What if? Variants of the scenario, planned side by side."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QPushButton

from gui.analysis.desk import Desk
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.analysis.variant_form import Edit, VariantForm
from gui.document import HeldPlan, Sheets
from gui.views.bars import Bar, Bars
from gui.views.page import choice, refill
from gui.views.theme import AMBER, BLUE
from gui.views.words import money, number
from gui.widgets import Label
from solver.plan.plan import Plan
from solver.scenario.problems import InputError, Problem
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from solver.analysis.comparison import Comparison, Side


class WhatIfPage(SheetsPage):
    needs_plan = False

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "Plans each variant beside the scenario as it is, with the time limit for each. Your data stay as they are."
        )
        super().__init__(desk, self.tr("What if"), purpose, self.tr("Compare"), 10)
        self.variants: dict[str, Edit] = {}
        self._files: set[str] = set()
        self.form = VariantForm()
        self.add_variant_button, self.remove_button = QPushButton(self.tr("Add")), QPushButton(self.tr("Remove"))
        other = QPushButton(self.tr("Add Another Scenario…"))
        self.list = QListWidget()
        self.list.setFlow(QListWidget.Flow.LeftToRight)
        self.list.setSpacing(4)
        self.list.setAccessibleName(self.tr("Variants to compare"))
        self.list.setWrapping(True)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setFixedHeight(self.fontMetrics().height() + 16)
        wording, listing = QHBoxLayout(), QHBoxLayout()
        for widget in (Label(self.tr("What if")), self.form, self.add_variant_button):
            wording.addWidget(widget)
        wording.addStretch()
        wording.addWidget(other)
        listing.addWidget(Label(self.tr("Variants")))
        listing.addWidget(self.list, 1)
        listing.addWidget(self.remove_button)
        self.preamble.addLayout(wording)
        self.preamble.addLayout(listing)

        self.add_sheet(self.tr("Cost and service"), self.tr("Dispatches that change"))
        self.chart = Bars(self.tr("Change in cost"), self.tr("There are no two plans to compare."))
        self.beside.addWidget(self.chart)
        self.beside.setSizes([740, 420])
        self.table.setSortingEnabled(False)
        self.side = choice(self.tr("The variant to adopt"), [])
        self.foot.addWidget(self.side, 0, Qt.AlignmentFlag.AlignBottom)
        self.adopt_button = self.add_button(self.tr("Adopt This Variant"), self._adopt)
        self.adopt_button.setToolTip(self.tr("Changes your data to this variant's, and takes its plan"))

        self.add_variant_button.clicked.connect(lambda: self.add_variant(*self.form.variant()))
        self.remove_button.clicked.connect(self._remove)
        QShortcut(QKeySequence.StandardKey.Delete, self.list, self._remove, Qt.ShortcutContext.WidgetShortcut)
        other.clicked.connect(self._choose_file)
        self.document.checked.connect(self._offer_names)
        self.document.loaded.connect(self._forget_variants)
        self._list_variants()

    def add_variant(self, name: str, edit: Edit) -> None:
        self.variants[name] = edit
        self._list_variants()

    def add_file(self, path: Path) -> None:
        name, copy = path.name, 1
        while name in self.variants:
            copy += 1
            name = f"{path.name} ({copy})"
        self._files.add(name)
        self.add_variant(name, partial(_read, path))

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        if not self.variants:
            self.add_variant(*self.form.variant())
        shown = held.plan if held and held.tables == tables and not held.faults else None
        return partial(_compare, tables, dict(self.variants), self.desk.old_plan(), shown)

    def summarise(self, answer: Answer) -> str:
        base, *others = answer.result.sides
        shown = others if base.plan else answer.result.sides
        words = "   ".join(f"{side.name}: {self._outcome(side, base)}" for side in shown)
        if answer.result.noisy:
            words += "\n" + self.tr(
                "These plans are not proven optimal, so a small difference may be the search's luck."
            )
        return words

    def _outcome(self, side: "Side", base: "Side") -> str:
        if side.plan is None:
            return side.note.splitlines()[0]
        currency = side.scenario.currency
        if base.plan is None:
            return f"{money(side.plan.cost, currency)}."
        more = side.plan.cost_above(base.plan)
        words = self.tr("{0} more") if more > 0 else self.tr("{0} less")
        outcome = words.format(money(abs(more), currency)) if more else self.tr("the same cost")
        # A variant that delivers less is no bargain, though it costs less.
        ordered = side.scenario.orders["quantity"].sum() - base.scenario.orders["quantity"].sum()
        unmet = side.plan.unmet["quantity"].sum() - base.plan.unmet["quantity"].sum()
        for units, rise, fall in (
            (ordered, self.tr("{0}, with {1} more on order"), self.tr("{0}, with {1} fewer on order")),
            (unmet, self.tr("{0}, with {1} more unmet"), self.tr("{0}, with {1} fewer unmet")),
        ):
            if abs(units) >= 0.005:
                outcome = (rise if units > 0 else fall).format(outcome, number(abs(units)))
        return f"{outcome}."

    def spell_out(self, answer: Answer, row: int) -> str:
        return "\n".join(
            f"{side.name}: {' '.join(side.note.split())[:300]}" for side in answer.result.sides if side.note
        )

    def show_answer(self, answer: Answer | None) -> None:
        sides = answer.result.sides[1:] if answer else ()
        refill(self.side, [side.name for side in sides if side.plan and side.name not in self._files])
        base = answer.result.sides[0].plan if answer else None
        changes = [(side.name, side.plan.cost_above(base)) for side in sides if side.plan and base]
        self.chart.set_bars(
            [Bar(name, more, "+" * (more > 0) + money(more), "", AMBER if more > 0 else BLUE) for name, more in changes]
        )
        super().show_answer(answer)

    def update_buttons(self) -> None:
        for widget in (self.side, self.adopt_button):
            widget.setVisible(self.side.count() > 0)
            widget.setEnabled(self.fits_data)

    def _list_variants(self) -> None:
        self.list.clear()
        self.list.addItems(list(self.variants))
        self.list.setCurrentRow(self.list.count() - 1)
        self.remove_button.setEnabled(bool(self.variants))

    def _remove(self) -> None:
        if self.list.currentRow() >= 0:
            del self.variants[list(self.variants)[self.list.currentRow()]]
            self._list_variants()

    def _forget_variants(self) -> None:
        self.variants.clear()
        self._list_variants()

    def _offer_names(self) -> None:
        if self.document.scenario:
            self.form.offer_names(self.document.scenario)

    def _choose_file(self) -> None:
        if path := self.desk.window.files.dialogs.to_read(self.tr("Compare with Another Scenario")):
            self.add_file(path)

    def _adopt(self) -> None:
        assert self.answer is not None
        side = next(side for side in self.answer.result.sides if side.name == self.side.currentText())
        self.carry_on(side.tables)
        self.desk.apply(side.name, side.tables, HeldPlan(side.plan, side.scenario, None))
        self.desk.window.show_page(self.desk.window.plan_page)


def _read(path: Path, _: Tables) -> Tables:
    from solver.excel.reader import load_scenario

    return load_scenario(path)[0]


def _compare(
    tables: Tables, edits: dict[str, Edit], old: Callable[[], Sheets] | None, shown: Plan | None, **effort: Any
) -> "Comparison":
    from solver.analysis.comparison import what_if

    variants = {}
    for name, edit in edits.items():
        try:
            variants[name] = edit(tables)
        except InputError as error:  # its cells are not those of the open scenario, so say whose they are
            raise InputError(Problem(str(each), name) for each in error.problems if each.is_error) from None
    found = what_if(tables, variants, old and old(), **effort)
    return found.against(shown) if shown else found
