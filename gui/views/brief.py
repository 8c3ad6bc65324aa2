"""A plan in one line: its orders, its rounds and the carriers' share."""

import numpy as np
from PySide6.QtCore import QCoreApplication

from gui.views.words import number, percent
from gui.widgets import counted
from solver.plan.plan import Plan
from solver.plan.service import plan_in_window
from solver.scenario.scenario import RouteKind, Scenario

translate = QCoreApplication.translate


def plan_in_brief(scenario: Scenario, plan: Plan) -> str:
    _, inside, orders = plan_in_window(scenario, plan)
    parts = [counted(orders, translate("Views", "1 order"), translate("Views", "{} orders"))]
    if inside < orders:
        parts[0] += translate("Views", ", {0} not within the agreed window").format(number(orders - inside))
    is_round = np.array([route.kind is RouteKind.ROUND for route in plan.routes], bool)
    rounds = plan.dispatches[is_round[plan.dispatches["service"]]]
    if len(rounds):
        trips = counted(int(rounds["trips"].sum()), translate("Views", "1 round"), translate("Views", "{} rounds"))
        km = float(rounds["trips"] @ plan.km[rounds["service"]])
        parts.append(translate("Views", "{0}, {1} km").format(trips, number(km, 0)))
    if sent := len(plan.consignments):
        some = counted(sent, translate("Views", "1 consignment"), translate("Views", "{} consignments"))
        share = percent(plan.consignments["price"].sum() / (plan.cost or 1))
        parts.append(translate("Views", "{0} by carrier, {1} of the cost").format(some, share))
    return " · ".join(parts)
