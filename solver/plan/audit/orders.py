"""The rules of the orders: windows, unmet demand, shelves, whole orders and locks."""

from collections import Counter
from typing import Any

import numpy as np

from solver.plan.audit.goods import site_limit
from solver.plan.audit.replay import Fault, Replay, distinct, figure, identity, over, sums
from solver.scenario.scenario import Flags, Floats, Ints, Records

SLIVER = 1e-6  # of a unit: less is no part of an order


def orders(replay: Replay) -> None:
    totals = _Totals(replay, _net_orders(replay))
    totals.windows()
    if np.isfinite(replay.scenario.shelf).any():
        totals.shelves()
    if replay.scenario.whole_orders.any():
        totals.whole_orders()


def of_order(replay: Replay, order: Any, what: str, column: str, period: Any = 0, goods: bool = True) -> Fault:
    """`order` has a retailer, a product and a due period. Without `goods` the fault is about all its products."""
    scenario = replay.scenario
    retailer, product, due = (int(order[name]) for name in ("retailer", "product", "due"))

    def rows(records: Records, exact: bool) -> Ints:
        low, high = np.searchsorted(records["retailer"], [retailer, retailer + 1])
        mine = records[low:high]
        return low + np.flatnonzero((mine["due"] == due) & ((mine["product"] == product) | (not exact)))

    numbers = list(dict.fromkeys(filter(None, (scenario.order_labels[at] for at in rows(scenario.order_lines, goods)))))
    name = (
        f"Order{'s' * (len(numbers) > 1)} {', '.join(numbers[:3])}{', …' * (len(numbers) > 3)}"
        if numbers
        else "The order"
    )
    of = f" of {replay.products[product]}" if goods else ""
    text = f"{name}{of} for {replay.sites[retailer]}, due {replay.when(due)}: {what}"
    index = int(next(iter(rows(scenario.orders, True)), -1))
    return Fault(text, column, period=int(period), site=retailer, product=product if goods else -1, order=index)


def _net_orders(replay: Replay) -> Records:
    """The orders less what the plan leaves unmet, sorted by retailer, product and due period."""
    scenario, unmet = replay.scenario, replay.plan.unmet
    if not len(unmet):
        return scenario.orders
    both, count = np.concatenate([scenario.orders, unmet]), len(scenario.orders)
    both["quantity"][count:] *= -1
    first, order = distinct(both["due"], both["retailer"] * len(scenario.products) + both["product"])
    net, price = both[first], np.zeros(len(first))
    net["quantity"], price[order[:count]] = np.bincount(order, both["quantity"]), scenario.order_unmet
    price = price[order[count:]]

    def forbidden(at: int) -> Fault:
        what = f"{figure(unmet['quantity'][at])} are not delivered, which is not allowed without an Unmet penalty"
        return of_order(replay, unmet[at], what, "Unmet penalty")

    replay.forbid(np.isinf(price), forbidden)
    replay.costs["penalties"] += unmet["quantity"] @ np.where(np.isinf(price), 0, price)
    replay.forbid(
        over(-net["quantity"], 0),
        lambda at: of_order(replay, net[at], "more is unmet than the Quantity ordered", "Quantity"),
    )
    return net


class _Totals:
    """Running totals, with a row for each retailer and product that has orders or deliveries."""

    def __init__(self, replay: Replay, orders: Records) -> None:
        self.replay, self.orders = replay, orders
        scenario, goods = replay.scenario, replay.goods
        final = replay.destination >= scenario.first_retailer
        site = np.concatenate([orders["retailer"], replay.destination[final]])
        product = np.concatenate([orders["product"], goods["product"][final]])
        first, row = distinct(site * len(scenario.products) + product)
        self.site, self.product, self.row = site[first], product[first], row[: len(orders)]
        self.early, self.late = (
            each[self.site, self.product] for each in (scenario.early_window, scenario.late_window)
        )

        # The time axis starts as far back as a Late window can see overdue orders; older ones share its first column.
        seen = np.unique(orders["due"][(orders["due"] < 1) & (orders["due"] >= -self.late.max(initial=0))])
        self.axis = np.concatenate([[np.iinfo(np.int64).min], seen, np.arange(1, scenario.periods + 1)])
        wanted = sums((len(first), len(self.axis)), (self.row, self.column(orders["due"])), orders["quantity"])
        self.due = np.cumsum(wanted, axis=1)
        at = row[len(orders) :], replay.arrives[final]
        self.came = np.cumsum(sums((len(first), scenario.periods + 1), at, goods["quantity"][final]), axis=1)

    def column(self, period: Ints) -> Ints:
        return np.searchsorted(self.axis, period, side="right") - 1

    def due_by(self, period: Ints) -> Floats:
        """[row, period]"""
        return np.take_along_axis(self.due, self.column(period), 1)

    def spans(self, chosen: Flags) -> tuple[Records, Ints, Floats, Floats]:
        """Deliveries serve the earliest due first. Some rows' orders, their rows, and the units from and to."""
        here = chosen[self.row] & (self.orders["quantity"] > SLIVER)
        orders, row = self.orders[here], self.row[here]
        place = np.arange(len(row)) - np.searchsorted(row, row)
        _, compact = distinct(row)
        table = sums((len(row) and compact[-1] + 1, place.max(initial=0) + 1), (compact, place), orders["quantity"])
        end = table.cumsum(axis=1)[compact, place]
        return orders, row, end - orders["quantity"], end

    def windows(self) -> None:
        replay, scenario = self.replay, self.replay.scenario
        now, wider = np.arange(1, scenario.periods + 1)[None, :], int(scenario.paper_windows)
        came, due, total = self.came[:, 1:], self.due_by(now), self.due[:, -1]
        may = self.due_by(now + self.early[:, None]) + wider * (due - self.due_by(now - 1))
        must = self.due_by(now - self.late[:, None] - wider)
        for excess, price in ((came - due, scenario.early_penalty), (due - came, scenario.late_penalty)):
            replay.costs["penalties"] += np.maximum(excess, 0).sum(axis=1) @ price[self.site, self.product]
        told = np.zeros(len(total), bool)
        if np.isfinite(scenario.outside_penalty):
            outside = np.maximum(came - may, 0) + np.maximum(must - came, 0)
            replay.costs["penalties"] += scenario.outside_penalty * outside.sum()
        else:
            self._too_early(over(np.minimum(came, total[:, None]), may))
            told |= over(must, came).any(axis=1)
            self._too_late(told)

        def differs(row: int) -> Fault:
            what = f"{figure(came[row, -1])} have been delivered by the end, but the Quantity in Demand is "
            return replay.of_site(
                self.site[row], scenario.periods, what + figure(total[row]), "Quantity", product=self.product[row]
            )

        replay.forbid(over(came[:, -1], total) | (over(total, came[:, -1]) & ~told), differs)

    def _too_early(self, broken: Flags) -> None:
        if not broken.any():
            return
        orders, row, start, _ = self.spans(broken.sum(axis=1) > 0)
        period = np.arange(1, broken.shape[1] + 1)
        ahead = broken[row] & (self.came[row, 1:] > start[:, None] + SLIVER)
        ahead &= period < (orders["due"] - self.early[row])[:, None]

        def describe(at: int) -> Fault:
            first = int(ahead[at].argmax()) + 1
            what = f"goods arrive {self.replay.when(first)}, before its Early window of {self.early[row[at]]}"
            return of_order(self.replay, orders[at], what, "Early window", first)

        self.replay.forbid(ahead.any(axis=1), describe)

    def _too_late(self, broken: Flags) -> None:
        if not broken.any():
            return
        scenario, (orders, row, _, end) = self.replay.scenario, self.spans(broken)
        last = np.clip(orders["due"] + self.late[row] + scenario.paper_windows, 1, scenario.periods)
        missing = np.minimum(end - self.came[row, last], orders["quantity"])

        def describe(at: int) -> Fault:
            what = f"{figure(missing[at])} are not delivered within its Late window of {self.late[row[at]]}"
            return of_order(self.replay, orders[at], what, "Late window", last[at])

        self.replay.forbid(missing > 0, describe)

    def shelves(self) -> None:
        replay, scenario = self.replay, self.replay.scenario
        # With the first period goes all that was overdue.
        fallen_due = self.due_by(np.arange(scenario.periods)[None, :])
        on_hand = np.maximum(self.came[:, 1:] - fallen_due, 0) * scenario.size[self.product, 0][:, None]
        volume = scenario.shelf_opening.copy()
        np.add.at(volume[:, 1:], self.site, on_hand)
        volume[sums(volume.shape, (replay.destination, replay.arrives), None) == 0] = 0
        words = "after the delivery it holds a volume of {}"
        site_limit(replay, volume, scenario.shelf[:, None], "Shelf capacity", words, replay.size_unit[0])

    def whole_orders(self) -> None:
        replay = self.replay
        orders, row, start, end = self.spans(replay.scenario.whole_orders[self.site])
        served = np.diff(np.clip(self.came[row], start[:, None], end[:, None]), axis=1) > SLIVER + 1e-12 * end[:, None]
        first, order = distinct(orders["due"], orders["retailer"])
        line, period = np.nonzero(served)
        arrives = sums((len(first), served.shape[1]), (order[line], period), None) > 0

        def describe(at: int) -> Fault:
            periods = (np.flatnonzero(arrives[at]) + 1).tolist()
            what = f"it arrives in parts, {' and '.join(map(replay.when, periods[:3]))}, but Whole orders is yes"
            return of_order(replay, orders[first[at]], what, "Whole orders", periods[1], goods=False)

        replay.forbid(arrives.sum(axis=1) > 1, describe)


def locks(replay: Replay) -> None:
    """Locks on the same goods add up. One that names a route also counts for its vehicle, and for any vehicle."""
    scenario, goods = replay.scenario, replay.goods
    if not len(scenario.locks):
        return
    orders = scenario.orders[scenario.locks["order"]]

    def ways(site: int, product: int, period: int, vehicle: int, route: Any) -> list[tuple[Any, ...]]:
        key = site, product, period
        return [key, *[(*key, vehicle)] * (vehicle >= 0), *[(*key, vehicle, route)] * (route is not None)]

    locked: Counter[Any] = Counter()
    keys = []
    for lock, order in zip(scenario.locks, orders.tolist(), strict=True):
        run = scenario.services[lock["service"]] if lock["service"] >= 0 else None
        each = ways(
            order[0],
            order[1],
            int(lock["arrives"]),
            run.vehicle if run else int(lock["vehicle"]),
            run and identity(run),
        )
        locked.update(dict.fromkeys(each, lock["quantity"]))
        keys.append(each[-1])
    came: Counter[Any] = Counter()
    routes, here = [identity(route) for route in replay.plan.routes], np.isin(replay.destination, orders["retailer"])
    columns = (replay.destination, goods["product"], replay.arrives, goods["service"], goods["quantity"])
    for site, product, period, route, quantity in zip(*(column[here].tolist() for column in columns), strict=True):
        for key in ways(site, product, period, routes[route][0], routes[route]):
            came[key] += quantity

    def describe(at: int) -> Fault:
        lock, key = scenario.locks[at], keys[at]
        by = f" by {scenario.vehicles[key[3]]}" if len(key) > 3 else ""
        on = f" on {scenario.services[lock['service']].route}" if len(key) > 4 else ""
        what = f"Locks asks for {figure(locked[key])}{by}{on} {replay.when(key[2])}, but {figure(came[key])} arrive so"
        return of_order(replay, orders[at], what, "Locks", key[2])

    replay.forbid(np.array([over(locked[key], came[key]) for key in keys], bool), describe)
