"""Rates: each carrier's tariffs, and the one that holds between each two sites."""

import re
from collections import defaultdict

import numpy as np

from solver.scenario import limits
from solver.scenario.areas import Areas
from solver.scenario.arrays import Floats, Ints, Records
from solver.scenario.names import misspelling_of, quoted
from solver.scenario.network import Sites, Vehicles
from solver.scenario.rows import BLANK, FAULTY, Rows, or_else
from solver.scenario.transport import LANE, Tariff

_UNSPACED_BRITISH = re.compile(r"([A-Z]{1,2}\d[A-Z\d]?)(\d[A-Z]{2})", re.IGNORECASE)
_SEVERAL = re.compile(r"[,;/]|\b\d\d ?[-–] ?\d\d\b|[A-Z]\d+ ?[-–] ?[A-Z]*\d")
_DISTRICT = re.compile(r"[A-Z]{1,2}\d+", re.IGNORECASE)


class Rates:
    def __init__(self, rows: Rows, sites: Sites, vehicles: Vehicles) -> None:
        self.rows, self.sites, self.vehicles = rows, sites, vehicles
        self.areas = Areas(sites.names.spelt, sites.zones, [details.postcode for details in sites.details])
        self.spelt: list[str] = []  # each area that From or To names
        self._index: dict[tuple[int, str], int] = {}
        vehicle, up_to = rows.references("Vehicle", vehicles.names), rows.numbers("Up to")
        origin, destination = self._areas_in("From"), self._areas_in("To")
        band = np.where(np.isnan(up_to), FAULTY, np.unique(up_to, return_inverse=True)[1])
        row = np.flatnonzero(rows.unique({"Vehicle": vehicle, "From": origin, "To": destination, "Up to": band}))
        row = row[np.lexsort((band[row], destination[row], origin[row], vehicle[row]))]
        keys = np.column_stack([vehicle[row], origin[row], destination[row]])
        new = np.diff(keys, axis=0, prepend=BLANK).any(axis=1)
        starts, tariff = np.flatnonzero(new), np.cumsum(new) - 1
        self.keys, self.first_row = keys[starts], row[starts]
        amounts = [or_else(rows.numbers(name), 0)[row] for name in ("Price", "Rate", "Minimum")]
        unpriced = rows.used & ~np.logical_or.reduce([rows.filled[name] for name in ("Price", "Rate", "Minimum")])
        rows.warn(unpriced, "Price", "This band has no Price, Rate or Minimum, so the carrier takes it for nothing.")
        transit = np.minimum(self._agreed("Transit", row, tariff, 0), limits.PERIODS).tolist()
        max_trips, ends = self._agreed("Max trips", row, tariff, np.inf).tolist(), [*starts[1:].tolist(), len(row)]
        columns, numbers = [up_to[row], *amounts], row.tolist()

        def tariff_at(at: int, start: int) -> Tariff:
            tops, price, rate, minimum = (column[start : ends[at]] for column in columns)
            return Tariff(tops, price, rate, minimum, int(transit[at]), max_trips[at], tuple(numbers[start : ends[at]]))

        self._tariff_at, self._starts = tariff_at, starts.tolist()

    def _areas_in(self, column: str) -> Ints:
        texts, codes = self.rows.texts(column), {"": BLANK}
        for text in dict.fromkeys(filter(None, texts)):
            codes[text] = self._index.setdefault(self.areas.key(text), len(self._index))
            if codes[text] == len(self.spelt):
                self.spelt.append(text)
        return np.array([codes[text] for text in texts], dtype=np.int64)

    def _agreed(self, column: str, row: Ints, tariff: Ints, default: float) -> Floats:
        """By tariff: the value on which its rows must agree where they give one."""
        values, agreed = self.rows.numbers(column)[row], np.full(len(self.keys), float(default))
        given = np.flatnonzero(~np.isnan(values))
        stating, first = np.unique(tariff[given], return_index=True)
        agreed[stating], source = values[given[first]], np.zeros(len(agreed), np.int64)
        source[stating] = row[given[first]]
        differing = given[values[given] != agreed[tariff[given]]]
        other = dict(zip(row[differing].tolist(), source[tariff[differing]].tolist(), strict=True))

        def message(at: int) -> str:
            cell = self.rows.address(other[at], column)
            return f"{column} differs from {cell}, for the same Vehicle, From and To. Make them agree."

        self.rows.report(sorted(other), column, message)
        return agreed

    def lanes(self) -> tuple[tuple[Tariff, ...], Records]:
        """The tariffs that hold on some lane, and the lanes."""
        if not len(self.keys):
            return (), np.zeros(0, LANE)
        covered = [self.areas.covered(text) for text in self.spelt]
        origins = _Cover(covered, range(self.sites.first_retailer))
        destinations = _Cover(covered, range(self.sites.first_warehouse, len(self.sites.row)))
        self._warn_of_idle_areas(origins.count, destinations.count)
        self._warn_of_misspelt_zones()
        offers = origins.count[self.keys[:, 1]] * destinations.count[self.keys[:, 2]]
        if offers.sum() > limits.LANES:
            message = (
                f"The rates cover {offers.sum():,} pairs of sites, and the limit is {limits.LANES:,}. "
                "Name fewer sites in From, or plan a part of the network."
            )
            self.rows.report([int(self.first_row[offers.argmax()])], "From", message)
            return (), np.zeros(0, LANE)
        tariff, origin, from_rank = origins.expand(self.keys[:, 1])
        at, destination, to_rank = destinations.expand(self.keys[tariff, 2])
        offered = np.column_stack(
            [self.keys[tariff[at], 0], origin[at], destination, -to_rank, -from_rank[at], tariff[at]]
        )
        vehicle, origin, destination = offered[:, :3].T
        admits = self.sites.admits
        offered = offered[(origin != destination) & admits[origin, vehicle] & admits[destination, vehicle]]
        offered = offered[np.lexsort(offered.T[::-1])]
        differs = np.diff(offered, axis=0, prepend=BLANK) != 0
        best = differs[:, :3].any(axis=1)
        self._report_ties(offered, np.flatnonzero(best[:-1] & ~differs[1:, :5].any(axis=1)))
        lanes = np.zeros(int(best.sum()), LANE)
        lanes["vehicle"], lanes["origin"], lanes["destination"] = offered[best, :3].T
        used, lanes["tariff"] = np.unique(offered[best, 5], return_inverse=True)
        return tuple(self._tariff_at(at, self._starts[at]) for at in used.tolist()), lanes

    def _report_ties(self, offered: Ints, tied: Ints) -> None:
        faults: dict[int, tuple[str, str]] = {}
        for at in tied[np.unique(offered[tied + 1, 5], return_index=True)[1]][:100].tolist():
            one, other = offered[at : at + 2, 5]
            column, side = ("To", 2) if self.keys[one, 2] != self.keys[other, 2] else ("From", 1)
            site = quoted(self.sites.names.spelt[offered[at, side]])
            first, second = (quoted(self.spelt[self.keys[each, side]]) for each in (one, other))
            faults[int(self.first_row[other])] = column, (
                f"{site} lies in both {second} and {first} ({self.rows.address(self.first_row[one], column)}), so its "
                "rate is in doubt. Take it out of one of them in Sites, or give it rates under its own name."
            )  # fmt: skip
        for row, (column, message) in sorted(faults.items()):
            self.rows.report([row], column, message)

    def _warn_of_idle_areas(self, origins: Ints, destinations: Ints) -> None:
        """A carrier's card covers places where the firm has no shop, so a To is doubted only if it seems misspelt."""
        known = [*self.sites.names.spelt[:2000], *list({zone for own in self.sites.zones for zone in own})[:500]]

        def idle(side: int, count: Ints) -> dict[int, str]:
            areas, first = np.unique(self.keys[:, side], return_index=True)
            return {
                int(self.first_row[at]): self.spelt[area]
                for area, at in zip(areas, first, strict=True)
                if not count[area]
            }

        starts = idle(1, origins)
        message = "is not the name, zone or postcode of any factory or warehouse, so its rates are not used."
        self.rows.warn(sorted(starts), "From", lambda row: f"{quoted(starts[row])} {message}")
        ends = idle(2, destinations)
        message = "To holds one site, zone or start of a postcode. Give each its own rows, or import the tariff."
        self.rows.warn(sorted(row for row, text in ends.items() if _SEVERAL.search(text)), "To", message)
        wordy = [(row, text) for row, text in ends.items() if re.search(r"[^\W\d]{3}", text)]
        for row, text in wordy[:20]:
            if meant := misspelling_of(text, known):
                advice = f" Did you mean {quoted(meant)}?" if not self.areas.key(text)[0] else ""
                self.rows.warn([row], "To", f"{quoted(text)} covers no warehouse or retailer.{advice}")
        if any(map(_DISTRICT.fullmatch, self.spelt)):
            codes = zip(self.sites.row.tolist(), self.sites.details, strict=True)
            unspaced = {row: found for row, site in codes if (found := _UNSPACED_BRITISH.fullmatch(site.postcode))}
            advice = "Without its space, this postcode may get the rate of another district. Write it as"
            self.sites.rows.warn(
                sorted(unspaced), "Postcode", lambda row: f"{advice} {' '.join(unspaced[row].groups())}."
            )

    def _warn_of_misspelt_zones(self) -> None:
        """A zone that no rate names is doubted only beside one that a rate does name: a carrier may not go there."""
        rows_in = defaultdict(list)
        for row, zones in zip(self.sites.row.tolist(), self.sites.zones, strict=True):
            for zone in zones:
                rows_in[zone].append(row)
        unrated = [zone for zone in rows_in if self.areas.key(zone) not in self._index]
        rated = [zone for zone in rows_in if self.areas.key(zone) in self._index][:500]
        for zone in unrated[:50]:
            if meant := misspelling_of(zone, rated):
                message = f"No row of Rates names the zone {quoted(zone)}. Did you mean {quoted(meant)}?"
                self.sites.rows.warn(sorted(rows_in[zone]), "Zones", message)


class _Cover:
    """The sites of one range that each area covers."""

    def __init__(self, covered: list[list[tuple[int, int]]], sites: range) -> None:
        kept = [[each for each in area if each[0] in sites] for area in covered]
        self.count = np.array([len(area) for area in kept], dtype=np.int64)
        self.site, self.rank = np.array([each for area in kept for each in area], dtype=np.int64).reshape(-1, 2).T

    def expand(self, areas: Ints) -> tuple[Ints, Ints, Ints]:
        """For each site of each of these areas: the area's position among them, the site and its rank."""
        counts = self.count[areas]
        owner = np.repeat(np.arange(len(areas)), counts)
        at = np.arange(len(owner)) + ((self.count.cumsum() - self.count)[areas] - (counts.cumsum() - counts))[owner]
        return owner, self.site[at], self.rank[at]
