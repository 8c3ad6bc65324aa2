"""Which limits are worth raising?"""

from functools import partial
from typing import TYPE_CHECKING, Any

from gui.analysis.desk import Desk, sheets_of
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.document import HeldPlan
from gui.views.words import money, number
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from solver.analysis.bottlenecks import LimitPrice, LimitPrices


class LimitsPage(SheetsPage):
    spelt_out = ("How",)

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "Raises by a tenth each limit on supply, storage, receiving, trips or the length of a round that the plan "
            "comes close to, keeps sites open an hour longer, and ranks them by what that saves."
        )
        super().__init__(desk, self.tr("Limits worth raising"), purpose, self.tr("Try the Limits"), 30)
        self.jump_button = self.add_button(self.tr("Go to the Cell"), self._jump)
        self.raise_button = self.add_button(self.tr("Raise It and Replan"), self._raise)
        self.table.activated.connect(self._jump)

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        assert held is not None
        return partial(_price, tables, held)

    def summarise(self, answer: Answer) -> str:
        prices = answer.result.prices
        if not prices:
            return self.tr("This scenario has no limits to raise.")
        paying, tried = sum(bool(each.price.amount) for each in prices), sum(each.price.searches > 0 for each in prices)
        if not tried:
            return self.tr("The time ran out before any limit was tried. Allow more time.")
        return self.tr("Worth raising: {0} of the {1} limits tried").format(number(paying), number(tried))

    def spell_out(self, answer: Answer, row: int) -> str:
        limit, currency = answer.result.prices[row], answer.result.scenario.currency
        if not limit.price.searches:
            return self.tr("{0}: not reached in time.").format(limit.name)
        if not limit.price.amount:
            words = self.tr("Raising the {0} to {1} saves nothing.")
            words = words if limit.price.exact else self.tr("Raising the {0} to {1} was not found to save anything.")
            return words.format(limit.name, number(limit.raised))
        saving = self.tr("That saves {0}: {1}.").format(money(limit.price.amount, currency), limit.price.how)
        return f"{limit.problem.message}\n{saving}"

    def update_buttons(self) -> None:
        for button in (self.jump_button, self.raise_button):
            button.setEnabled(self._limit() is not None)

    def _limit(self) -> "LimitPrice | None":
        return (
            self.answer.result.prices[self.chosen]
            if self.answer and self.chosen is not None and self.fits_data
            else None
        )

    def _jump(self) -> None:
        if limit := self._limit():
            self.desk.window.jump_to(limit.problem)

    def _raise(self) -> None:
        from solver.analysis.changes import apply_changes

        if self.answer and (limit := self._limit()):
            backing, scenario = limit.price.changed, self.answer.result.scenario
            self.desk.apply(
                self.tr("Raise {0}").format(limit.name), apply_changes(self.document.tables, [limit.change])
            )
            self.carry_on()
            self.desk.saving_wanted.emit(backing and partial(sheets_of, HeldPlan(backing, scenario, None)))


def _price(tables: Tables, held: HeldPlan, **effort: Any) -> "LimitPrices":
    from solver.analysis.bottlenecks import price_limits

    return price_limits(tables, held.plan, **effort)
