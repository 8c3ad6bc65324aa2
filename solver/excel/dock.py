"""What the three papers for the dock say. They show no prices, since they leave the firm."""

from collections.abc import Mapping, Sequence
from typing import Any
from unicodedata import bidirectional

import numpy as np

from solver.excel.paper import Field, Paper, PaperDraft, Row
from solver.excel.table_sheet import decimal_places
from solver.plan.columns import named, period_name
from solver.plan.manifest import manifest
from solver.plan.naming import TripNames, given_name, product_names, site_names
from solver.plan.plan import Plan
from solver.plan.records import group, tally
from solver.scenario.scenario import Floats, Ints, RouteKind, Scenario

_BLANK = "_" * 28


def dock_papers(scenario: Scenario, plan: Plan, warnings: Sequence[str] = ()) -> list[Paper]:
    """The warnings head every page."""
    dock = _Dock(scenario, plan, warnings)
    return [dock.departures(), dock.arrivals(), dock.load_lists()]


class _Dock:
    def __init__(self, scenario: Scenario, plan: Plan, warnings: Sequence[str]) -> None:
        self.scenario, self.warnings = scenario, warnings
        self.sites, self.products = site_names(scenario), product_names(scenario)
        facts = manifest(scenario, plan)
        self.lists, self.items, self.orders = facts.load_lists, facts.items, facts.orders
        self.runs = [plan.routes[service] for service in self.lists["service"]]
        # [load list, stop]
        self.site, offset = (each[self.lists["service"]] for each in (plan.routes.stops, plan.routes.offsets))
        self.period = self.lists["period"][:, None] + offset
        self.days = [period_name(scenario, period) for period in range(scenario.periods + 1)]
        names, self.vehicles, self.routes, self.titles = TripNames(scenario, plan), [], [], []
        for run, (route, period, trip, trips) in zip(self.runs, self.lists.tolist(), strict=True):
            is_listed = run.kind is RouteKind.LISTED  # its route's name tells it from the day's other trips
            name = scenario.vehicles[run.vehicle] if is_listed else names.name(route, period, trip)
            self.vehicles.append(_vehicle(name, trip, trips) if is_listed or not trip else name)
            self.routes.append(given_name(run))
            self.titles.append(given_name(run) or names.title(route, period, trip))
        quantity, size = self.items["quantity"], scenario.size[self.items["product"]]
        self.amounts = {"Units": quantity}
        if (scenario.size[:, 0] != 1).any() and size[:, 0].any():
            self.amounts["Volume"] = quantity * size[:, 0]
        if size[:, 1].any():
            self.amounts["Weight"] = quantity * size[:, 1]
        self.figures = [Field(label, decimal_places(amount)) for label, amount in self.amounts.items()]
        self.order_field = [Field("Order")] if self.items["order"].any() else []

    def at_stops(self, end: str, amount: Floats) -> Floats:
        return tally(self.site.shape, (self.items["load_list"], self.items[end]), amount)

    def departures(self) -> Paper:
        route = [Field("Route")] * (any(self.routes) or not self.routes)
        fields = [Field("Load list"), *route, Field("Vehicle"), Field("Going to"), *self.figures]
        draft = PaperDraft("Departures", [*fields, Field("Time out", by_hand=True)], self.warnings)
        loaded = {label: self.at_stops("board", amount) for label, amount in self.amounts.items()}
        leaving = loaded["Units"] > 0
        leaving[:, 0] = True
        at = load_list, stop = np.nonzero(leaving)
        onward = [self.stops(each, after + 1) for each, after in zip(load_list.tolist(), stop.tolist(), strict=True)]
        columns = self.carried_by(load_list) | {"Going to": onward} | {label: x[at] for label, x in loaded.items()}
        self.by_site_and_day(draft, "Departures from", self.site[at], self.period[at], columns)
        return draft.paper()

    def arrivals(self) -> Paper:
        scenario, items = self.scenario, self.items
        fields = [Field("Load list"), Field("Vehicle"), Field("From"), Field("Product"), *self.order_field]
        draft = PaperDraft(
            "Arrivals by site", [*fields, self.figures[0], Field("Received", by_hand=True)], self.warnings
        )
        load_list, alight = items["load_list"], items["alight"]
        planned = self.carried_by(load_list) | self.goods(np.arange(len(items)))
        planned["From"] = named(self.sites, self.site[load_list, items["board"]])
        at = warehouse, product, period = np.nonzero(scenario.arrivals)
        on_the_road = {"From": "Already on the road", "Product": named(self.products, product)}
        on_the_road["Units"] = scenario.arrivals[at]
        columns = {
            label: np.concatenate(
                [values, np.broadcast_to(np.array(on_the_road.get(label), values.dtype), len(period))]
            )
            for label, values in planned.items()
        }
        site = np.concatenate([self.site[load_list, alight], warehouse])
        self.by_site_and_day(draft, "Arrivals at", site, np.append(self.period[load_list, alight], period), columns)
        return draft.paper()

    def by_site_and_day(
        self, draft: PaperDraft, title: str, site: Ints, period: Ints, columns: Mapping[str, Any]
    ) -> None:
        sites = np.unique(site)
        draft.head(sites, [f"{title} {self.sites[each]}" for each in sites])
        draft.add(Row.LINE, site, period, columns)
        first, day = group(site, period)
        draft.across(Row.BAND, site[first], period[first], named(self.days, period[first]))
        several = np.bincount(day) > 1
        totals = {label: np.bincount(day, columns[label])[several] for label in self.amounts}
        draft.add(Row.TOTAL, site[first][several], period[first][several], {"Load list": "Total"} | totals)

    def load_lists(self) -> Paper:
        items = self.items
        fields = [Field("Product"), Field("Site"), *self.order_field, *self.figures]
        draft = PaperDraft("Load lists", [*fields, Field("Checked", by_hand=True)], self.warnings)
        every = np.arange(len(self.runs))
        draft.head(
            every,
            [f"Load list {each + 1}: {title}" for each, title in enumerate(self.titles)],
            [
                f"Leaves: {self.days[day]}  ·  Vehicle: {v}"
                for day, v in zip(self.period[:, 0], self.vehicles, strict=True)
            ],
            [f"Stops: {self.stops(each, 0)}" for each in every.tolist()],
        )
        # Each stop has two blocks, as goods come off before others go on. What is dropped last is loaded first.
        last_first = np.argsort(-items["alight"], kind="stable")
        busy = np.zeros(self.site.shape, bool)
        for half, (end, other, rows, verb, signs) in enumerate((
            ("alight", "board", np.arange(len(items)), "Unload", "Received"),
            ("board", "alight", last_first, "Load", "Loaded"),
        )):  # fmt: skip
            sites = [f"{'from' if other == 'board' else 'for'} {site}" for site in self.sites]
            goods = self.goods(rows) | {"Site": named(sites, self.site[items["load_list"], items[other]][rows])}
            draft.add(Row.LINE, items["load_list"][rows], 2 * items[end][rows] + half, goods)
            totals = {label: self.at_stops(end, amount) for label, amount in self.amounts.items()}
            at = load_list, stop = np.nonzero(totals["Units"])
            busy[at] = True
            block = 2 * stop + half
            draft.across(Row.BAND, load_list, block, self.calls(at, verb))
            several = self.at_stops(end, np.ones(len(items)))[at] > 1
            sums = {label: total[at][several] for label, total in totals.items()}
            draft.add(Row.TOTAL, load_list[several], block[several], {"Product": "Total"} | sums)
            draft.across(Row.SIGNATURE, load_list, block, f"{signs} by {_BLANK}     Time {_BLANK[:10]}")
        at = load_list, stop = np.nonzero(~busy & (self.site >= 0))
        draft.across(Row.BAND, load_list, 2 * stop, self.calls(at, "Nothing to load or unload"))
        return draft.paper()

    def calls(self, at: tuple[Ints, ...], verb: str) -> list[str]:
        return [
            f"Stop {stop + 1}  ·  {self.days[period]}  ·  {verb} at {self.sites[site]}"
            for stop, period, site in zip(at[1].tolist(), self.period[at].tolist(), self.site[at].tolist(), strict=True)
        ]

    def stops(self, load_list: int, start: int) -> str:
        names = [self.sites[site] for site in self.runs[load_list].stops[start:]]
        # Without a left-to-right mark before each, two Arabic or Hebrew names in a row would swap places.
        mark = "\u200e" if any(bidirectional(letter) in ("R", "AL") for letter in "".join(names)) else ""
        return " > ".join(mark + name for name in names)

    def carried_by(self, load_list: Ints) -> dict[str, Any]:
        return {
            "Load list": named([str(each + 1) for each in range(len(self.runs))], load_list),
            "Route": named(self.routes, load_list),
            "Vehicle": named(self.vehicles, load_list),
        }

    def goods(self, rows: Ints) -> dict[str, Any]:
        items = self.items[rows]
        return {
            "Product": named(self.products, items["product"]),
            "Order": named(self.orders, items["order"]),
            **{label: amount[rows] for label, amount in self.amounts.items()},
        }


def _vehicle(name: str, trip: int, trips: int) -> str:
    if trips == 1:
        return name
    return f"{name} ({trip} of {trips})" if trip else f"{name} × {trips}"
