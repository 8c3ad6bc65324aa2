"""Which multi-stop routes would pay? Only those that the planner ticks join the scenario."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QSpinBox

from gui.analysis.desk import Desk
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.document import HeldPlan
from gui.views.words import money, number, percent
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from solver.analysis.suggestions import Suggestions

DOUBTFUL_TARIFF = 0.05


class RoutesPage(SheetsPage):
    spelt_out = ("Stops",)

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "Proposes multi-stop routes that you have not listed, from the sites' coordinates and a tariff fitted "
            "to your own routes. No plan uses one until you add it."
        )
        super().__init__(desk, self.tr("Better routes"), purpose, self.tr("Suggest Routes"), 45)
        self.drops = QSpinBox(minimum=2, maximum=6, value=3)
        self.length = QSpinBox(maximum=20_000, singleStep=50, suffix=self.tr(" km"))
        self.length.setSpecialValueText(self.tr("any"))
        self.add_option(self.tr("Most drops"), self.drops)
        self.add_option(self.tr("Longest round trip"), self.length)
        self.add_sheet(self.tr("Routes"), self.tr("Tariffs assumed"))
        self.table.frame_model.ticked = set()
        self.table.frame_model.dataChanged.connect(self.update_buttons)
        self.all_button = self.add_button(self.tr("Tick All"), self.table.frame_model.tick_all)
        self.accept_button = self.add_button(self.tr("Add the Ticked Routes and Replan"), self._accept)
        self._offered_for: Tables | None = None

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        assert held is not None
        return partial(_suggest, tables, held, most_drops=self.drops.value(), most_km=self.length.value() or math.inf)

    def summarise(self, answer: Answer) -> str:
        found = answer.result
        if not found.tariffs:
            return self.tr("Every search designs this scenario's rounds, as Rounds allows. There are no routes to add.")
        if not found.suggestions:
            return self.tr("No further multi-stop route was found to pay.")
        words = self.tr("New routes: {0}. Together they would save {1}.")
        words = words.format(number(len(found.suggestions)), money(found.saving, found.scenario.currency))
        if (error := max(each.error for each in found.tariffs.values())) > DOUBTFUL_TARIFF:
            words += " " + self.tr("The tariff assumed misses your listed costs by up to {0}.").format(percent(error))
        return words

    def spell_out(self, answer: Answer, row: int) -> str:
        stops = answer.result.suggestions[row].route.rows[0]["Stops"]
        return f"{stops}\n" + self.tr("Its trip costs are estimates: ask your carrier for a quote.")

    def update_buttons(self) -> None:
        usable = self.answer is not None and (self.fits_data or self._offered_for == self.document.tables)
        self.all_button.setEnabled(usable and self.table.frame_model.rowCount() > 0)
        self.accept_button.setEnabled(usable and bool(self.table.frame_model.ticked))

    def _accept(self) -> None:
        from solver.analysis.suggestions import accept_routes

        assert self.answer is not None
        found, ticked = self.answer.result, sorted(self.table.frame_model.ticked or ())
        routes = [found.suggestions[row].route for row in ticked]
        self.desk.apply(self.tr("Add suggested routes"), accept_routes(self.document.tables, routes))
        self._offered_for = self.document.tables  # the others can still be added
        self.carry_on()
        self.update_buttons()
        self.desk.saving_wanted.emit(partial(dict, found.together) if len(routes) == len(found.suggestions) else None)


def _suggest(tables: Tables, held: HeldPlan, **options: Any) -> "Suggestions":
    from solver.analysis.suggestions import suggest_routes

    return suggest_routes(tables, held.plan, **options)
