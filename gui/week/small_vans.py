"""Says before the search that the vans are too small: afterwards it shows only as orders that stay behind."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QCoreApplication

from gui.editors.values import is_number, shown_text
from gui.views.words import number
from solver.analysis.starting import Vans, ordered_sizes
from solver.scenario.names import name_key, text_of
from solver.scenario.scenario import Floats
from solver.scenario.tables import Cell, Tables

translate = QCoreApplication.translate


class Needs:
    """Of the orders in Demand. Each size is a room and a weight."""

    def __init__(self, tables: Tables) -> None:
        units = {key: np.array([size.room, size.weight], float) for key, size in ordered_sizes(tables).items()}
        self._least = np.min(list(units.values()), axis=0) if units else np.zeros(2)
        self._has_carrier = bool(tables["Rates"].rows)
        self._days: dict[Cell, Floats] = defaultdict(lambda: np.zeros(2))
        self._orders: dict[tuple[Cell, ...], Floats] = defaultdict(lambda: np.zeros(2))
        demand = tables["Demand"]
        for (retailer, product, due, quantity, *_), order in zip(demand.rows, demand.values("Order"), strict=True):
            if is_number(quantity):
                self._days[due] += units[name_key(product)] * quantity
                self._orders[order or retailer, retailer, due] += units[name_key(product)] * quantity

    def objection(self, vans: Vans) -> str:
        """Tonnes for kilograms, or 1.200 for 1200, would leave the vans at home without a word."""
        room, weight = self._least.tolist()
        for limit, least, words in (
            (vans.payload, weight, translate("Week", "{0} has a payload of {1}, but the lightest product weighs {2}.")),
            (vans.room, room, translate("Week", "{0} has room for {1}, but the smallest product takes {2}.")),
        ):
            if 0 < limit < least:
                advice = translate("Week", "Use the product list's units, and no mark between thousands.")
                return f"{words.format(vans.name, shown_text(limit), shown_text(least))} {advice}"
        return ""

    def warning(self, kinds: Sequence[Vans]) -> str:
        if not kinds or not self._orders:
            return ""
        holds = np.array([[vans.room or np.inf, vans.payload or np.inf] for vans in kinds])
        fleet = (holds * [[vans.count] for vans in kinds]).sum(axis=0)
        day, size = max(self._days.items(), key=lambda each: (each[1] / fleet).max())
        if (size > fleet).any() and not self._has_carrier:
            words = translate("Week", "For the orders due on {0}, the vans together need {1}.")
            outcome = translate("Week", "Some will come on another day, or not at all.")
            return f"{words.format(shown_text(day), _shortfall(size, fleet))} {outcome}"
        orders, sizes = list(self._orders), np.array(list(self._orders.values()))
        shares = (sizes[:, None] / holds).max(axis=2)  # [order, kind]
        worst = int(shares.min(axis=1).argmax())
        if not (count := int((shares.min(axis=1) > 1).sum())):
            return ""
        words = translate("Week", "Orders too large for one van: {0}. The largest, {1}, needs {2}.")
        outcome = translate("Week", "They will be shared among vans.")
        if self._has_carrier:
            outcome = translate("Week", "They will be shared among vans, or go by carrier.")
        shortfall = _shortfall(sizes[worst], holds[shares[worst].argmin()])
        return f"{words.format(number(count), text_of(orders[worst][0]), shortfall)} {outcome}"


def _shortfall(size: Floats, held: Floats) -> str:
    at = int((size / held).argmax())
    words = translate("Week", "room for {0}, not {1}"), translate("Week", "a payload of {0}, not {1}")
    return words[at].format(number(size[at]), number(held[at]))
