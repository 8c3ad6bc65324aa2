"""A scenario laid out for the compiled search for deliveries, with nothing planned yet."""

from dataclasses import dataclass

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records, Scenario
from solver.search.round_kernels.problem import NEVER, NONE, Hours, Problem, Site
from solver.search.round_kernels.ruin import Ruin
from solver.search.round_kernels.scratch import Scratch
from solver.search.round_kernels.serving import CHOICES
from solver.search.round_kernels.solution import Day, Solution
from solver.search.rounds.bundles import SIZES, make_bundles
from solver.search.rounds.services import PLENTY, Services, lay_out_services
from solver.search.rounds.stock import Goods, appraise_goods

NEIGHBOURS = 64
LONG_DAY = 1e7  # minutes. It stands for never closing, and is small enough to add to without losing a millionth
SPARE_DROPS = 2000
MANY_LOADS, MOST_LOADS = 20_000, 250_000  # that there is room for: if larger vehicles exist, and in any case
BLOCK = 256  # rows of km that are worked out at a time, to keep memory down


@dataclass(frozen=True)
class Layout:
    scenario: Scenario
    services: Services
    goods: Goods
    problem: Problem
    empty: Solution  # never searched on: a searcher takes a copy


def lay_out(scenario: Scenario) -> Layout:
    km, minutes, far = _legs(scenario)
    services = lay_out_services(scenario, km, far)
    goods = appraise_goods(scenario, services.bases, _expected(scenario, services))
    bundles, lines, fits, prices = make_bundles(scenario, goods)
    sites, neighbours = _sites(scenario, services, bundles, km), _neighbours(scenario, bundles, km)
    typical = {name: bundles[name].mean() if len(bundles) else 0.0 for name in SIZES}
    problem = Problem(
        stride=scenario.periods + 1,
        places=len(km),
        vehicles=len(scenario.vehicles),
        bases=len(services.bases),
        products=len(scenario.products),
        ranks=neighbours.shape[1],
        least=1 if scenario.whole_units else 1e-5 * min(1.0, lines["units"].min(initial=1)),
        whole_units=scenario.whole_units,
        restricted=not fits.all() or (bundles["locked_to"] != NONE).any(),
        given_minutes=len(minutes) > 0,
        **{f"per_{name}": 1 / size if size else 0.0 for name, size in typical.items()},
        sites=sites,
        hours=_hours(scenario, len(km)),
        km=km,
        km_back=km if np.array_equal(km, km.T) else km.T,
        minutes=minutes,
        neighbours=neighbours,
        services=services.services,
        families=services.families,
        departures=services.departures,
        bands=services.bands,
        ways=services.ways,
        bundles=bundles,
        lines=lines,
        fits=fits,
        prices=prices,
    )
    _set_fines(scenario, problem, far)
    return Layout(scenario, services, goods, problem, _empty(scenario, services, goods, problem))


def make_scratch(layout: Layout) -> Scratch:
    p, s = layout.problem, layout.empty
    most = np.bincount(p.bundles["site"], minlength=1).max()
    return Scratch(
        log=6 * len(s.trips),
        touched=len(s.trips),
        waiting=len(p.sites) + 1,
        queued=len(p.sites),
        servings=len(p.sites),
        chosen=len(p.ways) + 1,
        items=most + 1,
        cuts=most + 2,
        choices=CHOICES,
        ruins=len(Ruin),
        focus=len(p.bundles),
        kept=len(s.drops),
        written=len(s.drops),
        net=p.bases * p.products * p.stride,
        **dict.fromkeys(("changed", "amounts"), 4 * len(p.lines) + 4 * len(s.drops)),
    )


def _legs(scenario: Scenario) -> tuple[Floats, Floats, float]:
    """Km and any given minutes by place, and the km that stand for a leg that cannot be driven."""
    count = len(scenario.sites) if scenario.rounds else 0
    given = count > 0 and np.isfinite(scenario.roads.minutes).any()
    km, minutes = np.zeros((count + 1, count + 1)), np.zeros((count + 1, count + 1) if given else 0)
    for start in range(0, count, BLOCK):
        rows = np.arange(start, min(count, start + BLOCK))
        km[rows, :count], stated = scenario.roads.legs(rows[:, None], np.arange(count))
        if given:
            minutes[rows, :count] = np.nan_to_num(stated, nan=-1)
    impossible = np.isinf(km)
    km[impossible] = 0
    far = 2 * km.max(axis=1).sum() + 2
    km[impossible] = far
    return km, minutes, float(far)


def _hours(scenario: Scenario, places: int) -> Records:
    hours = Hours.zeros((2, places))
    hours["closes"] = LONG_DAY
    hours["stop_minutes"][:, :-1] = scenario.stop_minutes[: places - 1]
    hours["opens"][0, :-1] = scenario.opens[: places - 1]
    hours["closes"][0, :-1] = np.minimum(scenario.closes[: places - 1], LONG_DAY)
    return hours


def _first_bases(scenario: Scenario, services: Services) -> Ints:
    """[site]: the base of its first way, which is the nearest if it has rounds; 0 if it has no way."""
    first = np.zeros(len(scenario.sites), np.int64)
    first[services.way_sites[::-1]] = services.families["base"][services.ways["family"][::-1]]
    return first


def _expected(scenario: Scenario, services: Services) -> Floats:
    expected, orders = np.zeros((max(1, len(services.bases)), len(scenario.products))), scenario.orders
    np.add.at(expected, (_first_bases(scenario, services)[orders["retailer"]], orders["product"]), orders["quantity"])
    return expected[: len(services.bases)]


def _sites(scenario: Scenario, services: Services, bundles: Records, km: Floats) -> Records:
    sites, index = Site.zeros(len(scenario.sites)), np.arange(len(scenario.sites))
    for name, owners in (("bundle", bundles["site"]), ("way", services.way_sites)):
        sites[f"first_{name}"], sites[f"end_{name}"] = (
            np.searchsorted(owners, index),
            np.searchsorted(owners, index + 1),
        )
    sites["whole_orders"], sites["has_shelf"] = scenario.whole_orders, np.isfinite(scenario.shelf)
    if scenario.rounds and len(services.bases):
        sites["remoteness"] = km[services.bases[_first_bases(scenario, services)], index]
    return sites


def _neighbours(scenario: Scenario, bundles: Records, km: Floats) -> Ints:
    """Without rounds there is no distance, and a retailer's neighbours are those listed after it."""
    served = np.unique(bundles["site"])
    count = min(len(served), NEIGHBOURS)
    neighbours = np.zeros((len(scenario.sites), count), np.int64)
    neighbours[served] = served[(np.arange(len(served))[:, None] + np.arange(count)) % max(1, len(served))]
    for start in range(0, len(served) if scenario.rounds else 0, BLOCK):
        rows = served[start : start + BLOCK]
        apart = km[rows][:, served] + km[:, rows][served].T
        apart[np.arange(len(rows)), start + np.arange(len(rows))] = -1
        near = np.argpartition(apart, count - 1, axis=1)[:, :count]
        neighbours[rows] = served[np.take_along_axis(near, np.take_along_axis(apart, near, 1).argsort(axis=1), 1)]
    return neighbours


def _set_fines(scenario: Scenario, p: Problem, far: float) -> None:
    """Leaving open what must be served costs more than any way of serving it, even in many trips."""
    services, departures, bands, lines = p.services, p.departures, p.bands, p.lines
    by_trip = departures["price"][departures["price"] < NEVER].max(initial=0) + services["stop_cost"].max(initial=0)
    by_trip += 3 * services["km_cost"].max(initial=0) * p.km[p.km < far].max(initial=0)
    by_trip += 2 * np.maximum(bands["minimum"], bands["price"] + bands["rate"] * bands["up_to"]).max(initial=0)
    p.fine = 4 * by_trip + 1
    outside = scenario.outside_penalty if np.isfinite(scenario.outside_penalty) else 0
    prices = p.prices[: p.products * p.bases * p.stride]
    by_unit = np.abs(prices[prices < NEVER]).max(initial=0) + departures["unit_cost"].max(initial=0)
    by_unit += (np.maximum(lines["early"], lines["late"]) + outside) * scenario.periods
    by_unit += sum(departures[f"{name}_cost"].max(initial=0) * lines[name] for name in SIZES[:2])
    fills = [lines[name] / services[name][services[name] > 0].min(initial=NEVER) for name in SIZES]
    owner = np.repeat(np.arange(len(p.bundles)), p.bundles["end_line"] - p.bundles["first_line"])
    required = ~p.bundles["optional"][owner]
    # Supply, a dock or a shelf may let only a little through on each day of the window.
    site, days = p.bundles["site"], np.maximum(p.bundles["latest"] - p.bundles["earliest"] + 1, 1)
    trickles = (p.bundles["stock"] != NONE) | np.isfinite(scenario.dock[site]).any(axis=1) | p.sites["has_shelf"][site]
    trips = np.where(trickles, days, 1) / p.bundles["units"]
    by_unit = 2 * by_unit + p.fine * np.maximum.reduce([*fills, trips[owner]])
    lines["unmet"][required] = by_unit[required]
    p.bundles["unmet"] = np.bincount(owner, lines["unmet"] * lines["units"], len(p.bundles))


def _room_for_drops(p: Problem) -> int:
    """For every bundle in two parts, and for the many that a small vehicle, supply, dock or band may cut one into."""
    bundles, services = p.bundles, p.services
    parts = bundles["units"] / p.least

    def loads(capacities: list[float]) -> float:
        fills = [bundles[name] / capacity for name, capacity in zip(SIZES, capacities, strict=True)]
        return float(np.minimum(np.maximum.reduce(fills), parts).sum())

    on_smallest = loads([services[name][services[name] > 0].min(initial=NEVER) for name in SIZES])
    on_largest = loads([services[name].max(initial=0) or NEVER for name in SIZES])
    needed = min(on_smallest, MANY_LOADS + 2 * on_largest, MOST_LOADS)
    return int(2 * (len(bundles) + needed) + min(parts.sum(), SPARE_DROPS)) + 64


def _empty(scenario: Scenario, services: Services, goods: Goods, p: Problem) -> Solution:
    bundles, days = p.bundles, Day.zeros(scenario.closed.shape)
    days["stops"], days["dock"] = NONE, np.minimum(scenario.dock, NEVER)
    days["calls"] = np.where(scenario.closed, 0, np.minimum(scenario.most_deliveries, PLENTY)[:, None])
    days["shelf"] = np.minimum(scenario.shelf[:, None] * (1 + 1e-9) - scenario.shelf_opening, NEVER)

    drops = _room_for_drops(p)
    trips = drops + 64
    s = Solution(
        short=np.count_nonzero(~bundles["optional"]),
        free_stop=2 * trips,
        trips=trips,
        **dict.fromkeys(("stops", "calls", "ahead", "behind"), 2 * trips + drops),
        drops=drops,
        progress=len(bundles),
        days=days,
        stocks=goods.stocks,
        first_trips=np.full(len(services.families) * p.stride, NONE),
        dry=p.bases * p.stride,
        spare=services.spare,
    )
    for table in (s.trips, s.stops, s.drops):
        table["next"] = np.append(np.arange(1, len(table)), NONE)
    s.calls["trip"][: 2 * trips] = np.arange(2 * trips) // 2
    s.progress["drops"], s.progress["urgency"] = NONE, 1
    return s
