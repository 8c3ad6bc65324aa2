"""The line in which the planner words one variant of the scenario."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QSpinBox, QWidget

from gui.views.page import choice, refill, refill_named
from solver.plan.naming import site_names
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables

Edit = Callable[[Tables], Tables]


class VariantForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.change = QSpinBox(minimum=-100, maximum=1000, value=10, singleStep=5, suffix="%")
        self.change.setAccessibleName(self.tr("Change in per cent"))
        self.early = QSpinBox(minimum=-99, maximum=99, value=1, suffix=self.tr(" early"))
        self.late = QSpinBox(minimum=-99, maximum=99, value=1, suffix=self.tr(" late"))
        self.early.setAccessibleName(self.tr("More periods early"))
        self.late.setAccessibleName(self.tr("More periods late"))
        self.site, self.vehicle = choice(self.tr("Site"), []), choice(self.tr("Vehicle"), [])
        self.charged, self.retailer = choice(self.tr("Whose tariffs"), []), choice(self.tr("Whose windows"), [])
        self._kinds: list[tuple[str, Callable[[], tuple[str, Edit]], list[QWidget]]] = [
            (self.tr("demand changes by"), self._demand, [self.change]),
            (self.tr("tariffs change by"), self._tariffs, [self.change, self.charged]),
            (self.tr("we close"), self._closure, [self.site]),
            (self.tr("we do without"), self._dropping, [self.vehicle]),
            (self.tr("windows widen by"), self._windows, [self.early, self.late, self.retailer]),
        ]
        self.kind = choice(self.tr("What changes"), [words for words, _, _ in self._kinds])
        self._fields = list(dict.fromkeys(field for _, _, fields in self._kinds for field in fields))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.kind, *self._fields):
            row.addWidget(widget)
        self.kind.currentIndexChanged.connect(self._show_fields)
        self._show_fields()

    def offer_names(self, scenario: Scenario) -> None:
        sites, names, first = scenario.sites, site_names(scenario), scenario.first_retailer
        refill_named(self.site, sites, names)
        refill(self.vehicle, list(scenario.vehicles))
        refill(self.charged, [self.tr("for all vehicles"), *scenario.vehicles])
        refill_named(self.retailer, sites[first:], names[first:], self.tr("for all retailers"))

    def variant(self) -> tuple[str, Edit]:
        return self._kinds[self.kind.currentIndex()][1]()

    def _show_fields(self) -> None:
        for field in self._fields:
            field.setVisible(field in self._kinds[self.kind.currentIndex()][2])

    def _demand(self) -> tuple[str, Edit]:
        change = self.change.value()
        return self.tr("Demand {0}%").format(f"{change:+}"), partial(_vary, "scale_demand", 1 + change / 100)

    def _tariffs(self) -> tuple[str, Edit]:
        change, vehicle = self.change.value(), self.charged.currentText() if self.charged.currentIndex() > 0 else None
        name = self.tr("Tariffs {0}%").format(f"{change:+}") + (f", {vehicle}" if vehicle else "")
        return name, partial(_vary, "scale_tariffs", 1 + change / 100, vehicle)

    def _closure(self) -> tuple[str, Edit]:
        name = self.tr("Close {0}").format(self.site.currentText())
        return name, partial(_vary, "close_site", self.site.currentData())

    def _dropping(self) -> tuple[str, Edit]:
        vehicle = self.vehicle.currentText()
        return self.tr("Without {0}").format(vehicle), partial(_vary, "drop_vehicle", vehicle)

    def _windows(self) -> tuple[str, Edit]:
        early, late = self.early.value(), self.late.value()
        retailer = self.retailer.currentData() or None
        name = self.tr("Windows {0} early, {1} late").format(f"{early:+}", f"{late:+}")
        name += f", {self.retailer.currentText()}" if retailer else ""
        return name, partial(_vary, "widen_windows", early, late, retailer)


def _vary(edit: str, *arguments: Any) -> Tables:
    """The tables come last among the arguments. The edit goes by name so that its module is imported only now."""
    from solver.analysis import variants

    return getattr(variants, edit)(arguments[-1], *arguments[:-1])
