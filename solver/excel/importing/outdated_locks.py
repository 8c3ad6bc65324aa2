"""Lifts the locks that an export has overtaken. Kept, they would deliver on a day that is off, or leave no plan."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from solver.scenario.check import build
from solver.scenario.names import name_key, split_stops, text_of
from solver.scenario.problems import InputError
from solver.scenario.sent import Line, Record
from solver.scenario.tables import Cell, Tables, make_tables
from solver.scenario.tolerances import ROUNDING

Goods = dict[Line, float]


def without_outdated_locks(before: Tables, after: Tables) -> tuple[Tables, list[str]]:
    """The tables after an import of orders, and a sentence on each order whose lock had to give way."""
    return _Review(before, after).result() if after["Locks"].rows else (after, [])


class _Review:
    def __init__(self, before: Tables, after: Tables) -> None:
        self.before, self.after, locks = before, after, after["Locks"]
        self.locks = [dict(zip(locks.columns, row, strict=True)) for row in locks.rows]
        meant = self._as_lines("Due")
        self.was, self.now = _goods_of(meant, before), _goods_of(meant, after)
        self.arrivals = [line.due for line in self._as_lines("Period")]
        self.names = dict(zip(map(name_key, after["Sites"].values("Site")), after["Sites"].values("Name"), strict=True))
        self.on_route: defaultdict[str, list[int]] = defaultdict(list)
        for at, lock in enumerate(self.locks):
            self.on_route[name_key(lock["Route"])].append(at)
        self.lifted: set[int] = set()
        self.to_day: set[int] = set()  # no longer on their trip
        self.said: list[str] = []

    def result(self) -> tuple[Tables, list[str]]:
        for at, (was, now) in enumerate(zip(self.was, self.now, strict=True)):
            new_days = {line.due for line in now} - {line.due for line in was} - {self.arrivals[at]}
            if was and (new_days or not now):
                self.lifted.add(at)
                is_part = self.locks[at]["Due"] is not None or self.locks[at]["Product"] is not None
                what = "is due on another day now" if now else "has changed" if is_part else "is gone"
                self._say(at, f"{what}, so its lock is lifted")
        firm = self.after["Firm rounds"]
        rounds = [dict(zip(firm.columns, row, strict=True)) for row in firm.rows]
        names = [name_key(each["Route"]) for each in rounds]
        for each, name in zip(rounds, names, strict=True):
            if name and names.count(name) == 1:  # the days of a standing round share its stops
                self._make_room(each, [at for at in self.on_route[name] if at not in self.lifted])
                self._shorten(each, self.on_route[name])
        if not self.said:
            return self.after, []
        for at in self.to_day:
            self.locks[at] |= {"Vehicle": None, "Route": None}
        locks = [list(lock.values()) for at, lock in enumerate(self.locks) if at not in self.lifted]
        changed = {
            "Locks": replace(self.after["Locks"], rows=locks, origin=None),
            "Firm rounds": replace(firm, rows=[list(each.values()) for each in rounds if each], origin=None),
        }
        return self.after | changed, list(dict.fromkeys(self.said))

    def _as_lines(self, day: str) -> list[Line]:
        """Each lock as an order line that is due on the day in that column, so that the two compare."""
        rows = [lock | {"Period": lock[day]} for lock in self.locks]
        return Record(self.after | {"Demand": make_tables({"Demand": rows})["Demand"]}).lines

    def _make_room(self, firm: dict[str, Cell], locks: list[int]) -> None:
        """Of the orders that have grown, the largest leave the round until the rest fit."""
        whole = [at for at in locks if self.locks[at]["Quantity"] is None]
        grown = [at for at in whole if any(units > self.was[at].get(line, 0) for line, units in self.now[at].items())]
        if not grown:
            return
        try:
            scenario = build(self.before)[0]  # the new tables may have sites that are not yet on the map
        except InputError:
            return
        sizes = dict(zip(map(name_key, scenario.products), scenario.size, strict=True))
        capacities = dict(zip(map(name_key, scenario.vehicles), scenario.capacity, strict=True))
        if (capacity := capacities.get(name_key(firm["Vehicle"]))) is None:
            return
        room = capacity * (firm["Trips"] if isinstance(firm["Trips"], int) and firm["Trips"] else 1)
        shares = {at: np.zeros(len(room)) for at in locks}
        for at in locks:
            left = most if isinstance(most := self.locks[at]["Quantity"], int | float) else np.inf
            for line, units in self.now[at].items():
                shares[at] += sizes.get(line.product, 0) * min(units, left) / room
                left -= min(units, left)
        for at in sorted(grown, key=lambda at: -shares[at].max()):
            if np.sum(list(shares.values()), axis=0).max() > 1 + ROUNDING:
                del shares[at]
                self.to_day.add(at)
                self._say(at, "has grown too large for its locked trip, so it is locked only to its day")

    def _shorten(self, firm: dict[str, Cell], locks: list[int]) -> None:
        """A firm round calls at all its stops, even with nothing for them. One with no stop left is emptied."""
        off = self.lifted | self.to_day
        freed = {name_key(self.locks[at]["Retailer"]) for at in locks if at in off}
        freed -= {name_key(self.locks[at]["Retailer"]) for at in locks if at not in off}
        if freed:
            base, *stops = split_stops(firm["Stops"])
            if kept := [stop for stop in stops if name_key(stop) not in freed]:
                firm["Stops"] = " > ".join([base, *kept])
            else:
                firm.clear()

    def _say(self, at: int, what: str) -> None:
        lock = self.locks[at]
        order = f"Order {text_of(lock['Order'])}" if text_of(lock["Order"]) else "An order"
        self.said.append(
            f"{order} for {text_of(self.names.get(name_key(lock['Retailer'])) or lock['Retailer'])} {what}."
        )


def _goods_of(locks: list[Line], tables: Tables) -> list[Goods]:
    """What each lock holds of these tables' Demand."""
    ordered: defaultdict[str, Goods] = defaultdict(dict)
    for line, units in Record(tables).owed().items():
        if units > 0:
            ordered[line.retailer][line] = units
    return [
        {
            line: units
            for line, units in ordered[lock.retailer].items()
            if lock.order in ("", line.order) and lock.product in ("", line.product) and lock.due in (None, line.due)
        }
        for lock in locks
    ]
