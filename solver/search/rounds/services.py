"""Rounds, carriers' lanes and listed routes to retailers, laid out as the kernels' services."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.scenario.pricing import LEEWAY, lane_capacity
from solver.scenario.scenario import Floats, Ints, Records, RouteKind, Scenario
from solver.scenario.tolerances import ROUNDING
from solver.search.round_kernels.problem import (
    CARRIER,
    LISTED,
    NEVER,
    NONE,
    ROUND,
    Band,
    Departure,
    Family,
    Service,
    Way,
)

PLENTY = 10**9  # trips


@dataclass(frozen=True)
class Services:
    services: Records
    families: Records
    departures: Records  # [service, period]
    bands: Records
    ways: Records
    way_sites: Ints  # rising
    bases: Ints  # sites
    terms: Ints  # [service]: its index among the scenario's rounds or lanes, unless it is listed there
    boards: Ints  # [service]: the stop at which its goods board
    spare: Ints  # trips: no limit; [vehicle, period]; [listed service, period]; and the same for rounds and lanes


def lay_out_services(scenario: Scenario, km: Floats, far: float) -> Services:
    """`km` is by place, with `far` for a leg that cannot be driven."""
    return _Builder(scenario, km, far).result()


class _Builder:
    def __init__(self, scenario: Scenario, km: Floats, far: float) -> None:
        self.scenario, self.km, self.far, self.stride = scenario, km, far, scenario.periods + 1
        self.parts: dict[str, list[Any]] = defaultdict(list)
        self.family_count = self.service_count = 0
        self.first_bands = np.cumsum([0, *(len(tariff.up_to) for tariff in scenario.tariffs)])

        fleet = np.repeat(scenario.fleet[:, None], self.stride, axis=1)
        np.subtract.at(fleet, scenario.service_vehicle, scenario.firm_trips)
        most = [terms.max_trips for terms in scenario.rounds]
        most += np.array([tariff.max_trips for tariff in scenario.tariffs])[scenario.lanes["tariff"]].tolist()
        shared = np.repeat(np.array(most)[:, None], self.stride, axis=1)
        for service, firm in zip(scenario.services, scenario.firm_trips, strict=True):
            if service.kind is not RouteKind.LISTED:
                shared[service.terms + len(scenario.rounds) * (service.kind is RouteKind.CARRIER)] -= firm
        shared[:, : scenario.frozen_until + 1] = 0
        spare = np.concatenate([[PLENTY], fleet.ravel(), scenario.max_trips.ravel(), shared.ravel()])
        self.spare = np.clip(spare, 0, PLENTY).astype(np.int64)
        self.first_listed = len(scenario.vehicles)
        self.first_round = self.first_listed + len(scenario.services)

        self._add_rounds()
        self._add_listed()
        self._add_lanes(np.flatnonzero(scenario.lanes["destination"] >= scenario.first_retailer))

    def result(self) -> Services:
        self._add(LISTED, np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64))
        self._add_ways(np.zeros(0, np.int64), 0, 0)
        whole = {name: np.concatenate(parts, dtype=parts[0].dtype) for name, parts in self.parts.items()}
        bases, whole["families"]["base"] = np.unique(whole["families"]["base"], return_inverse=True)
        order = np.lexsort((whole["rank"], whole["ways"]["floor"], whole["way_sites"]))
        whole |= {name: whole[name][order] for name in ("ways", "way_sites")}
        del whole["rank"]
        return Services(bands=self._bands(), bases=bases.astype(np.int64), spare=self.spare, **whole)

    def _add(
        self, kind: int, base: Ints, vehicle: Ints, pool: Ints, apart: bool = True
    ) -> tuple[Records, Records, Records]:
        """Services with the usual values, each `apart` in a family of its own, or all in one. `pool` counts rows."""
        scenario, count, periods = self.scenario, len(vehicle), np.arange(self.stride)
        services, families = Service.zeros(count), Family.zeros(count if apart else 1)
        members = np.arange(len(families))
        services["family"], services["vehicle"], services["listed"] = self.family_count + members, vehicle, NONE
        services["volume"], services["weight"], services["value"] = _roomy(scenario.capacity[vehicle]).T
        services["max_km"], services["max_minutes"], services["max_stops"] = NEVER, NEVER, PLENTY
        families["kind"], families["base"] = kind, base
        families["start"] = families["end"] = len(self.km) - 1
        families["first_service"] = self.service_count + members
        families["end_service"] = families["first_service"] + (1 if apart else count)
        departures = Departure.zeros((count, self.stride))
        departures["pool"] = 1 + pool[:, None] * self.stride + periods
        departures["fleet"] = 1 + vehicle[:, None] * self.stride + periods
        self.family_count, self.service_count = self.family_count + len(families), self.service_count + count
        for name, part in (("services", services), ("families", families), ("departures", departures)):
            self.parts[name].append(part)
        for name in ("terms", "boards"):
            self.parts[name].append(np.zeros(count, np.int64))
        return services, families, departures

    def _add_ways(self, sites: Ints, family: Any, transit: Any, rank: Any = np.inf) -> Records:
        ways = Way.zeros(len(sites))
        ways["family"], ways["transit"] = family, transit
        for name, part in (("ways", ways), ("way_sites", sites), ("rank", np.zeros(len(sites)) + rank)):
            self.parts[name].append(part)
        return ways

    def _add_rounds(self) -> None:
        scenario, groups = self.scenario, defaultdict(list)
        for index, terms in enumerate(scenario.rounds):
            if scenario.admits[terms.base, terms.vehicle] and terms.max_trips and terms.max_stops:
                groups[terms.base, terms.transit, terms.returns].append(index)
        if not groups:
            return
        retailers, bases = np.array(scenario.retailers), np.unique([base for base, _, _ in groups])
        nearness = self.km[bases][:, retailers].argsort(axis=0, kind="stable").argsort(axis=0)
        for (base, transit, returns), members in groups.items():
            rows = [scenario.rounds[index] for index in members]
            vehicles, pools = np.array([row.vehicle for row in rows]), self.first_round + np.array(members)
            services, family, departures = self._add(ROUND, np.array([base]), vehicles, pools, apart=False)
            self.parts["terms"][-1][:] = members
            for service, departure, row in zip(services, departures, rows, strict=True):
                service["km_cost"], service["stop_cost"], service["pace"] = row.km_cost, row.stop_cost, 60 / row.speed
                service["max_km"] = min(row.max_km + LEEWAY / 2, self.far / 2)
                service["max_minutes"], service["max_stops"] = min(row.max_minutes, NEVER), min(row.max_stops, PLENTY)
                departure["price"] = np.where(scenario.closed[base], NEVER, row.trip_cost)
            family["start"], family["hours"] = base, len(self.km) * (transit > 0)
            family["end"] = base if returns else family["end"]
            shuts = not transit and np.isfinite(scenario.closes[[base, *retailers]]).any()
            family["timed"] = shuts or any(np.isfinite(row.max_minutes) for row in rows)
            admitted = scenario.admits[retailers][:, vehicles].any(axis=1)
            rank = nearness[np.searchsorted(bases, base)][admitted]
            self._add_ways(retailers[admitted], self.family_count - 1, transit, rank)

    def _add_listed(self) -> None:
        """One family for each stop at which goods can board: a trip here loads at one stop only."""
        scenario, groups = self.scenario, defaultdict(list)
        for index, route in enumerate(scenario.services):
            if not scenario.max_trips[index].any() or max(route.stops[1:]) < scenario.first_retailer:
                continue
            if route.kind is RouteKind.CARRIER:
                self._add_lanes(np.array([route.terms]), index)
                continue
            costs = (each[index].tobytes() for each in (scenario.unit_cost, scenario.volume_cost, scenario.weight_cost))
            alike = route.stops, route.offsets, *costs
            for board, site in enumerate(route.stops[:-1]):
                if site < scenario.first_retailer <= max(route.stops[board:]) and scenario.admits[site, route.vehicle]:
                    groups[board, alike].append(index)
        for (board, (stops, offsets, *_)), members in groups.items():
            listed, base = np.array(members), stops[board]
            vehicles = scenario.service_vehicle[listed]
            services, family, departures = self._add(LISTED, np.array([base]), vehicles, listed, apart=False)
            self._price_listed(services, departures, listed)
            self.parts["boards"][-1][:], family["boards"] = board, offsets[board]
            shut = np.append(scenario.closed[base, offsets[board] :], [True] * offsets[board]).astype(bool)
            departures["price"][:, shut[: self.stride]] = NEVER
            calls = [at for at in range(board + 1, len(stops)) if stops[at] >= scenario.first_retailer]
            self._add_ways(np.array(stops)[calls], self.family_count - 1, np.array(offsets)[calls])

    def _price_listed(self, services: Records, departures: Records, listed: Ints) -> None:
        """A firm trip is paid for, and taken from the fleet, whatever it carries."""
        scenario, firm = self.scenario, self.scenario.firm_trips[listed] > 0
        services["listed"] = listed
        departures["price"] = np.where(
            firm, 0, np.where(scenario.max_trips[listed] > 0, scenario.trip_cost[listed], NEVER)
        )
        departures["pool"] = 1 + (self.first_listed + listed[:, None]) * self.stride + np.arange(self.stride)
        departures["fleet"][firm] = 0
        for name in ("unit_cost", "volume_cost", "weight_cost"):
            departures[name] = getattr(scenario, name)[listed]

    def _add_lanes(self, indices: Ints, firm: int = NONE) -> None:
        scenario, lanes = self.scenario, self.scenario.lanes[indices]
        pools = self.first_round + len(scenario.rounds) + indices
        services, _, departures = self._add(CARRIER, lanes["origin"], lanes["vehicle"], pools)
        self.parts["terms"][-1][:] = indices
        if firm != NONE:
            self._price_listed(services, departures, np.array([firm]))
        departures["price"][scenario.closed[lanes["origin"]]] = NEVER
        _, examples, alike = np.unique(lanes["tariff"], return_index=True, return_inverse=True)
        terms, floors, transits = Service.zeros(len(examples)), np.zeros(len(examples)), np.zeros(len(examples), int)
        for at, example in enumerate(examples):
            vehicle, _, _, number = lanes[example].tolist()
            carrier, tariff, row = scenario.carriers[vehicle], scenario.tariffs[number], terms[at]
            row["volume"], row["weight"], row["value"] = _roomy(lane_capacity(scenario, indices[example]))
            row["by_weight"], row["density"], row["step"] = (
                carrier.by_weight,
                carrier.weight_per_volume,
                carrier.round_up_to,
            )
            row["surcharge"], transits[at] = 1 + carrier.surcharge, tariff.transit
            row["first_band"], row["end_band"] = self.first_bands[number : number + 2]
            floors[at] = _offers_at_foot(tariff).min() * row["surcharge"]
        for name in (
            "volume",
            "weight",
            "value",
            "by_weight",
            "density",
            "step",
            "surcharge",
            "first_band",
            "end_band",
        ):
            services[name] = terms[name][alike]
        self._add_ways(lanes["destination"], services["family"], transits[alike])["floor"] = floors[alike]

    def _bands(self) -> Records:
        bands = Band.zeros(self.first_bands[-1])
        for first, tariff in zip(self.first_bands, self.scenario.tariffs, strict=False):
            own = bands[first : first + len(tariff.up_to)]
            own["up_to"], own["price"], own["rate"], own["minimum"] = (
                tariff.up_to,
                tariff.price,
                tariff.rate,
                tariff.minimum,
            )
            own["above"] = np.minimum.accumulate(np.append(_offers_at_foot(tariff)[1:], NEVER)[::-1])[::-1]
        return bands


def _offers_at_foot(tariff: Any) -> Floats:
    """What each band asks for the smallest size that it can be declared at."""
    return np.maximum(tariff.minimum, tariff.price + tariff.rate * np.append(0, tariff.up_to[:-1]))


def _roomy(capacity: Floats) -> Floats:
    """Ten loads of 0.1 fit a vehicle of 1."""
    return np.minimum(capacity * (1 + ROUNDING), NEVER)
