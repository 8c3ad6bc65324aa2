"""Rounding cuts: the vehicles that reach a site in a span of periods come in whole numbers.

For any products, dimension and span a … b,

    Σ capacity × trips arriving in a … b  +  slack  ≥  the size of what is due in a … b,

where the slack is the size of what stood early before a, stands late after b, or goes unmet. Dividing by one vehicle's
capacity and rounding (mixed integer rounding) gives a row that fractions of trips do not keep. There are too many to
list, so those that the LP breaks are added. At a warehouse, stock takes the place of early goods, and kept shipments
that of orders.
"""

import time
from itertools import product as combinations

import numpy as np

from solver.model import cbc
from solver.model.constraints import binding_dimensions
from solver.model.program import Cut
from solver.model.round_cuts import RetailerSets
from solver.model.variables import Model
from solver.plan.records import group, tally
from solver.scenario.scenario import Flags, Floats, Ints

ROUNDS = 8
LONGEST_SPAN = 6  # besides spans that start in the first period or end in the last
LEAST_VIOLATION = 0.02  # in trips
FULL_LOADS = 1.5  # trips to a dispatch, on average
SLACK_SHARES = (np.inf, 0.3)  # a product joins a cut if its slack is at most this share of what is due


def add_rounding_cuts(
    model: Model, relaxation: cbc.Relaxation, solution: cbc.Solution, deadline: float
) -> cbc.Solution:
    """Cuts off the relaxation's solution, round after round. The cuts that end up binding join the program."""
    spans, sets, cuts = _Spans(model), RetailerSets(model), list[Cut]()
    for _ in range(ROUNDS):
        found = [] if solution.values is None else spans.broken(solution.values) + sets.broken(solution.values)
        if not found:
            break
        for cut in found:
            relaxation.add_row(cut.columns, cut.coefficients, cut.least)
        cuts += found
        solution = relaxation.solve(deadline - time.monotonic())
    if (values := solution.values) is not None:
        cuts = [cut for cut in cuts if cut.coefficients @ values[cut.columns] < cut.least + 0.1]
    terms = [(np.array([row]), cut.columns, cut.coefficients) for row, cut in enumerate(cuts)]
    model.program.add_rows(
        "rounding", {"cut": np.arange(len(cuts))}, *terms, lower=np.array([cut.least for cut in cuts])
    )
    return solution


def add_trip_counts(model: Model, values: Floats) -> None:
    """count = Σ trips of one vehicle to one site, for sites to which the LP sends several vehicles at a time.

    These rule nothing out. They give CBC something worth branching on: a half trip that it forbids on one route and day
    only moves to the next, whereas the count settles which vehicles hold the site's total.
    """
    scope = model.scope
    calls = scope.flows[group(scope.dispatch_of(scope.flows), scope.flows["destination"])[0]]
    trips = model.trips[scope.dispatch_of(calls)]
    sent, used = (np.bincount(calls["destination"], amount) for amount in (values[trips], values[trips] > 1e-6))
    busy = (sent > FULL_LOADS * used)[calls["destination"]]
    site, vehicle = calls["destination"][busy], scope.scenario.service_vehicle[calls["service"][busy]]
    first, row = group(site, vehicle)
    count = model.program.add_columns(np.zeros(len(first)), integer=True)
    terms = (row, trips[busy], 1), (np.arange(len(first)), count, -1)
    model.program.add_rows("count", {"site": site[first], "vehicle": vehicle[first]}, *terms, lower=0, upper=0)


class _Spans:
    """The model's columns, laid out by [site, product, period] for the sites that its flows reach."""

    def __init__(self, model: Model) -> None:
        scope = model.scope
        scenario, orders, flows = scope.scenario, scope.orders, scope.flows
        horizon = scenario.periods
        self._model = model
        shape = (*scenario.pair_shape, horizon + 1)
        early, late = np.full(shape, -1), np.full(shape, -1)
        due = tally(shape, (orders["retailer"], orders["product"], np.maximum(orders["due"], 1)), orders["quantity"])
        if model.early.size:
            early[orders["retailer"], orders["product"], 1:] = model.early
            late[orders["retailer"], orders["product"], 1:] = model.late
        if scenario.paper_windows:
            due -= scope.kept_in
        stocked = model.program.families["stock"].keys
        early[stocked["site"], stocked["product"], stocked["period"]] = model.stock
        due[: scenario.first_retailer, :, 1:] = -np.diff(scope.given_stock[:, :, 1:], prepend=0)
        due *= early >= 0

        sites, products = np.flatnonzero((due > 0).any(axis=(1, 2))), np.flatnonzero((due > 0).any(axis=(0, 2)))
        chosen = np.ix_(sites, products)
        self._early, self._late, due = early[chosen], late[chosen], due[chosen]
        self._shape = due.shape
        counted = np.isin(orders["retailer"], sites) & np.isin(orders["product"], products)
        orders, self._unmet = orders[counted], model.unmet[counted]
        self._order_at = (
            np.searchsorted(sites, orders["retailer"]),
            np.searchsorted(products, orders["product"]),
            np.maximum(orders["due"], 1),
        )

        first, last = (index + 1 for index in np.triu_indices(horizon))
        wanted = (last - first < LONGEST_SPAN) | (first == 1) | (last == horizon)
        self._first, self._last = first[wanted], last[wanted]
        self._due = self._over_spans(due)

        flows = flows[np.isin(flows["destination"], sites)]
        calls = flows[group(scope.dispatch_of(flows), flows["destination"])[0]]
        vehicle = scenario.service_vehicle[calls["service"]]
        self._call_at = np.searchsorted(sites, calls["destination"]), vehicle, calls["arrives"]
        self._call_trips = model.trips[scope.dispatch_of(calls)]
        used = np.unique(vehicle)
        self._roundings = [
            (scenario.size[products, dimension], scenario.capacity[:, dimension], divisor)
            for dimension in np.flatnonzero(binding_dimensions(scenario)[used].any(axis=0))
            for divisor in np.unique(scenario.capacity[used, dimension])
            if 0 < divisor < np.inf
        ]

    def _over_spans(self, amounts: Floats) -> Floats:
        running = amounts.cumsum(axis=-1)
        return running[..., self._last] - running[..., self._first - 1]

    def broken(self, values: Floats) -> list[Cut]:
        """For each site and last period, the cut that the values break most."""
        values = np.append(values, 0)  # for the column -1
        slack = values[self._early[:, :, self._first - 1]] + values[self._late[:, :, self._last]]
        slack += self._over_spans(tally(self._shape, self._order_at, values[self._unmet]))
        shape = (self._shape[0], len(self._model.scope.scenario.vehicles), self._shape[2])
        trips = self._over_spans(tally(shape, self._call_at, values[self._call_trips]))

        worst: dict[tuple[int, int], tuple[float, tuple[int, int, Floats, Floats, float]]] = {}
        for share, (size, capacity, divisor) in combinations(SLACK_SHARES, self._roundings):
            joins = (self._due > 0) & (slack / share <= self._due)
            sizes = joins * size[:, None]
            loads = (sizes * self._due).sum(axis=1) / divisor
            needed = np.ceil(loads - 1e-6)
            fraction = np.clip(loads - needed + 1, 1e-6, 1)[:, None, :]
            ratio = np.minimum(capacity / divisor, 1e9)[:, None]
            worth = np.minimum(np.floor(ratio) + np.minimum(ratio % 1 / fraction, 1), needed[:, None, :])
            weights = sizes / (fraction * divisor)
            violation = needed - (worth * trips).sum(axis=1) - (weights * slack).sum(axis=1)
            violation[fraction[:, 0] < 1e-3] = 0  # such a row would be badly scaled
            for site, span in np.argwhere(violation > LEAST_VIOLATION).tolist():
                key = site, int(self._last[span])
                if violation[site, span] > worst.get(key, (0,))[0]:
                    parts = worth[site, :, span], weights[site, :, span], float(needed[site, span])
                    worst[key] = violation[site, span], (site, span, *parts)
        return [self._cut(*parts) for _, parts in worst.values()]

    def _cut(self, site: int, span: int, worth: Floats, weights: Floats, needed: float) -> Cut:
        first, last = self._first[span], self._last[span]

        def within(at: tuple[Ints, Ints, Ints]) -> Flags:
            return (at[0] == site) & (first <= at[2]) & (at[2] <= last)

        calls, orders = within(self._call_at), within(self._order_at)
        columns = np.concatenate(
            [
                self._call_trips[calls],
                self._unmet[orders],
                self._early[site, :, first - 1],
                self._late[site, :, last],
            ]
        )
        coefficients = np.concatenate(
            [worth[self._call_at[1][calls]], weights[self._order_at[1][orders]], weights, weights]
        )
        used = (columns >= 0) & (coefficients > 0) & (self._model.program.upper[columns] > 0)
        return Cut(columns[used], coefficients[used], needed)
