"""What is a delivery window worth?"""

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.analysis.desk import Desk
from gui.analysis.page import Answer, Question
from gui.analysis.sheets_page import SheetsPage
from gui.document import HeldPlan
from gui.views.bars import Bar, Bars
from gui.views.order_rows import MARKS, Status
from gui.views.page import choice, refill_named, scrolling
from gui.views.pictures import picture_of, save_picture
from gui.views.words import money, number
from solver.plan.naming import site_names
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables

if TYPE_CHECKING:
    from solver.analysis.windows import WindowPrice, WindowPrices

MOST_BARS = 7


class WindowsPage(SheetsPage):
    spelt_out = ("How",)

    def __init__(self, desk: Desk) -> None:
        purpose = self.tr(
            "What you would save if a retailer took its goods one period earlier or later, which is the discount "
            "that you could offer, and what one period less would cost."
        )
        super().__init__(desk, self.tr("Window prices"), purpose, self.tr("Price the Windows"), 50)
        self.retailer = choice(self.tr("Retailer"), [])
        self.add_option(self.tr("For"), self.retailer)
        self.savings = Bars(self.tr("One period more would save"), self.tr("No saving was found."))
        self.costs = Bars(self.tr("One period less would cost"), self.tr("No cost was found."))
        self._charts = QWidget()
        column = QVBoxLayout(self._charts)
        column.setContentsMargins(0, 0, 4, 0)
        column.addWidget(self.savings)
        column.addWidget(self.costs)
        self.beside.insertWidget(0, scrolling(self._charts, self.tr("The largest prices")))
        self.beside.setSizes([350, 800])
        self.add_button(self.tr("Save Picture…"), lambda: save_picture(self, picture_of(self._charts), self.title))
        self.document.checked.connect(self._list_retailers)

    def question(self, tables: Tables, held: HeldPlan | None) -> Question:
        assert held is not None
        return partial(_price, held, self.retailer.currentData())

    def summarise(self, answer: Answer) -> str:
        prices, scenario = answer.result.prices, answer.result.scenario
        if not prices:
            return self.tr("There are no orders, so no window has a price.")
        if not any(each.price.searches for each in prices):
            return self.tr("The time ran out before any window was priced. Allow more time.")
        best = max((each for each in prices if each.step > 0), key=lambda each: each.price.amount or 0)
        words = self.tr("No wider window was found to save anything.")
        if best.price.amount:
            saving = money(best.price.amount, scenario.currency)
            words = self.tr("The largest saving is {0}, at {1}.").format(
                saving, _retailer_names(scenario)[best.retailer]
            )
        if missed := sum(not each.price.searches for each in prices):
            words += " " + self.tr("Not reached in time: {0} of {1} prices.").format(
                number(missed), number(len(prices))
            )
        return words

    def spell_out(self, answer: Answer, row: int) -> str:
        each, currency = answer.result.prices[row], answer.result.scenario.currency
        if each.price.amount is None:
            outcome = self.tr("no plan was found") if each.price.searches else self.tr("not reached in time")
        elif each.price.amount:
            verb = self.tr("saves {0}, with {1}") if each.step > 0 else self.tr("costs {0}, with {1}")
            outcome = verb.format(money(each.price.amount, currency), each.price.how)
        else:
            outcome = self.tr("makes no difference") if each.price.exact else self.tr("no difference was found")
        return f"{_retailer_names(answer.result.scenario)[each.retailer]}, {each.change}: {outcome}."

    def show_answer(self, answer: Answer | None) -> None:
        super().show_answer(answer)
        names = _retailer_names(answer.result.scenario) if answer else {}
        for chart, step in ((self.savings, 1), (self.costs, -1)):
            priced = [
                each for each in (answer.result.prices if answer else ()) if each.step == step and each.price.amount
            ]
            chart.set_bars([self._bar_of(each, names[each.retailer]) for each in priced[:MOST_BARS]])

    def _bar_of(self, each: "WindowPrice", name: str) -> Bar:
        early, amount = each.side == "early", each.price.amount or 0
        shape, hue = MARKS[Status.EARLY if early else Status.LATE]
        # Where some search found nothing, the chart must not look surer than the table.
        shown = money(amount) if each.price.exact or each.price.low else self.tr("perhaps {0}").format(money(amount))
        return Bar(name, amount, shown, self.tr("early") if early else self.tr("late"), hue, shape)

    def _list_retailers(self) -> None:
        names = _retailer_names(self.document.scenario) if self.document.scenario else {}
        refill_named(self.retailer, list(names), list(names.values()), self.tr("All retailers"))


def _retailer_names(scenario: Scenario) -> dict[str, str]:
    return dict(list(zip(scenario.sites, site_names(scenario), strict=True))[scenario.first_retailer :])


def _price(held: HeldPlan, retailer: str | None, **effort: Any) -> "WindowPrices":
    from solver.analysis.windows import price_windows

    only = [held.scenario.sites.index(retailer)] if retailer in held.scenario.sites else None
    return price_windows(held.scenario, held.plan, only, **effort)
