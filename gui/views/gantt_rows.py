"""The plan's dispatches as the rows and bars of a Gantt chart."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from PySide6.QtCore import QCoreApplication

from gui.views.rows import Row, Rows, matching, pack, runs
from gui.views.words import number
from solver.plan.naming import TripNames, product_names, site_name, site_names
from solver.plan.plan import Plan
from solver.plan.records import dispatch_rows, tally
from solver.scenario.pricing import Timetable, timetable
from solver.scenario.scenario import Floats, Ints, RouteKind, Scenario, Service
from solver.scenario.times import clock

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
    timetables: dict[int, Timetable]  # by route, for each round
    names: TripNames

    def times(self, route: int) -> Timetable | None:
        """Times of day apply only to rounds without a Transit, and that can be driven."""
        table = self.timetables.get(route)
        return table if table and np.isfinite(table.end) and not any(self.plan.routes[route].offsets) else None


def make_schedule(scenario: Scenario, plan: Plan) -> Schedule:
    from solver.plan.reports import dispatch_table  # it brings pandas, which would slow start-up

    goods, table = plan.shipments, dispatch_table(scenario, plan)
    dispatch_of, shape = (
        dispatch_rows(plan.dispatches, goods),
        (len(table), plan.routes.stops.shape[1]),
    )
    unloaded = tally(shape, (dispatch_of, goods["alight"]), goods["quantity"])
    fill, cost = table["Fill"].to_numpy(), table["Cost"].to_numpy()
    timetables = {at: timetable(scenario, each) for at, each in enumerate(plan.routes) if each.kind is RouteKind.ROUND}
    return Schedule(
        scenario,
        plan,
        dispatch_of,
        fill,
        table["Limited by"].tolist(),
        cost,
        unloaded,
        timetables,
        TripNames(scenario, plan),
    )


def matching_sites(scenario: Scenario, search: str) -> np.ndarray:
    """By code, name or town. One more, which is false, serves the -1 that pads a route's stops."""
    names = [
        f"{site}\n{more.name}\n{more.town}" for site, more in zip(scenario.sites, scenario.site_details, strict=True)
    ]
    return np.append(matching(names, search), False)


def find_dispatches(schedule: Schedule, vehicle: str, search: str) -> Ints:
    """Those of the vehicle whose route, vehicle, stops or products match the search."""
    scenario, plan = schedule.scenario, schedule.plan
    service = plan.dispatches["service"]
    kind = plan.routes.vehicle[service]
    found = matching([each.route for each in plan.routes], search)[service]
    found |= matching(scenario.vehicles, search)[kind]
    found |= matching_sites(scenario, search)[plan.routes.stops[service]].any(axis=1)
    found |= matching([schedule.names.name(*sent[:2]) for sent in plan.dispatches.tolist()], search)
    goods = matching(scenario.products, search) | matching(product_names(scenario), search)
    found[schedule.dispatch_of[goods[plan.shipments["product"]]]] = True
    if vehicle in scenario.vehicles:
        found &= kind == scenario.vehicles.index(vehicle)
    return np.flatnonzero(found)


def gantt_rows(schedule: Schedule, grouping: Grouping, vehicle: str = "", search: str = "", period: int = 0) -> Rows:
    scenario, sent = schedule.scenario, schedule.plan.dispatches
    routes = schedule.plan.routes
    stops, offsets = routes.stops, routes.offsets
    dispatch = find_dispatches(schedule, vehicle, search)
    dispatch = dispatch[(sent["period"][dispatch] == period) | (not period)]
    position = (stops[sent["service"][dispatch]] >= 0).sum(axis=1) - 1
    if grouping == Grouping.DESTINATION:
        drops = schedule.unloaded[dispatch] > 0
        drops[np.arange(len(dispatch)), position] |= ~drops.any(axis=1)  # a firm trip may run empty
        named = matching_sites(scenario, search)[stops[sent["service"][dispatch]]]
        if (drops & named).any():
            drops &= named
        which, position = np.nonzero(drops)
        dispatch = dispatch[which]
    service, start = sent["service"][dispatch], sent["period"][dispatch]
    end = start + offsets[service, position]
    minutes = _minutes(schedule, service, position if grouping == Grouping.DESTINATION else None)

    if grouping == Grouping.DESTINATION:
        row, labels = stops[service, position], [site_name(scenario, site) for site in range(len(scenario.sites))]
        group = (row >= scenario.first_retailer).astype(np.int64)
        headings = [translate("Views", "To warehouses"), translate("Views", "To retailers")]
    else:
        places: dict[str, int] = {}
        route = np.zeros(len(routes), np.int64)
        for at, each in sorted(enumerate(routes), key=_rank):
            route[at] = places.setdefault(_row_title(scenario, each, grouping), len(places))
        row, labels = route[service], list(places)
        if grouping == Grouping.VEHICLE:
            group, headings = routes.vehicle[service], list(scenario.vehicles)
        else:
            group = stops[service, 0]
            headings = [translate("Views", "From {0}").format(site) for site in site_names(scenario)]

    order = np.lexsort((service, minutes[:, 1], minutes[:, 0], start, row, group))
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
    return Rows(scenario, rows, start, end, lane, dispatch, key, minutes[order])


def _rank(numbered: tuple[int, Service]) -> tuple[int, int]:
    """Listed routes as they are listed, then rounds and then consignments, by vehicle."""
    at, route = numbered
    return route.kind.value, at if route.kind is RouteKind.LISTED else route.vehicle


def _row_title(scenario: Scenario, route: Service, grouping: Grouping) -> str:
    """Each round is a route of its own. With a row for each, a month would be hundreds of rows of one bar."""
    if route.kind is RouteKind.LISTED:
        return route.route
    if grouping == Grouping.VEHICLE:
        titles = translate("Views", "Rounds from {0}"), translate("Views", "Consignments from {0}")
        return titles[route.kind is RouteKind.CARRIER].format(site_name(scenario, route.stops[0]))
    titles = translate("Views", "{0} rounds"), translate("Views", "{0} consignments")
    return titles[route.kind is RouteKind.CARRIER].format(scenario.vehicles[route.vehicle])


def _minutes(schedule: Schedule, routes: Ints, positions: Ints | None) -> Floats:
    """[item, (from, to)]: of the whole round, or of its call at one stop."""
    minutes = np.full((len(routes), 2), np.nan)
    for item in np.flatnonzero(np.isin(routes, list(schedule.timetables))).tolist():
        if times := schedule.times(routes[item]):
            at = 0 if positions is None else positions[item]
            minutes[item] = (times.leaves[0], times.end) if positions is None else (times.arrives[at], times.leaves[at])
    return minutes


def stops_words(stops: int) -> str:
    return translate("Views", "1 stop") if stops == 1 else translate("Views", "{0} stops").format(stops)


def round_words(schedule: Schedule, route: int, comma: str = ", ") -> str:
    """Such as "07:00–12:30, 8 stops, 95 km". Nothing for a route that is no round."""
    if (table := schedule.timetables.get(route)) is None:
        return ""
    km = translate("Views", "about {0} km") if schedule.scenario.roads.estimated else translate("Views", "{0} km")
    hours = f"{clock(table.leaves[0])}–{clock(table.end)}{comma}" if schedule.times(route) else ""
    return f"{hours}{stops_words(len(table.arrives) - 1)}, {km.format(number(table.km, 0))}"


def trips_words(trips: int) -> str:
    return translate("Views", "1 trip") if trips == 1 else translate("Views", "{0} trips").format(trips)
