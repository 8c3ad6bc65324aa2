"""What goods are taken to cost at each base, and the limits on them that hold whatever the trunk trips are."""

from dataclasses import dataclass

import numpy as np

from solver.scenario.pricing import lane_capacity, quote
from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario
from solver.search.round_kernels.problem import NEVER
from solver.search.round_kernels.solution import Stock


@dataclass(frozen=True)
class Goods:
    prices: Floats  # [product, base, period]; infinite where there are none
    scarce: Flags  # [product]: a limit may bind
    stocks: Records  # [scarce product, base and then all, period]
    may_run_out: bool  # stock can be replaced by hauling, so its price depends on how much is taken
    needs_trunk: bool  # the prices or the limits are not the whole truth


def appraise_goods(scenario: Scenario, bases: Ints, expected: Floats) -> Goods:
    """`expected[base, product]` is about what each base will deliver in all."""
    first, last, periods = scenario.first_warehouse, scenario.first_retailer, scenario.periods
    held = scenario.arrivals.cumsum(axis=2) + scenario.opening_stock[:, :, None]
    floor = scenario.stock_floor if np.isinf(scenario.safety_penalty) else np.zeros_like(held)
    usable = _least_from_then_on(held - floor)

    # Stock is paid for already, and taking it saves its keep; but where it will run out, a unit costs its replacement.
    from_stock = np.where(
        usable > 0, -scenario.holding_cost[:, :, None] * (periods + 1 - np.arange(periods + 1)), np.inf
    )
    wanted = np.zeros(held.shape[:2]) + expected.sum(axis=0)
    wanted[bases] = expected
    ample = (_least_from_then_on(held - scenario.stock_floor)[:, :, -1] >= wanted) & (wanted > 0)
    prices = np.where(ample[:, :, None], from_stock, np.inf)
    prices[:first] = np.where(scenario.supply > 0, scenario.price, np.inf)
    hauls = [] if scenario.unlimited_stock else _hauls(scenario)
    _spread(scenario, prices, hauls)
    later = np.where(np.isfinite(prices[:, :, -1:]), _least_from_then_on(prices), from_stock)
    prices = np.where(np.isinf(prices) & (usable > 0), later, prices)
    supplied = _spread(scenario, prices, hauls)

    quota = np.full(held.shape, np.inf)
    quota[:first] = scenario.supply
    spare = np.where(supplied, np.inf, _least_from_then_on(np.where(supplied, np.inf, held - floor)))
    spare[:first] = np.inf
    in_all = scenario.supply.cumsum(axis=2).sum(axis=0) + (held - floor).sum(axis=0)
    limits = Stock.zeros((len(scenario.products), len(bases) + 1, periods + 1))
    limits["quota"][:, :-1], limits["spare"][:, :-1] = quota[bases].swapaxes(0, 1), spare[bases].swapaxes(0, 1)
    limits["spare"][:, -1] = in_all if hauls else np.inf
    prices = prices[bases].swapaxes(0, 1)
    prices[:, :, 0] = np.inf

    demand = np.bincount(scenario.orders["product"], scenario.orders["quantity"], len(scenario.products))[:, None, None]
    tight = (np.minimum(limits["quota"], limits["spare"])[:, :-1] < demand) & np.isfinite(prices)
    scarce = tight.any(axis=(1, 2)) | (limits["spare"][:, -1, 1:] < _most_by_then(scenario)[:, 1:]).any(axis=1)
    stocks = limits[scarce]
    for name in ("quota", "spare"):
        stocks[name] = np.clip(stocks[name], 0, NEVER)

    stored = np.einsum("spt,p->st", held, scenario.size[:, 0])[first:, 1:] > scenario.storage[first:last, 1:]
    ruled = stored.any() or (held < floor).any() or (scenario.stock_floor > floor).any()
    return Goods(prices, scarce, stocks, bool(hauls and (usable[bases] > 0).any()), bool(hauls or ruled))


def _least_from_then_on(values: Floats) -> Floats:
    return np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1]


def _most_by_then(scenario: Scenario) -> Floats:
    """[product, period]: the units that could have left the bases by then, even on the slowest last leg."""
    slowest = max(
        (
            *(terms.transit for terms in scenario.rounds),
            *(tariff.transit for tariff in scenario.tariffs),
            *(route.offsets[-1] for route in scenario.services if max(route.stops) >= scenario.first_retailer),
        ),
        default=0,
    )
    units, leaves = np.zeros((len(scenario.products), scenario.periods + 1)), scenario.order_periods[0] - slowest
    np.add.at(units, (scenario.orders["product"], np.clip(leaves, 1, scenario.periods)), scenario.orders["quantity"])
    return units.cumsum(axis=1)


def _hauls(scenario: Scenario) -> list[tuple[int, int, int, int, Floats]]:
    """Each way into a warehouse: when it arrives, where, from where, when it leaves, and a unit's cost if full."""
    volume, weight, _ = scenario.size.T
    cheapest: dict[tuple[int, int, int, int], Floats] = {}

    def offer(key: tuple[int, int, int, int], vehicle: int, capacity: Floats, price: float, by_unit: Floats) -> None:
        arrives, destination, origin, leaves = key
        fill = np.divide(scenario.size, np.maximum(capacity, 1e-30)).max(axis=1)
        cost = price * fill + by_unit + scenario.handling_cost[destination] * volume
        cost += scenario.holding_cost[origin] * (arrives - leaves)
        cost[~scenario.carries[vehicle] | (scenario.whole_units & (fill > 1 + 1e-9))] = np.inf
        cheapest[key] = np.minimum(cheapest.get(key, np.inf), cost)

    rides = scenario.rides[scenario.rides["destination"] < scenario.first_retailer]
    for service, period, _, _, origin, leaves, destination, arrives in rides.tolist():
        at, vehicle = (service, period), scenario.services[service].vehicle
        by_unit = scenario.unit_cost[at] + scenario.volume_cost[at] * volume + scenario.weight_cost[at] * weight
        offer(
            (arrives, destination, origin, leaves), vehicle, scenario.capacity[vehicle], scenario.trip_cost[at], by_unit
        )
    for lane in np.flatnonzero(scenario.lanes["destination"] < scenario.first_retailer).tolist():
        vehicle, origin, destination, tariff = scenario.lanes[lane].tolist()
        capacity, transit = lane_capacity(scenario, lane), scenario.tariffs[tariff].transit
        by_weight = scenario.carriers[vehicle].by_weight
        price = quote(scenario, lane, 0 if by_weight else capacity[0], capacity[1] if by_weight else 0).price
        for leaves in range(scenario.frozen_until + 1, scenario.periods - transit + 1):
            if not (scenario.closed[origin, leaves] or scenario.closed[destination, leaves + transit]):
                offer((leaves + transit, destination, origin, leaves), vehicle, capacity, price, 0 * volume)
    return [(*key, cheapest[key]) for key in sorted(cheapest)]


def _spread(scenario: Scenario, prices: Floats, hauls: list[tuple[int, int, int, int, Floats]]) -> Flags:
    """Lower the prices along the hauls and by keeping goods. Returns where and when hauled goods can be on hand."""
    first, hauled = scenario.first_warehouse, np.full(prices.shape, np.inf)
    for _ in range(len(scenario.warehouses) + 1 if hauls else 0):
        before = np.isfinite(hauled).sum(), hauled[np.isfinite(hauled)].sum()
        for arrives, destination, origin, leaves, cost in hauls:
            cell = hauled[destination, :, arrives]
            np.minimum(cell, np.minimum(prices[origin, :, leaves], hauled[origin, :, leaves]) + cost, out=cell)
        for period in range(2, scenario.periods + 1):
            hauled[:, :, period] = np.minimum(hauled[:, :, period], hauled[:, :, period - 1] + scenario.holding_cost)
        if before == (np.isfinite(hauled).sum(), hauled[np.isfinite(hauled)].sum()):
            break
    prices[first:] = np.minimum(prices, hauled)[first:]
    return np.isfinite(hauled)
