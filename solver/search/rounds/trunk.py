"""Supply, stock and trunk trips for what the deliveries take from their bases, planned by the search for listed routes.

That search sees a scenario in which each base has a counter: a retailer that it serves at no cost, and that orders
each product in each period.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.plan.decisions import Decisions, decisions
from solver.plan.plan import SHIPMENT, Plan
from solver.scenario.scenario import ORDER, Flags, Floats, Ints, Records, RouteKind, Scenario, Service
from solver.search.local.instance import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.tracing import trace_decisions


class Trunk:
    def __init__(self, scenario: Scenario, bases: Ints, draws: Floats, seed: int) -> None:
        """`draws[base, product, period]` need only be typical."""
        first = scenario.first_retailer
        rides = scenario.rides[scenario.rides["destination"] < first]
        self._scenario, self.services = scenario, np.unique(rides["service"])
        self._lanes = np.flatnonzero(scenario.lanes["destination"] < first)
        demand = np.bincount(scenario.orders["product"], scenario.orders["quantity"], len(scenario.products))
        instance = lay_out(self._with_counters(bases, draws[:, :, 1:].ravel()), demand.astype(float))
        self.searcher, self._shape = Searcher(instance, seed), draws[:, :, 1:].shape

    @property
    def unserved(self) -> Floats:
        """[base, product, period]"""
        return np.pad(self.searcher.unserved.reshape(self._shape), ((0, 0), (0, 0), (1, 0)))

    def construct(self, draws: Floats) -> None:
        self.searcher.construct(draws[:, :, 1:].ravel())
        self.refocus()

    def adopt(self, plan: Plan, draws: Floats) -> None:
        """Supply the draws by a plan's trunk trips, as far as they still serve."""
        instance, known = self.searcher.instance, len(self._scenario.services)
        sent, goods, _, _, made = decisions(self._scenario, plan)
        number = np.full(known + len(made), -1)
        number[self.services] = np.arange(len(self.services))
        lanes = {int(self._lanes[route.terms]): at for at, route in enumerate(instance.made)}
        for at, route in enumerate(made, known):
            if route.kind is RouteKind.CARRIER and route.terms in lanes:
                number[at] = len(self.services) + self._shape[0] + lanes[route.terms]
        base, product, period = np.nonzero(draws)
        handed = np.zeros(len(base), SHIPMENT)
        handed["service"], handed["period"], handed["alight"] = len(self.services) + base, period, 1
        handed["product"], handed["quantity"] = product, draws[base, product, period]
        quantities = instance.empty.demands["quantity"].copy()
        quantities[instance.origin >= 0] = draws[:, :, 1:].ravel()[instance.origin[instance.origin >= 0]]
        goods = np.concatenate([_renumbered(goods, number), handed])
        given = Decisions(_renumbered(sent, number), goods, goods[:0], np.zeros(0, ORDER), ())
        self.searcher.restore(trace_decisions(instance, given, quantities))
        self.refocus()

    def follow(self, draws: Floats) -> None:
        """Supply other draws, with as little change as can be."""
        changes = draws[:, :, 1:].ravel() - self.searcher.quantities
        changed = np.flatnonzero(np.abs(changes) > 1e-9)
        self.searcher.resize(changed, changes[changed], np.inf)
        self.refocus()

    def grant(self, cells: Ints, changes: Floats, leeway: float) -> bool:
        return self.searcher.resize(cells, changes, leeway) is not None

    def refocus(self) -> None:
        self.searcher.focus(self.searcher.solution.demands["quantity"] > 0)

    def fleet_used(self) -> Floats:
        """[vehicle, period]: the trips that are not firm."""
        return self.searcher.fleet_used()[:-1] - self._firm

    def limit_fleet(self, trips: Floats) -> None:
        self.searcher.limit_fleet(np.vstack([trips + self._firm, np.full(trips.shape[1], np.inf)]))

    def trips(self) -> Floats:
        """[service of the scenario, period]: the trips booked."""
        offers, sent = (
            self.searcher.instance.transport.offer_of[: len(self.services)],
            np.zeros(self._scenario.runs.shape),
        )
        sent[self.services] = np.where(offers >= 0, np.append(self.searcher.solution.trips, 0)[offers], 0)
        return sent

    def decisions(self) -> Decisions | None:
        """In the scenario's own numbering, without the counters. None if some goods cannot be packed."""
        if (found := self.searcher.records()) is None:
            return None
        made = tuple(replace(route, terms=int(self._lanes[route.terms])) for route in found.made)
        counters = np.full(self._shape[0], -1)
        number = np.concatenate([self.services, counters, len(self._scenario.services) + np.arange(len(made))])
        sent, goods, loads = (_renumbered(records, number) for records in found[:3])
        return Decisions(sent, goods, loads, np.zeros(0, ORDER), made)

    def _with_counters(self, bases: Ints, quantities: Floats) -> Scenario:
        """The last site stands for every real retailer on a trunk route, and is always closed."""
        given, count, listed = self._scenario, len(bases), self.services
        first, vehicle = given.first_retailer, len(given.vehicles)

        def sites(values: np.ndarray, rest: object) -> Any:
            return np.concatenate([values[:first], np.full((count + 1, *values.shape[1:]), rest, values.dtype)])

        def services(values: np.ndarray, rest: object) -> Any:
            counters = np.full((count, given.periods + 1), rest, values.dtype)
            counters[:, 0] = 0
            return np.concatenate([values[listed], counters])

        def trunk_route(route: Service) -> Service:
            terms = int(np.searchsorted(self._lanes, route.terms)) if route.kind is RouteKind.CARRIER else route.terms
            return replace(
                route, stops=tuple(min(site, first) + count * (site >= first) for site in route.stops), terms=terms
            )

        closed: Flags = sites(given.closed, False)
        closed[-1] = True
        orders = np.zeros(len(quantities), ORDER)
        base, product, period = np.indices((count, len(given.products), given.periods)).reshape(3, -1)
        orders["retailer"], orders["product"], orders["due"] = first + base, product, period + 1
        orders["quantity"] = quantities
        self._firm = np.zeros((vehicle, given.periods + 1))
        np.add.at(self._firm, given.service_vehicle[listed], given.firm_trips[listed])
        counters = (Service(f"{at}", vehicle, (int(base), first + at), (0, 0)) for at, base in enumerate(bases))
        return replace(
            given,
            paper_windows=False,
            outside_penalty=np.inf,
            sites=given.sites[:first] + ("",) * (count + 1),
            closed=closed,
            admits=np.column_stack([sites(given.admits, True), np.ones(len(closed), bool)]),
            **{name: sites(getattr(given, name), np.inf) for name in _NO_LIMIT_AT_COUNTERS},
            **{name: sites(getattr(given, name), 0) for name in _ZERO_AT_COUNTERS},
            vehicles=(*given.vehicles, ""),
            capacity=np.vstack([given.capacity, np.full(3, np.inf)]),
            fleet=np.append(given.fleet, np.inf),
            carries=np.vstack([given.carries, np.ones(len(given.products), bool)]),
            rounds=(),
            lanes=given.lanes[self._lanes],
            services=(*(trunk_route(given.services[index]) for index in listed), *counters),
            runs=services(given.runs, True),
            max_trips=services(given.max_trips, np.inf),
            **{name: services(getattr(given, name), 0) for name in _ZERO_FOR_COUNTERS},
            orders=orders,
            order_unmet=np.full(len(orders), np.inf),
            order_lines=given.order_lines[:0],
            locks=given.locks[:0],
        )


def _renumbered(records: Records, number: Ints) -> Records:
    """Without those whose service has no new number."""
    records = records[number[records["service"]] >= 0]
    records["service"] = number[records["service"]]
    return records


_NO_LIMIT_AT_COUNTERS = "storage", "receiving", "closes", "most_deliveries", "shelf"
_ZERO_AT_COUNTERS = (
    *("coordinates", "opens", "stop_minutes", "shelf_opening", "handling_cost", "whole_orders"),
    *("early_window", "late_window", "early_penalty", "late_penalty"),
)
_ZERO_FOR_COUNTERS = "trip_cost", "unit_cost", "volume_cost", "weight_cost", "firm_trips"
