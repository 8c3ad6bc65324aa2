"""Routes and Firm trips: which vehicles may run where and when, and at what price."""

from itertools import accumulate

import numpy as np

from solver.scenario import limits
from solver.scenario.names import quoted, split_stops
from solver.scenario.network import FACTORY, RETAILER, Sites, Vehicles
from solver.scenario.numerals import number_readings
from solver.scenario.overlay import overlay, within_horizon
from solver.scenario.rows import BLANK, FAULTY, Names, Rows
from solver.scenario.scenario import Flags, Floats, Ints, Service
from solver.scenario.settings import Settings

COSTS = ("Trip cost", "Unit cost", "Volume cost", "Weight cost")


class ListedRoutes:
    def __init__(self, rows: Rows, settings: Settings, sites: Sites, vehicles: Vehicles) -> None:
        self.rows, self.sites, self.names = rows, sites, Names("Routes")
        texts = rows.texts("Route")
        codes = {text: self.names.add(text) if text else BLANK for text in dict.fromkeys(texts)}
        route = np.array([codes[text] for text in texts], dtype=np.int64)
        vehicle = rows.references("Vehicle", vehicles.names)
        vehicles.refuse_carriers(rows, vehicle)
        self.period = settings.periods_of(rows)
        self.sound = rows.unique({"Route": route, "Vehicle": vehicle, "Period": self.period})
        self.values = {name: rows.numbers(name) for name in (*COSTS, "Max trips")}
        stops = self._stops(route.tolist())
        self.index: dict[tuple[int, int], int] = {}
        self.service = np.full(rows.count, FAULTY, dtype=np.int64)
        self.sound &= np.isin(route, list(stops))
        pairs = zip(route[self.sound].tolist(), vehicle[self.sound].tolist(), strict=True)
        self.service[self.sound] = [self.index.setdefault(pair, len(self.index)) for pair in pairs]
        transit = self._transit([len(stops.get(at, ())) - 1 for at in route.tolist()])
        self.services = tuple(
            Service(self.names.spelt[at], by, stops[at], transit.get(service) or (0,) * len(stops[at]))
            for (at, by), service in self.index.items()
        )

    def _stops(self, route: list[int]) -> dict[int, tuple[int, ...]]:
        rows, texts = self.rows, self.rows.texts("Stops")
        parsed = {text: parse_stops(text, self.sites.names, limits.STOPS) for text in dict.fromkeys(texts) if text}
        stops: dict[int, tuple[int, ...]] = {}
        first: dict[int, int] = {}
        faults: dict[int, str] = {}
        for row, (at, text) in enumerate(zip(route, texts, strict=True)):
            found = parsed.get(text, "")
            if isinstance(found, str):
                if found and self.sites.names.spelt:
                    faults[row] = found
            elif at >= 0:
                first.setdefault(at, row)
                if stops.setdefault(at, found) != found:
                    faults[row] = (
                        f"Route {quoted(self.names.spelt[at])} has other stops in {rows.address(first[at], 'Stops')}. "
                        "Make them the same, or give this route another name."
                    )
        rows.report(list(faults), "Stops", faults.__getitem__)
        kind = self.sites.kind.tolist()
        useless = [first[at] for at, sites in stops.items() if not _can_carry([kind[site] for site in sites])]
        message = "This route can carry nothing: no factory or warehouse comes before a warehouse or retailer."
        rows.warn(useless, "Stops", message)
        return stops

    def _transit(self, legs: list[int]) -> dict[int, tuple[int, ...]]:
        """The offsets of each service that has a Transit."""
        rows, texts = self.rows, self.rows.texts("Transit")
        parsed = {text: _parse_transit(text) for text in set(texts) if text}
        offsets: dict[int, tuple[int, ...]] = {}
        first: dict[int, int] = {}
        faults: dict[int, str] = {}
        for row, (service, text) in enumerate(zip(self.service.tolist(), texts, strict=True)):
            if not text:
                continue
            if (times := parsed[text]) is None:
                faults[row] = f"Transit must be whole periods for each leg, such as 1 or 1 > 0, not {quoted(text)}."
            elif 0 < legs[row] < len(times):
                faults[row] = f"Transit has {len(times)} legs, but the route has only {legs[row]}."
            elif service >= 0:
                found = tuple(accumulate([0, *times, *[0] * (legs[row] - len(times))]))
                first.setdefault(service, row)
                if offsets.setdefault(service, found) != found:
                    other = rows.address(first[service], "Transit")
                    faults[row] = f"Transit differs from {other}, for the same route and vehicle. Make them agree."
        rows.report(list(faults), "Transit", faults.__getitem__)
        return offsets

    def timetable(self, periods: int) -> tuple[Flags, dict[str, Floats], Floats]:
        """By service and period: whether it runs, each of its COSTS, and its most trips."""
        kept = within_horizon(self.rows, self.sound, self.period, periods)
        shape, at, period = (len(self.services), periods + 1), (self.service[kept],), self.period[kept]
        runs = overlay(shape, at, period, np.ones(len(period)), 0) > 0
        duration = np.array([service.offsets[-1] for service in self.services], dtype=np.int64)
        runs &= np.arange(periods + 1) + duration[:, None] <= periods
        runs[:, 0] = False
        costs = {name: overlay(shape, at, period, self.values[name][kept], 0) for name in COSTS}
        max_trips = np.where(runs, overlay(shape, at, period, self.values["Max trips"][kept], np.inf), 0)
        return runs, costs, max_trips


def parse_stops(text: str, known: Names, most: int) -> tuple[int, ...] | str:
    """The sites, or what is wrong."""
    names = split_stops(text if ">" in text else text.replace("→", ">"))
    if len(names) < 2 or not all(names):
        return f'Stops must be two or more sites with ">" between them, not {quoted(text)}.'
    if len(names) > most:
        return f"This route has more than the limit of {most:,} stops."
    # The second spelling is that of an arrow typed as ->.
    sites = [at if (at := known.find(name)) >= 0 else known.find(name.removesuffix("-")) for name in names]
    if FAULTY in sites:
        return " ".join(known.unknown(name) for name, at in zip(names, sites, strict=True) if at == FAULTY)
    if len(set(sites)) < len(sites):
        again = next(name for name, at in zip(names, sites, strict=True) if sites.count(at) > 1)
        return f"{quoted(again)} comes twice. List each stop once: Trip cost includes the way back."
    return tuple(sites)


def _can_carry(kinds: list[int]) -> bool:
    boarding = next((at for at, kind in enumerate(kinds) if kind != RETAILER), len(kinds))
    return any(kind != FACTORY for kind in kinds[boarding + 1 :])


def _parse_transit(text: str) -> list[int] | None:
    times = []
    for leg in split_stops(text.replace("->", ">").replace("→", ">")):
        found = set(number_readings(leg).values())
        if len(found) != 1 or not isinstance(time := found.pop(), int) or not 0 <= time <= 1_000_000:
            return None
        times.append(time)
    return times


class FirmTrips:
    def __init__(self, rows: Rows, settings: Settings, routes: ListedRoutes, vehicles: Vehicles) -> None:
        self.rows, self.routes, self.vehicles = rows, routes, vehicles
        route, self.vehicle = rows.references("Route", routes.names), rows.references("Vehicle", vehicles.names)
        self.period, self.trips = settings.periods_of(rows), rows.numbers("Trips")
        self.frozen_until = settings.frozen_until()
        self.sound = rows.unique({"Route": route, "Vehicle": self.vehicle, "Period": self.period})
        pairs = zip(route.tolist(), self.vehicle.tolist(), strict=True)
        self.service = np.array([routes.index.get(pair, FAULTY) for pair in pairs], dtype=np.int64)
        unlisted = self.sound & (self.service < 0) & np.isin(route, [at for at, _ in routes.index])
        rows.report(
            unlisted, "Vehicle", "Routes has no row for this route with this vehicle. Add one, or choose another."
        )
        self.sound &= (self.service >= 0) & ~np.isnan(self.trips)

    def fix(self, runs: Flags, max_trips: Floats) -> Ints:
        """The firm trips by service and period. Lowers `max_trips` to what is firm or frozen."""
        rows, periods = self.rows, runs.shape[1] - 1
        kept = within_horizon(rows, self.sound, self.period, periods)
        at = self.service[kept], self.period[kept]
        running, most = np.ones(rows.count, dtype=bool), np.full(rows.count, np.inf)
        running[kept], most[kept] = runs[at], max_trips[at]
        message = (
            "Routes does not offer this trip in this period, or it would end after the horizon. Move or delete it."
        )
        rows.report(~running & (self.trips > 0), "Period", message)
        rows.report(
            running & (self.trips > most), "Trips", lambda row: f"Routes allows only {most[row]:.0f} here (Max trips)."
        )
        booked = np.zeros((len(self.vehicles.fleet), periods + 1)) if kept.any() else np.zeros((0, 0))
        by_vehicle = self.vehicle[kept], self.period[kept]
        np.add.at(booked, by_vehicle, self.trips[kept])
        over = np.zeros(rows.count, dtype=bool)
        over[kept] = booked[by_vehicle] > self.vehicles.fleet[self.vehicle[kept]]
        message = "The firm trips of this vehicle in this period add up to more than its Trips per period."
        rows.report(over & (self.trips > 0), "Trips", message)
        firm = np.zeros(runs.shape, dtype=np.int64)
        max_trips[:, : self.frozen_until + 1] = 0
        firm[at] = max_trips[at] = self.trips[kept]
        return firm
