"""A whole plan at once, by dynamic programming, where vehicles never fill and only the rhythm of the trips matters.

Small moves cannot change that rhythm: a trunk trip looks best on the day to which all below it have been fitted. Here
each site keeps its main source, so that the sites form trees. The best nested schedule, in which a site is served
whenever its source is, gives the trunk trips. They are then shifted one by one, each time with the best deliveries.
Limits and own stock are ignored. The searcher lays what it can of the result, and serves the rest in its usual way.
"""

import numpy as np

from solver.scenario.scenario import Flags, Floats, Ints
from solver.search.kernels.problem import NONE
from solver.search.kernels.solution import Parcel
from solver.search.local.instance import Instance
from solver.search.local.snapshot import Snapshot
from solver.search.local.transport import NAMES

ROOMY = 0.9  # the share of the offers that hold all that is ordered at their stops
KICKS, NOISE = 0.6, 0.4  # the share of later calls that start from the best schedule; the blur in the others
MOST_WORK = 1e8  # retailers × products × periods³


def suits_lot_sizing(instance: Instance) -> bool:
    p, scenario, departures = instance.problem, instance.scenario, instance.problem.departures
    work = len(scenario.retailers) * len(p.products) * p.periods**3
    if p.periods < 3 or work > MOST_WORK or not len(p.rides) or not len(scenario.orders):
        return False
    roomy, orders = np.ones(len(p.rides), bool), scenario.orders
    for name in NAMES:
        wanted = np.bincount(
            orders["retailer"], orders["quantity"] * p.products[name][orders["product"]], len(scenario.sites)
        )
        wanted[scenario.warehouses] = wanted.sum() / max(1, len(scenario.warehouses))
        largest = np.maximum.reduceat(p.offers[name], departures["first_offer"])
        roomy &= wanted[p.rides["destination"] // p.stride] <= 1.01 * largest[p.rides["departure"]]
    return bool(roomy.mean() >= ROOMY)


class LotSizing:
    """Each period axis is as long as the stride, and a site's trip is known by the period in which it arrives."""

    def __init__(self, instance: Instance, model: Snapshot) -> None:
        """Each site's source is the one that sends it most in the model."""
        self._instance, p, scenario = instance, instance.problem, instance.scenario
        self._periods, sites = np.arange(p.stride), len(scenario.sites)
        (origin, leaves), (site, arrives) = (np.divmod(p.rides[end], p.stride) for end in ("origin", "destination"))
        ridden = np.arange(p.longest_path) < model.parcels["length"][:, None]
        carried = np.bincount(model.rides[ridden], np.repeat(model.parcels["quantity"], ridden.sum(axis=1)), len(site))
        traffic = np.zeros((sites, scenario.first_retailer))
        np.add.at(traffic, (site, origin), carried + 1e-9)
        self._source = traffic.argmax(axis=1)
        self._below: dict[int, list[int]] = {each: [] for each in scenario.factories}  # sources before what they serve
        for source in (queue := list(self._below)):
            self._below[source] = np.flatnonzero((self._source == source) & traffic.any(axis=1)).tolist()
            queue += self._below[source]
        self._warehouses = [each for each in self._below if each in scenario.warehouses]

        price = np.minimum.reduceat(p.offers["price"], p.departures["first_offer"])[p.rides["departure"]]
        rides = np.flatnonzero(origin == self._source[site])
        rides = rides[np.argsort(-price[rides], kind="stable")]
        self._ride = np.full((sites, p.stride), NONE)
        self._ride[site[rides], arrives[rides]] = rides
        self._best = np.inf, np.zeros(self._ride.shape, bool)
        self._leaves, chosen = leaves[self._ride], p.rides[self._ride][:, None]
        self._trip_cost = np.where(self._ride == NONE, np.inf, price[self._ride])

        # By [site, product, period]
        self._holding = np.zeros((sites, len(p.products), 1))
        self._holding[: scenario.first_retailer, :, 0] = scenario.holding_cost
        self._carriage = chosen["unit_cost"] + chosen["held"] * self._holding[self._source]
        self._carriage += chosen["volume_cost"] * scenario.size[:, :1] + chosen["weight_cost"] * scenario.size[:, 1:2]
        self._unserved = p.orders["unmet"].max() * 2 + 1  # a unit's price where there is none
        stocks = np.where(instance.empty.stocks["left"] > 0, p.stocks["price"], self._unserved)
        self._prices = np.full(self._carriage.shape, self._unserved)
        self._prices[: scenario.first_retailer] = stocks.reshape(len(p.products), -1, p.stride).swapaxes(0, 1)

        self._orders = np.flatnonzero(
            (instance.origin != NONE) & np.isin(p.orders["node"] // p.stride, list(self._below))
        )
        orders, self._units = p.orders[self._orders], instance.empty.demands["quantity"][self._orders]
        self._demand = np.zeros(self._prices.shape)
        self._penalty = np.zeros((sites, p.stride, p.stride))  # [site, due, arrives]
        np.add.at(self._demand, (orders["node"] // p.stride, orders["product"], orders["due"]), self._units)
        at = self._periods[:, None]
        penalty = np.maximum(orders["early"] * (orders["due"] - at), orders["late"] * (at - orders["due"]))
        penalty += orders["outside"] * np.maximum(0, np.maximum(orders["earliest"] - at, at - orders["latest"]))
        penalty[(at < orders["first"]) | (at > orders["last"])] = self._unserved
        np.add.at(self._penalty, (orders["node"] // p.stride, orders["due"]), (penalty * self._units).T)

    def solve(self, random: np.random.Generator) -> Snapshot:
        """Later calls start from blurred costs, or from the best schedule so far with one topmost trip changed."""
        least, sent = self._best[0], self._best[1].copy()
        tops = [site for site in self._warehouses if self._source[site] not in self._warehouses and self._below[site]]
        if np.isfinite(least) and tops and random.random() < KICKS:
            site = tops[random.integers(len(tops))]
            options = self._options(site, sent)
            sent[site] = options[random.integers(len(options))]
            self._descend([other for other in self._warehouses if other != site], sent)
        else:
            noise, sent[:] = NOISE * np.isfinite(least) * random.random(), False
            weights = np.exp(noise * (random.normal(size=(len(sent), 1)) + random.normal(size=sent.shape) / 3))
            for site in tops:
                cuts: dict[int, tuple[Ints, Ints]] = {}
                self._nest(site, weights, cuts)
                self._send_nested(site, 0, len(self._periods), cuts, sent)
        self._descend(self._warehouses, sent)
        cost = sum(self._cost_below(site, sent[site], self._prices[self._source[site]], sent) for site in tops)
        if cost < least:
            self._best = float(cost), sent.copy()
        return self._snapshot(sent)

    def _descend(self, sites: list[int], sent: Flags) -> None:
        """Add, drop or move the trip to each warehouse that gains most, from below, until none gains."""
        gains = True
        while gains:
            gains = False
            for site in reversed(sites):
                options = self._options(site, sent)
                costs = self._cost_below(site, options, self._price_at(self._source[site], sent), sent)
                if costs.min() < costs[0] - 1e-9 * abs(costs[0]):
                    gains, sent[site] = True, options[costs.argmin()]

    def _nest(self, site: int, weights: Floats, cuts: dict[int, tuple[Ints, Ints]]) -> tuple[Floats, Floats, Ints]:
        """The least cost [a, b] of all below a site for what is due from a until before b, if each is served for a.

        Also that demand, and when the trip for each due period leaves. A warehouse's holding cost is split between the
        trip that brings the goods and the one that takes them, so that each site's part depends on its own trip alone.
        """
        count, source = len(self._periods), self._source[site]
        below, demand, needed = np.zeros((count + 1, count + 1)), self._demand[site].copy(), self._periods
        for other in self._below[site]:
            cost, more, leaves = self._nest(other, weights, cuts)
            below, demand, needed = below + cost, demand + more, np.minimum(needed, leaves)
        running = np.flatnonzero(self._ride[site] != NONE)
        arrives = running[np.maximum(np.searchsorted(running, needed, "right") - 1, 0)]
        leaves = self._leaves[site, arrives]
        bought = self._holding[source] * leaves if source in self._warehouses else self._prices[source][:, leaves]
        by_unit = bought + self._carriage[site][:, arrives] - self._holding[site] * arrives
        by_due = np.triu(by_unit.T @ demand + self._penalty[site][:, arrives].T).cumsum(axis=1)
        any_due = np.triu(np.tile(demand.any(axis=0), (count, 1))).cumsum(axis=1) > 0
        batch = below[:-1, 1:] + by_due + any_due * (weights * self._trip_cost)[site, arrives, None]
        least, cut = np.where(np.eye(count + 1), 0, np.inf), np.zeros((count + 1, count + 1), np.int64)
        for end in range(1, count + 1):
            ways = least[:end, :end] + batch[:end, end - 1]
            least[:end, end], cut[:end, end] = ways.min(axis=1), ways.argmin(axis=1)
        cuts[site] = cut, np.where(any_due, arrives[:, None], NONE)
        return np.where(np.isinf(least), 0, least), demand, leaves

    def _send_nested(self, site: int, first: int, end: int, cuts: dict[int, tuple[Ints, Ints]], sent: Flags) -> None:
        cut, arrives = cuts[site]
        while end > first and site in self._warehouses:
            start = cut[first, end]
            if arrives[start, end - 1] != NONE:
                sent[site, arrives[start, end - 1]] = True
                for other in self._below[site]:
                    self._send_nested(other, start, end, cuts, sent)
            end = start

    def _options(self, site: int, sent: Flags) -> Flags:
        """A warehouse's trips as they are, and then with one added, dropped or moved."""
        single = np.eye(len(self._periods), dtype=bool)[self._ride[site] != NONE]
        moved = np.concatenate([single[gap:] | single[:-gap] for gap in (1, 2)])
        return sent[site] ^ np.concatenate([single[:1] & False, single, moved[(moved & sent[site]).any(axis=1)]])

    def _landed(self, site: int | list[int], at_source: Floats) -> Floats:
        """[..., product, period]: a unit's price on arriving."""
        return (
            np.moveaxis(at_source[..., self._leaves[site]], -1 - np.ndim(self._leaves[site]), -2) + self._carriage[site]
        )

    def _kept(self, site: int, sent: Flags, at_source: Floats) -> Floats:
        """A unit's price on arriving, less its keep from period 0: the lowest so far is the one to take."""
        return (
            np.where(sent[..., None, :], self._landed(site, at_source), self._unserved)
            - self._holding[site] * self._periods
        )

    def _stored(self, site: int, sent: Flags, at_source: Floats) -> Floats:
        return np.minimum.accumulate(self._kept(site, sent, at_source), axis=-1) + self._holding[site] * self._periods

    def _price_at(self, site: int, sent: Flags) -> Floats:
        if site not in self._warehouses:
            return self._prices[site]
        return self._stored(site, sent[site], self._price_at(self._source[site], sent))

    def _cost_below(self, site: int, options: Flags, at_source: Floats, sent: Flags) -> Floats:
        """[option]: of a warehouse's trips, and of all below it."""
        prices, costs = self._stored(site, options, at_source), np.where(options, self._trip_cost[site], 0).sum(axis=-1)
        for other in self._below[site]:
            costs = costs + (self._cost_below(other, sent[other], prices, sent) if other in self._warehouses else 0)
        return costs + self._deliver(site, prices)[0].sum(axis=-1)

    def _deliver(self, source: int, prices: Floats, traced: bool = False) -> tuple[Floats, list[int], Ints]:
        """Wagner and Whitin's recursion for a source's retailers: their costs, they, and each due period's arrival."""
        retailers = [site for site in self._below[source] if site in self._instance.scenario.retailers]
        landed, trip_cost, steps = self._landed(retailers, prices), self._trip_cost[retailers], []
        demand, penalty = self._demand[retailers], self._penalty[retailers]
        least, ending = np.zeros(landed.shape[:-2]), np.full(trip_cost.shape, np.inf)
        for due in self._periods:
            fresh = least[..., None] + trip_cost
            continues = ending <= fresh if traced else None
            ending = (
                np.minimum(ending, fresh) + np.einsum("...rpt,rp->...rt", landed, demand[:, :, due]) + penalty[:, due]
            )
            least = ending.min(axis=-1)
            steps += [(continues, ending.argmin(axis=-1))] if traced else []
        arrives, same = np.zeros((len(retailers), len(self._periods) + 1), np.int64), np.zeros(len(retailers), bool)
        for due, (continues, best) in reversed(list(enumerate(steps))):
            arrives[:, due] = np.where(same, arrives[:, due + 1], best)
            same = continues[np.arange(len(retailers)), arrives[:, due]]
        return least, retailers, arrives[:, :-1]

    def _snapshot(self, sent: Flags) -> Snapshot:
        p = self._instance.problem
        came = np.zeros(self._prices.shape, np.int64)  # when the goods arrived that leave, or are due, in a period
        for site in self._below:
            if site in self._warehouses:
                kept = self._kept(site, sent[site], self._price_at(self._source[site], sent))
                came[site] = np.maximum.accumulate(
                    (kept == np.minimum.accumulate(kept, axis=1)) * self._periods, axis=1
                )
            if self._below[site]:
                _, retailers, arrives = self._deliver(site, self._price_at(site, sent), traced=True)
                came[retailers], sent[retailers] = arrives[:, None], True
        parcels, backwards = Parcel.zeros(len(self._orders)), np.zeros((len(self._orders), p.longest_path), np.int32)
        parcels["order"], parcels["quantity"], node = self._orders, self._units, p.orders["node"][self._orders]
        for hop in range(p.longest_path):
            site = node // p.stride
            arrives = came[site, p.orders["product"][self._orders], node % p.stride]
            backwards[:, hop] = ride = self._ride[site, arrives]
            rides = sent[site, arrives] & (ride != NONE)
            node, parcels["length"] = np.where(rides, p.rides["origin"][ride], node), parcels["length"] + rides
        parcels["source"], bought = node, node < p.first_warehouse
        forwards = np.maximum(parcels["length"][:, None] - 1 - np.arange(p.longest_path), 0)
        return Snapshot(parcels[bought], np.take_along_axis(backwards, forwards, axis=1)[bought], np.zeros(0))
