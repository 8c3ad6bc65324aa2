"""Rounds and Distances: where rounds may start, on what terms, and over which roads."""

import numpy as np

from solver.scenario import limits
from solver.scenario.arrays import Flags, Ints
from solver.scenario.network import Sites, Vehicles
from solver.scenario.roads import Roads, great_circle_km, is_placed
from solver.scenario.rows import Rows, or_else
from solver.scenario.transport import RoundTerms

_DEFAULTS = {
    **dict.fromkeys(("Trip cost", "Cost per km", "Cost per stop", "Transit"), 0),
    **dict.fromkeys(("Max stops", "Max km", "Max hours", "Max trips"), np.inf),
    "Speed": 60,
}


def read_rounds(rows: Rows, sites: Sites, vehicles: Vehicles) -> tuple[RoundTerms, ...]:
    base, vehicle = rows.references("Base", sites.names), rows.references("Vehicle", vehicles.names)
    sound = rows.unique({"Base": base, "Vehicle": vehicle})
    vehicles.refuse_carriers(rows, vehicle)
    values = {name: or_else(rows.numbers(name), default).tolist() for name, default in _DEFAULTS.items()}
    returns = rows.choices("Returns") != 0
    barred = [row for row in np.flatnonzero(sound).tolist() if not sites.admits[base[row], vehicle[row]]]
    rows.warn(barred, "Vehicle", "The base's Vehicles in Sites leave this one out, so these rounds cannot load.")
    return tuple(
        RoundTerms(
            base=int(base[row]),
            vehicle=int(vehicle[row]),
            trip_cost=values["Trip cost"][row],
            km_cost=values["Cost per km"][row],
            stop_cost=values["Cost per stop"][row],
            max_stops=values["Max stops"][row],
            max_km=values["Max km"][row],
            max_minutes=60 * values["Max hours"][row],
            speed=values["Speed"][row],
            returns=bool(returns[row]),
            transit=int(min(values["Transit"][row], limits.PERIODS)),
            max_trips=values["Max trips"][row],
            row=row,
        )
        for row in np.flatnonzero(sound).tolist()
    )


class Distances:
    def __init__(self, rows: Rows, sites: Sites) -> None:
        self.rows, self.sites = rows, sites
        origin, destination = rows.references("From", sites.names), rows.references("To", sites.names)
        km, minutes = rows.numbers("Km"), rows.numbers("Minutes")
        sound = rows.unique({"From": origin, "To": destination}) & ~np.isnan(km) & (origin != destination)
        self.row = np.flatnonzero(sound)
        self.origin, self.destination, self.km, self.minutes = (
            origin[sound],
            destination[sound],
            km[sound],
            minutes[sound],
        )
        self._warn_of_units()

    def _warn_of_units(self) -> None:
        if not len(self.km):
            return
        straight = great_circle_km(self.sites.coordinates[self.origin], self.sites.coordinates[self.destination])
        apart, timed = straight > 0.1, self.minutes > 0
        usual = float(np.median(self.km))
        if apart.any():
            in_metres = np.median(self.km[apart] / straight[apart]) > 300
        else:
            in_metres = np.median(self.km[timed] / self.minutes[timed]) > 100 if timed.any() else usual > 5000
        if in_metres:
            message = f"These distances look like metres: half of them are {usual:,.0f} or more. They are read as km."
            self.rows.warn([int(self.row[np.argmax(self.km >= usual)])], "Km", message)
        elif timed.any() and 0 < np.median(self.km[timed] / self.minutes[timed]) * 60 < 2.5:
            message = "These times look like seconds, since they are slower than walking. They are read as minutes."
            self.rows.warn([int(self.row[timed.argmax()])], "Minutes", message)

    def roads(self, factor: float, rounds: tuple[RoundTerms, ...]) -> Roads:
        count = len(self.sites.row)
        both_ways = np.concatenate([self.origin * count + self.destination, self.destination * count + self.origin])
        keys, first = np.unique(both_ways, return_index=True)  # a leg's own row comes before its reverse's
        km, minutes = np.tile(self.km, 2)[first], np.tile(self.minutes, 2)[first]
        return Roads(self.sites.coordinates, factor, keys, km, minutes, self._estimated(keys, rounds))

    def _estimated(self, keys: Ints, rounds: tuple[RoundTerms, ...]) -> bool:
        placed = is_placed(self.sites.coordinates)
        shops = placed & (np.arange(len(placed)) >= self.sites.first_retailer)
        starts = shops | (placed & np.isin(np.arange(len(placed)), [terms.base for terms in rounds]))
        listed = (starts[keys // len(placed)] & shops[keys % len(placed)]).sum() if len(keys) else 0
        return bool(rounds) and bool(listed < shops.sum() * (starts.sum() - 1))


def within_reach(roads: Roads, bases: list[int], first_retailer: int) -> Flags:
    """[site]: the bases, and the retailers to which legs lead from one, if need be by way of other retailers."""
    placed, count = is_placed(roads.coordinates), len(roads.coordinates)
    first = np.searchsorted(roads.keys, np.arange(count + 1) * count)
    reached, waiting, placed_reached = np.zeros(count, bool), list(set(bases)), False
    reached[waiting] = True
    while waiting:
        site = waiting.pop()
        ends = roads.keys[first[site] : first[site + 1]] % count
        if placed[site] and not placed_reached:
            ends, placed_reached = np.union1d(ends, np.flatnonzero(placed)), True
        ends = ends[(ends >= first_retailer) & ~reached[ends]]
        reached[ends] = True
        waiting += ends.tolist()
    return reached
