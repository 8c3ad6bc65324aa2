"""Every cell that caps supply, room, receiving or trips, and how much of it a plan uses."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Change, Obstacle, Place, plain, rows_of
from solver.analysis.words import counted, figure, service_name, when
from solver.plan.calls import unloading_trips
from solver.plan.decisions import decisions
from solver.plan.flows import Ends, ends, stock_flows
from solver.plan.plan import Plan
from solver.plan.records import tally
from solver.plan.routes import routes_of
from solver.scenario.scenario import Floats, Records, RouteKind, Scenario
from solver.scenario.tolerances import DUST

TRIP_LIMITS = (Obstacle.FLEET, Obstacle.MAX_TRIPS, Obstacle.ROUNDS, Obstacle.CONSIGNMENTS, Obstacle.FIRM)


@dataclass(frozen=True)
class Limit:
    obstacle: Obstacle
    owner: tuple[int, ...]  # the factory and product, the site, vehicle, service, row of Rounds or tariff
    periods: tuple[int, ...]  # those for which the cell holds
    value: float
    place: Place
    dated: bool = False

    def name(self, book: CheckedBook) -> str:
        scenario, sites, first = book.scenario, book.site_names, self.owner[0]
        match self.obstacle:
            case Obstacle.SUPPLY:
                name = f"Capacity of {sites[first]} for {scenario.products[self.owner[1]]}"
            case Obstacle.STORAGE | Obstacle.RECEIVING | Obstacle.SHELF | Obstacle.DELIVERIES:
                name = f"{self.place.column} of {sites[first]}"
            case Obstacle.FLEET:
                name = f"Trips per period of {scenario.vehicles[first]}"
            case Obstacle.MAX_TRIPS:
                name = f"Max trips of {service_name(scenario, first)}"
            case Obstacle.ROUNDS:
                terms = scenario.rounds[first]
                name = f"Max trips of {scenario.vehicles[terms.vehicle]} at {sites[terms.base]}"
            case Obstacle.CONSIGNMENTS:
                vehicle, origin, *_ = scenario.lanes[scenario.lanes["tariff"] == first][0].tolist()
                name = f"Max trips of {scenario.vehicles[vehicle]} from {sites[origin]}"
            case _:
                name = f"firm trips of {service_name(scenario, first)}"
        return f"{name} {when(scenario, *self.periods)}" if self.dated else name

    def raise_to(self, book: CheckedBook, value: float) -> Change:
        scenario, place = book.scenario, self.place
        if place.table == "Settings":
            service, period = scenario.services[self.owner[0]], self.periods[0]
            text = (
                f"Only firm trips may leave {when(scenario, period)}, which is frozen. "
                f"Add {counted(value, 'trip')} of {service_name(scenario, self.owner[0])} to Firm trips."
            )
            cells = {"Route": service.route, "Vehicle": scenario.vehicles[service.vehicle], "Trips": plain(value)}
            return Change(
                self.obstacle, text, place, "Firm trips", (), cells | {"Period": scenario.period_cell(period)}
            )
        text = f"Raise the {self.name(book)} from {figure(self.value)} to {figure(value)}."
        rows = scenario.tariffs[self.owner[0]].rows if self.obstacle is Obstacle.CONSIGNMENTS else rows_of(place.row)
        return Change(self.obstacle, text, place, place.table, rows, {place.column: plain(value)})


def list_limits(book: CheckedBook) -> list[Limit]:
    cells: defaultdict[tuple[Obstacle, tuple[int, ...], Place], list[int]] = defaultdict(list)
    for obstacle, owner, period, place in _ruling_cells(book):
        if book.number(*place) is not None:
            cells[obstacle, owner, place].append(period)
    limits = [
        Limit(obstacle, owner, tuple(periods), book.number(*place) or 0, place, _is_dated(book, place))
        for (obstacle, owner, place), periods in cells.items()
    ]
    frozen, scenario = book.period(book.setting("Frozen until")) or 0, book.scenario
    place = Place("Settings", book.setting_row("Frozen until"), "Value")
    return limits + [
        Limit(Obstacle.FIRM, (service,), (period,), 0, place, True)
        for service, period in np.argwhere(scenario.runs[:, : max(frozen, 0) + 1]).tolist()
        if scenario.services[service].kind is RouteKind.LISTED
        if book.row("Firm trips", *book.service_key(service), period) is None
    ]


def plan_usage(scenario: Scenario, plan: Plan) -> dict[Obstacle, Floats]:
    sent, shipments, loads, unmet, made = decisions(scenario, plan)
    scenario = scenario.listing(made)
    calls = unloading_trips(scenario, sent, shipments if scenario.pooled else loads)
    missed = np.bincount(scenario.order_index(unmet), unmet["quantity"], len(scenario.orders)).astype(np.float64)
    return usage(scenario, sent, shipments, missed, calls)


def usage(
    scenario: Scenario, dispatches: Records, shipments: Records, unmet: Floats, calls: Floats
) -> dict[Obstacle, Floats]:
    """What is used of each kind of limit, by its owner and period. Arrivals count where they leave less room."""
    where, quantity = ends(routes_of(scenario), shipments), shipments["quantity"]
    bought = where.origin < scenario.first_warehouse
    source = (where.origin[bought], shipments["product"][bought], where.leaves[bought])
    stored = np.zeros(scenario.storage.shape)
    stock = stock_flows(scenario, routes_of(scenario), shipments)[2]
    stored[scenario.first_warehouse : scenario.first_retailer] = np.einsum("wpt,p->wt", stock, scenario.size[:, 0])
    received = tally(scenario.receiving.shape, (where.destination, where.arrives), quantity)
    stocking = received[: scenario.first_retailer]
    stocking += np.where(stocking > 0, scenario.arrivals.sum(axis=1), 0)
    service, period, trips = dispatches["service"], dispatches["period"], dispatches["trips"]
    sent = tally(scenario.runs.shape, (service, period), trips)
    fleet = tally((len(scenario.vehicles), scenario.periods + 1), (scenario.service_vehicle[service], period), trips)
    rounds, consignments = (np.zeros((len(each), sent.shape[1])) for each in (scenario.rounds, scenario.tariffs))
    on_lanes: defaultdict[int, Floats] = defaultdict(lambda: np.zeros(sent.shape[1]))
    for at in np.unique(service).tolist():
        if (route := scenario.services[at]).kind is RouteKind.ROUND:
            rounds[route.terms] += sent[at]
        elif route.kind is RouteKind.CARRIER:
            on_lanes[route.terms] += sent[at]
    for lane, each in on_lanes.items():
        np.maximum.at(consignments, scenario.lanes["tariff"][lane], each)
    return {
        Obstacle.ROUNDS: rounds,
        Obstacle.CONSIGNMENTS: consignments,
        Obstacle.DELIVERIES: calls,
        Obstacle.SHELF: np.where(received > DUST, _on_shelves(scenario, shipments, where, unmet), 0),
        Obstacle.SUPPLY: tally(scenario.supply.shape, source, quantity[bought]),
        Obstacle.STORAGE: stored,
        Obstacle.RECEIVING: received,
        Obstacle.FLEET: fleet,
        Obstacle.MAX_TRIPS: sent,
        Obstacle.FIRM: sent,
    }


def _on_shelves(scenario: Scenario, shipments: Records, where: Ends, unmet: Floats) -> Floats:
    """[site, period]: the volume on hand at a retailer after the period's deliveries."""
    orders, shape = scenario.orders, (*scenario.pair_shape, scenario.periods + 2)
    if np.isinf(scenario.shelf).all():
        return scenario.shelf_opening
    change = tally(shape, (where.destination, shipments["product"], where.arrives), shipments["quantity"])
    gone = orders["retailer"], orders["product"], np.maximum(orders["due"] + 1, 0)
    on_hand = np.maximum((change - tally(shape, gone, orders["quantity"] - unmet)).cumsum(axis=2), 0)
    return np.einsum("spt,p->st", on_hand[:, :, :-1], scenario.size[:, 0]) + scenario.shelf_opening


def raised(scenario: Scenario, limit: Limit, value: float) -> Scenario:
    """With another value for a limit that is not about one listed route."""
    first = limit.owner[0]
    match limit.obstacle:
        case Obstacle.ROUNDS:
            rounds = tuple(
                replace(each, max_trips=value) if at == first else each for at, each in enumerate(scenario.rounds)
            )
            return replace(scenario, rounds=rounds)
        case Obstacle.CONSIGNMENTS:
            tariffs = list(scenario.tariffs)
            tariffs[first] = replace(tariffs[first], max_trips=value)
            return replace(scenario, tariffs=tuple(tariffs))
    fields = {Obstacle.FLEET: "fleet", Obstacle.SHELF: "shelf", Obstacle.DELIVERIES: "most_deliveries"}
    field = fields.get(limit.obstacle, limit.obstacle.value)
    values = getattr(scenario, field).copy()
    values[limit.owner if limit.obstacle in fields else (*limit.owner, list(limit.periods))] = value
    return replace(scenario, **{field: values})


def peak(limit: Limit, used: dict[Obstacle, Floats]) -> float:
    return float(used[limit.obstacle][limit.owner][list(limit.periods)].max())


def _is_dated(book: CheckedBook, place: Place) -> bool:
    return (
        place.table not in ("Sites", "Vehicles", "Rounds", "Rates")
        and book.keys(place.table)[place.row or 0][-1] is not None
    )


def _ruling_cells(book: CheckedBook) -> Iterator[tuple[Obstacle, tuple[int, ...], int, Place]]:
    scenario = book.scenario
    horizon = range(1, scenario.periods + 1)
    for factory, product, period in np.argwhere(np.isfinite(scenario.supply)).tolist():
        if period:
            row = book.ruling_row("Supply", "Capacity", factory, product, period)
            yield Obstacle.SUPPLY, (factory, product), period, Place("Supply", row, "Capacity")
    for obstacle, column, values, sites in (
        (Obstacle.STORAGE, "Storage capacity", scenario.storage, scenario.warehouses),
        (
            Obstacle.RECEIVING,
            "Receiving capacity",
            scenario.receiving,
            range(scenario.first_warehouse, len(scenario.sites)),
        ),
    ):
        for site, period in np.argwhere(np.isfinite(values)).tolist():
            if period and site in sites:
                special = Place("Calendar", book.row("Calendar", site, period), column)
                usual = Place("Sites", book.row("Sites", site), column)
                yield obstacle, (site,), period, usual if book.number(*special) is None else special
    for obstacle, owner, place in _steady_cells(book):
        yield from ((obstacle, (owner,), period, place) for period in horizon)
    for service, period in np.argwhere(scenario.runs & np.isfinite(scenario.max_trips)).tolist():
        key = (*book.service_key(service), period)
        row = book.ruling_row("Routes", "Max trips", *key)
        yield Obstacle.MAX_TRIPS, (service,), period, Place("Routes", row, "Max trips")
        yield Obstacle.FIRM, (service,), period, Place("Firm trips", book.row("Firm trips", *key), "Trips")


def _steady_cells(book: CheckedBook) -> Iterator[tuple[Obstacle, int, Place]]:
    """Those that hold in every period."""
    scenario = book.scenario
    for obstacle, table, column, values in (
        (Obstacle.FLEET, "Vehicles", "Trips per period", scenario.fleet),
        (Obstacle.DELIVERIES, "Sites", "Deliveries per period", scenario.most_deliveries),
        (Obstacle.SHELF, "Sites", "Shelf capacity", scenario.shelf),
    ):
        for owner in np.flatnonzero(np.isfinite(values)).tolist():
            yield obstacle, owner, Place(table, book.row(table, owner), column)
    for at, terms in enumerate(scenario.rounds):
        yield Obstacle.ROUNDS, at, Place("Rounds", terms.row, "Max trips")
    for at, tariff in enumerate(scenario.tariffs):
        if tariff.max_trips < np.inf:
            row = next(row for row in tariff.rows if book.number("Rates", row, "Max trips") is not None)
            yield Obstacle.CONSIGNMENTS, at, Place("Rates", row, "Max trips")
