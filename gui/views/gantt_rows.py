"""The plan's dispatches as the rows and bars of a Gantt chart."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from PySide6.QtCore import QCoreApplication

from gui.views.rows import Row, Rows, matching, pack, runs
from solver.plan.plan import Plan
from solver.plan.records import dispatch_rows, tally
from solver.scenario.scenario import Floats, Ints, Scenario

translate = QCoreApplication.translate


class Grouping(IntEnum):
    ROUTE = 0
    VEHICLE = 1
    DESTINATION = 2


@dataclass(frozen=True, eq=False)
class Schedule:
    scenario: Scenario
    plan: Plan
    dispatch_of: Ints  # [shipment]
    fill: Floats  # [dispatch]: the share used of the tightest capacity, on the fullest leg
    limit: list[str]  # [dispatch]: that capacity's dimension
    cost: Floats  # [dispatch]
    unloaded: Floats  # [dispatch, position]: units


def make_schedule(scenario: Scenario, plan: Plan) -> Schedule:
    from solver.plan.reports import dispatch_table  # they bring pandas, which would slow start-up

    goods, table = plan.shipments, dispatch_table(scenario, plan)
    dispatch_of, shape = (
        dispatch_rows(plan.dispatches, goods),
        (len(table), plan.routes.stops.shape[1]),
    )
    unloaded = tally(shape, (dispatch_of, goods["alight"]), goods["quantity"])
    fill, cost = table["Fill"].to_numpy(), table["Cost"].to_numpy()
    return Schedule(scenario, plan, dispatch_of, fill, table["Limited by"].tolist(), cost, unloaded)


def find_dispatches(schedule: Schedule, vehicle: str, search: str) -> Ints:
    """Those of the vehicle whose route, vehicle, stops or products match the search."""
    scenario, plan = schedule.scenario, schedule.plan
    service = plan.dispatches["service"]
    kind = plan.routes.vehicle[service]
    found = matching([each.route for each in plan.routes], search)[service]
    found |= matching(scenario.vehicles, search)[kind]
    found |= np.append(matching(scenario.sites, search), False)[plan.routes.stops[service]].any(axis=1)
    found[schedule.dispatch_of[matching(scenario.products, search)[plan.shipments["product"]]]] = True
    if vehicle in scenario.vehicles:
        found &= kind == scenario.vehicles.index(vehicle)
    return np.flatnonzero(found)


def gantt_rows(schedule: Schedule, grouping: Grouping, vehicle: str = "", search: str = "") -> Rows:
    scenario, sent = schedule.scenario, schedule.plan.dispatches
    routes = schedule.plan.routes
    stops, offsets = routes.stops, routes.offsets
    dispatch = find_dispatches(schedule, vehicle, search)
    position = (stops[sent["service"][dispatch]] >= 0).sum(axis=1) - 1
    if grouping == Grouping.DESTINATION:
        drops = schedule.unloaded[dispatch] > 0
        drops[np.arange(len(dispatch)), position] |= ~drops.any(axis=1)  # a firm trip may run empty
        named = np.append(matching(scenario.sites, search), False)[stops[sent["service"][dispatch]]]
        if (drops & named).any():
            drops &= named
        which, position = np.nonzero(drops)
        dispatch = dispatch[which]
    service, start = sent["service"][dispatch], sent["period"][dispatch]
    end = start + offsets[service, position]

    if grouping == Grouping.DESTINATION:
        row, labels = stops[service, position], list(scenario.sites)
        group = (row >= scenario.first_retailer).astype(np.int64)
        headings = [translate("Views", "To warehouses"), translate("Views", "To retailers")]
    else:
        places: dict[str, int] = {}
        route = np.array([places.setdefault(each.route, len(places)) for each in routes], dtype=np.int64)
        row, labels = route[service], list(places)
        if grouping == Grouping.VEHICLE:
            group, headings = routes.vehicle[service], list(scenario.vehicles)
        else:
            group = stops[service, 0]
            headings = [translate("Views", "From {0}").format(site) for site in scenario.sites]

    order = np.lexsort((service, start, row, group))
    dispatch, position, service, start, end, row, group = (
        each[order] for each in (dispatch, position, service, start, end, row, group)
    )
    line = group * len(labels) + row
    lane, rows = pack(line, start, end), []
    for first, last in runs(group):
        trips = int(sent["trips"][np.unique(dispatch[first:last])].sum())
        rows.append(Row(headings[group[first]], trips_words(trips), first, last))
        for begin, stop in runs(line[first:last]):
            begin, stop = first + begin, first + stop
            rows.append(Row(labels[row[begin]], "", begin, stop, int(lane[begin:stop].max()) + 1))
    # Each plan numbers its routes afresh, and a selection must outlast the plan.
    identity = np.array([hash(route) % 2**32 for route in routes], np.int64)
    key = (identity[service] * (scenario.periods + 1) + start) * stops.shape[1] + position
    return Rows(scenario, rows, start, end, lane, dispatch, key)


def trips_words(trips: int) -> str:
    return translate("Views", "1 trip") if trips == 1 else translate("Views", "{0} trips").format(trips)
