"""The order lines for which a plan's first periods have sent goods: their entry in Sent, and the end of their locks."""

from collections import defaultdict

import numpy as np

from solver.analysis.book import BookEdit
from solver.plan.flows import ends
from solver.plan.plan import Plan
from solver.plan.service import orders_of_lines, served
from solver.scenario.names import name_key, split_stops
from solver.scenario.scenario import RouteKind
from solver.scenario.sent import SENT, Line, Record, tidy
from solver.scenario.tables import Cell
from solver.scenario.tolerances import DUST

KEPT_PERIODS = 31  # for which Sent keeps a line that the firm's own system has caught up with


class GoneGoods:
    def __init__(self, edit: BookEdit, plan: Plan, done: int) -> None:
        self._edit, self._book, self._old, self._done = edit, edit.book, edit.book.scenario, done
        goods = plan.shipments
        where, parts = ends(plan.routes, goods), served(self._old, plan.routes, goods, plan.unmet)
        is_gone = where.leaves[parts.goods] <= done
        at, self._line, self._units = parts.goods[is_gone], parts.line[is_gone], parts.quantity[is_gone]
        self._leaves, self._origin, self._arrives = where.leaves[at], where.origin[at], where.arrives[at]
        self._vehicle = plan.routes.vehicle[goods["service"][at]]
        self.by_line = np.bincount(self._line, self._units, len(self._old.order_lines)).astype(np.float64)
        self.orders = len(np.unique(orders_of_lines(self._old)[1][self._line]))

    def record(self) -> None:
        book, old, record = self._book, self._old, Record(self._book.tables)
        listed, days = record.owed(), book.values("Sent", "Left")
        unbooked: dict[Line, float] = {}
        for each in record.sendings:
            left = days[each.row] if isinstance(days[each.row], int) or old.start_date else None
            if each.state == SENT:
                unbooked[each.line] = each.listed
            elif each.line not in listed and (book.period(left) or 0) <= self._done - KEPT_PERIODS:
                self._edit.drop("Sent", each.row)
        listed |= unbooked
        sendings: dict[tuple[int, int, Cell, Cell], float] = defaultdict(float)
        rows = old.order_lines["row"][self._line]
        for leaves, row, origin, vehicle, units in zip(
            *(each.tolist() for each in (self._leaves, rows, self._origin, self._vehicle, self._units)), strict=True
        ):
            sendings[leaves, row, old.sites[origin], old.vehicles[vehicle]] += units
        for _, _, due, _, covered, row in old.order_lines.tolist():
            if covered and due <= self._done:  # it leaves Demand too, and must no more come back with the next export
                sendings[max(due, 1), row, None, None] = covered
        for (leaves, row, origin, vehicle), units in sorted(sendings.items(), key=lambda pair: pair[0][:2]):
            cells = {column: book.values("Demand", column)[row] for column in ("Retailer", "Order", "Product")}
            due = book.values("Demand", "Period")[row]
            cells["Due"] = due - self._done if isinstance(due, int) else due
            cells["Left"] = old.date_of(leaves) or leaves - self._done
            cells |= {"Quantity": tidy(units), "Listed": tidy(listed[record.lines[row]]), "State": SENT}
            self._edit.put("Sent", None, cells | {"From": origin, "Vehicle": vehicle})

    def release_locks(self) -> None:
        """Those on goods that are under way. A lock whose day has passed goes with the other rows of that day."""
        old, under_way = self._old, defaultdict[tuple[int, int], float](float)
        orders = old.order_index(old.order_lines[self._line])
        for order, arrives, units in zip(orders.tolist(), self._arrives.tolist(), self._units.tolist(), strict=True):
            under_way[order, arrives] += units
        left: dict[int, float] = defaultdict(float)
        for order, quantity, arrives, _, service, row in old.locks.tolist():
            gone = min(quantity, under_way[order, arrives])
            under_way[order, arrives] -= gone
            route = old.services[service] if service >= 0 else None
            has_left = route and arrives - route.offsets[route.stops.index(old.orders["retailer"][order])] <= self._done
            left[row] += 0 if has_left else quantity - gone
        for row, units in left.items():
            if units <= DUST:
                self._edit.drop("Locks", row)
            elif (self._book.number("Locks", row, "Quantity") or 0) > units:
                self._edit.put("Locks", row, {"Quantity": tidy(units)})
        if any(self._book.values("Locks", "Route")):
            self._keep_route_names()

    def _keep_route_names(self) -> None:
        """Firm rounds without a name are numbered, so the first to leave would pass its name on to the next."""
        book, old = self._book, self._old
        given = set(map(name_key, book.values("Firm rounds", "Route")))
        names = {
            (name_key(old.vehicles[each.vehicle]), *(name_key(old.sites[site]) for site in each.stops)): each.route
            for each in old.services
            if each.kind is not RouteKind.LISTED and name_key(each.route) not in given
        }
        cells = zip(*(book.values("Firm rounds", column) for column in ("Vehicle", "Stops", "Route")), strict=True)
        for row, (vehicle, stops, route) in enumerate(cells):
            if route is None and (name := names.get(tuple(map(name_key, (vehicle, *split_stops(stops)))))):
                self._edit.put("Firm rounds", row, {"Route": name})
