"""Each order's window and delivery, as rows by retailer and product."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from PySide6.QtCore import QCoreApplication

from gui.views.rows import Row, Rows, matching, pack, runs
from gui.views.theme import AMBER, BLUE, GREEN, GREY, RED
from gui.views.words import percent
from solver.plan.flows import ends
from solver.plan.naming import product_names, site_names
from solver.plan.plan import Plan
from solver.plan.service import orders_of_lines, served, unmet_by_line, within_window
from solver.scenario.scenario import Floats, Ints, Scenario
from solver.scenario.tolerances import DUST

translate = QCoreApplication.translate


class Status(IntEnum):
    """From the best to the worst. An order line has the worst that befalls any of its units."""

    FROM_STOCK = 0
    ON_TIME = 1
    EARLY = 2
    LATE = 3
    UNMET = 4


MARKS = (("square", GREY), ("circle", GREEN), ("left", BLUE), ("right", AMBER), ("cross", RED))


def status_words() -> tuple[str, ...]:
    return (
        translate("Views", "From own stock"),
        translate("Views", "On time"),
        translate("Views", "Early"),
        translate("Views", "Late"),
        translate("Views", "Unmet"),
    )


@dataclass(frozen=True, eq=False)
class Deliveries:
    """By order line. A part is the share of one shipment that serves one line; parts are sorted by line and arrival."""

    scenario: Scenario
    plan: Plan
    units: Floats  # [line, status]
    status: Ints
    opens: Ints
    closes: Ints
    first_part: Ints  # a line's parts are first_part[line]:first_part[line + 1]
    shipment: Ints
    arrives: Ints
    quantity: Floats
    order: Ints  # [line]: the order that it is part of
    outside: Floats  # [line]: units that do not arrive within the agreed window

    def parts(self, line: int) -> range:
        return range(self.first_part[line], self.first_part[line + 1])


def find_deliveries(scenario: Scenario, plan: Plan) -> Deliveries:
    lines = scenario.order_lines
    shipment, line, quantity = served(scenario, plan.routes, plan.shipments, plan.unmet)
    arrives = ends(plan.routes, plan.shipments).arrives[shipment]
    order = np.lexsort((arrives, line))
    shipment, line, quantity, arrives = shipment[order], line[order], quantity[order], arrives[order]
    delay = arrives - lines["due"][line]
    timed = [np.bincount(line[when], quantity[when], len(lines)) for when in (delay == 0, delay < 0, delay > 0)]
    units = np.column_stack([lines["covered"], *timed, unmet_by_line(scenario, plan.unmet)])
    status = ((units > DUST) * np.arange(len(Status))).max(axis=1)
    opens, closes = scenario.windows_of(lines)
    first_part = np.searchsorted(line, np.arange(len(lines) + 1))
    outside = np.bincount(line, quantity * ~within_window(scenario, line, arrives), len(lines)) + units[:, Status.UNMET]
    parts = first_part, shipment, arrives, quantity
    return Deliveries(scenario, plan, units, status, opens, closes, *parts, orders_of_lines(scenario)[1], outside)


def order_rows(deliveries: Deliveries, statuses: tuple[Status, ...] | None, search: str = "") -> Rows:
    """Without `statuses`, the lines that are outside their window."""
    scenario, lines = deliveries.scenario, deliveries.scenario.order_lines
    found = matching(scenario.sites, search)[lines["retailer"]] | matching(scenario.products, search)[lines["product"]]
    shops, goods = site_names(scenario), product_names(scenario)
    if search.strip():
        found |= matching(scenario.order_labels, search)
        found |= matching(shops, search)[lines["retailer"]] | matching(goods, search)[lines["product"]]
    wanted = deliveries.outside[:, None] if statuses is None else deliveries.units[:, list(statuses)]
    line = np.flatnonzero(found & (wanted > 1e-6).any(axis=1))

    start, end = deliveries.opens[line], deliveries.closes[line]
    first, last = deliveries.first_part[line], deliveries.first_part[line + 1]
    came = last > first
    start[came] = np.minimum(start[came], deliveries.arrives[first[came]])
    end[came] = np.maximum(end[came], deliveries.arrives[last[came] - 1])
    start, end = np.clip(start, 1, scenario.periods), np.clip(end, 1, scenario.periods)
    row = lines["retailer"][line] * len(scenario.products) + lines["product"][line]
    order = np.lexsort((start, row))
    line, start, end, row = line[order], start[order], end[order], row[order]
    lane = pack(row, start, end)

    outside, planned = (
        np.bincount(lines["retailer"], units, len(scenario.sites))
        for units in (deliveries.outside, lines["quantity"] - lines["covered"])
    )
    spans, rows, heading = runs(row), [], -1
    lanes = (np.maximum.reduceat(lane, [first for first, _ in spans]) + 1).tolist() if spans else []
    shop = lines["retailer"][line]
    for (begin, stop), depth in zip(spans, lanes, strict=True):
        retailer, product = divmod(int(row[begin]), len(scenario.products))
        if retailer != heading:
            heading, share = retailer, 1 - outside[retailer] / planned[retailer] if planned[retailer] else 1.0
            note = translate("Views", "{0} in window").format(percent(share))
            rows.append(Row(shops[retailer], note, begin, int(np.searchsorted(shop, retailer, "right"))))
        rows.append(Row(goods[product], "", begin, stop, depth))
    return Rows(scenario, rows, start, end, lane, line, lines["row"][line])
