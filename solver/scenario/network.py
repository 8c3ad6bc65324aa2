"""The things that have names: products, sites and vehicles."""

import re

import numpy as np

from solver.scenario.dates import weekdays_in
from solver.scenario.names import misspelling_of, name_key, quoted
from solver.scenario.roads import great_circle_km, is_placed
from solver.scenario.rows import BLANK, FAULTY, Names, Rows, or_else
from solver.scenario.scenario import DIMENSIONS, Flags, Floats, Ints, SiteDetails
from solver.scenario.schema import SITE_TYPES
from solver.scenario.settings import Settings
from solver.scenario.times import clock
from solver.scenario.transport import Carrier

FACTORY, WAREHOUSE, RETAILER = range(3)


def _define(rows: Rows, column: str, rank: Ints | None = None) -> tuple[Names, Ints]:
    """The table's names, by rank and then by row, and the row that defines each."""
    texts, seen = rows.texts(column), dict[str, int]()
    codes = [seen.setdefault(name_key(text), row) if text else BLANK for row, text in enumerate(texts)]
    defining = np.flatnonzero(rows.unique({column: np.array(codes, dtype=np.int64)}))
    if rank is not None:
        defining = defining[np.argsort(rank[defining], kind="stable")]
    names = Names(rows.table.name)
    for row in defining:
        names.add(texts[row])
    return names, defining


def for_site_types(rows: Rows, column: str, kinds: Ints, whole_units: bool = False) -> Floats:
    """A column's numbers, without those that mean nothing for the type of their row's site."""
    return _where_it_counts(rows, column, kinds, rows.numbers(column, whole_units))


def _where_it_counts(rows: Rows, column: str, kinds: Ints, values: Floats) -> Floats:
    types = rows.columns[column].column.site_types
    idle = (kinds >= 0) & ~np.isin(kinds, [SITE_TYPES.index(kind) for kind in types]) & ~np.isnan(values)
    rows.warn(idle, column, lambda row: f"{column} has no effect for a {SITE_TYPES[kinds[row]]}, and is ignored.")
    return np.where(idle, np.nan, values)


class Products:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.names, self.row = _define(rows, "Product")
        volume, of_pallet = rows.numbers("Volume"), 1 / rows.numbers("Units per pallet")
        at_odds = np.abs(volume / of_pallet - 1) > 0.01
        rows.warn(at_odds, "Units per pallet", "This product has a Volume too, so Units per pallet is ignored.")
        sizes = [or_else(np.where(np.isnan(volume), of_pallet, volume), 1)]
        sizes += [or_else(rows.numbers(dimension), 0) for dimension in DIMENSIONS[1:]]
        self.size: Floats = np.column_stack(sizes)[self.row]
        self.descriptions, self.classes = (_texts(rows, column, self.row) for column in ("Description", "Class"))


def _texts(rows: Rows, column: str, defining: Ints) -> tuple[str, ...]:
    return tuple(map(rows.texts(column).__getitem__, defining.tolist()))


def _warn_of_misspelt_classes(products: Products, classes: list[str], class_of: Ints, carried: set[int]) -> None:
    """Such a product is shut out of the very vehicles that are meant for it."""
    known = [name for at, name in enumerate(classes) if at in carried]
    for at, name in enumerate(classes):
        if at not in carried and (meant := misspelling_of(name, known)):
            message = f"No vehicle lists {quoted(name)} under Carries. Did you mean {quoted(meant)}?"
            products.rows.warn(products.row[class_of == at].tolist(), "Class", message)


class Vehicles:
    def __init__(self, rows: Rows, products: Products, rates: Rows) -> None:
        self.rows = rows
        self.names, self.row = _define(rows, "Vehicle")
        capacities = [or_else(rows.numbers(f"{dimension} capacity"), np.inf) for dimension in DIMENSIONS]
        self.capacity: Floats = np.column_stack(capacities)[self.row]
        self.fleet: Floats = or_else(rows.numbers("Trips per period"), np.inf)[self.row]
        rated = [self.names.find(cell) for cell in set(rates.cells("Vehicle"))]
        self.is_carrier: Flags = np.isin(np.arange(len(self.row)), rated)
        self.carriers = self._carriers()
        self.carries = self._carries(products)
        self._check_sizes(products)

    def refuse_carriers(self, rows: Rows, vehicle: Ints) -> None:
        message = "This vehicle has rows in Rates, so it is a carrier and drives no routes or rounds. Use another name."
        rows.report(np.isin(vehicle, list(self.carriers)), "Vehicle", message)

    def _carriers(self) -> dict[int, Carrier]:
        rows, columns = self.rows, ("Weight per volume", "Round up to", "Surcharge")
        by_weight = rows.choices("Charged by") == 1
        density, step, surcharge = (or_else(rows.numbers(column), 0) for column in columns)
        for column in ("Charged by", *columns):
            idle = self.row[~self.is_carrier & rows.filled[column][self.row]].tolist()
            rows.warn(idle, column, f"{column} has no effect for a vehicle without rows in Rates, and is ignored.")
        rated = self.row[self.is_carrier]
        message = "Weight per volume has no effect unless Charged by is weight."
        rows.warn(rated[~by_weight[rated] & (density[rated] > 0)].tolist(), "Weight per volume", message)
        rows.warn(
            rated[surcharge[rated] >= 1].tolist(),
            "Surcharge",
            lambda row: f"This adds {surcharge[row]:.0%}. For {surcharge[row]:g}%, write {surcharge[row] / 100:g}.",
        )
        return {
            vehicle: Carrier(bool(by_weight[row]), float(density[row]), float(step[row]), float(surcharge[row]))
            for vehicle, row in zip(np.flatnonzero(self.is_carrier).tolist(), rated.tolist(), strict=True)
        }

    def _carries(self, products: Products) -> Flags:
        """[vehicle, product]. A class that no product has may be out of season, so only a misspelt one is an error."""
        classes = Names("Products")
        class_of = np.array([classes.add(name) if name else BLANK for name in products.classes], dtype=np.int64)
        carries = np.ones((len(self.row), len(class_of)), dtype=bool)
        accounted_for: set[int] = set()  # classes that a Carries names, or seems to mean
        for vehicle, (row, text) in enumerate(
            zip(self.row.tolist(), _texts(self.rows, "Carries", self.row), strict=True)
        ):
            if listed := {name: classes.find(name) for name in classes.listed_in(text)}:
                carries[vehicle] = np.isin(class_of, [BLANK, *listed.values()])
                accounted_for.update(listed.values())
                others = [name for at, name in enumerate(classes.spelt[:200]) if at not in listed.values()]
                for name in [name for name, at in listed.items() if at == FAULTY][:5]:
                    meant = misspelling_of(name, others) or next(
                        (other for other in others if name_key(other) in re.split(r" *[;/] *", name_key(name))), None
                    )
                    advice = f" Did you mean {quoted(meant)}? Commas separate classes." if meant else ""
                    self.rows.report([row], "Carries", f"No product has the Class {quoted(name)}.{advice}", bool(meant))
                    accounted_for.add(classes.find(meant) if meant else FAULTY)
        _warn_of_misspelt_classes(products, classes.spelt[:200], class_of, accounted_for)
        return carries

    def _check_sizes(self, products: Products) -> None:
        limited = np.isfinite(self.capacity) & ~self.is_carrier[:, None]
        stated = np.logical_or.reduce([self.rows.filled[f"{dimension} capacity"] for dimension in DIMENSIONS])
        message = "This vehicle has no capacity, so its trips cannot be counted. Give it at least one of the three."
        self.rows.report(self.row[~stated[self.row] & ~self.is_carrier].tolist(), "Volume capacity", message)
        reported = np.zeros(len(products.size), dtype=bool)
        for dimensions, vehicle in zip(*np.unique(limited, axis=0, return_index=True), strict=True):
            if not dimensions.any():
                continue
            alike = np.flatnonzero((limited == dimensions).all(axis=1))
            sizeless = ~(products.size[:, dimensions] > 0).any(axis=1) & self.carries[alike].any(axis=0) & ~reported
            reported |= sizeless
            measures = [name for name, counts in zip(DIMENSIONS, dimensions, strict=True) if counts]
            message = (
                f"This product takes no room in {quoted(self.names.spelt[vehicle])}, which only has a limit on "
                f"{' and '.join(measures)}. Give the product a {' or '.join(measures)} above 0."
            )
            products.rows.report(products.row[sizeless].tolist(), measures[0], message)


class Sites:
    def __init__(self, rows: Rows, settings: Settings, vehicles: Vehicles) -> None:
        self.rows = rows
        kinds = rows.choices("Type")
        self.names, self.row = _define(rows, "Site", kinds)
        self.kind: Ints = kinds[self.row]
        self.names.types = [SITE_TYPES[kind] if kind >= 0 else "" for kind in self.kind]
        self.first_warehouse, self.first_retailer = map(int, np.searchsorted(self.kind, [WAREHOUSE, RETAILER]))
        arrows = [int(row) for row, name in zip(self.row, self.names.spelt, strict=True) if ">" in name]
        rows.report(arrows, "Site", 'A site\'s name cannot hold ">", which separates the stops of a route. Rename it.')
        self.storage = or_else(for_site_types(rows, "Storage capacity", kinds), np.inf)[self.row]
        self.receiving = or_else(for_site_types(rows, "Receiving capacity", kinds), np.inf)[self.row]
        self.coordinates: Floats = np.column_stack([rows.numbers("Latitude"), rows.numbers("Longitude")])[self.row]
        for given, missing in (("Latitude", "Longitude"), ("Longitude", "Latitude")):
            message = f"The site has a {given} but no {missing}, so it has no place on the map."
            rows.warn(rows.filled[given] & ~rows.filled[missing], missing, message)
        self._warn_of_swapped_coordinates()
        self.closed_weekdays = self._weekdays(settings)[self.row]
        self.opens, self.closes = self._hours()
        is_retailer = self.kind == RETAILER

        def values(column: str, default: float) -> Floats:
            return or_else(for_site_types(rows, column, kinds), default)[self.row]

        self.stop_minutes = values("Stop minutes", settings.stop_minutes) * is_retailer
        self.most_deliveries, self.shelf = values("Deliveries per period", np.inf), values("Shelf capacity", np.inf)
        self.handling_cost = values("Handling cost", 0)
        whole = rows.choices("Whole orders")
        stated = _where_it_counts(rows, "Whole orders", kinds, np.where(whole >= 0, whole, np.nan))
        self.whole_orders: Flags = (or_else(stated, settings.whole_orders)[self.row] > 0) & is_retailer
        columns = (_texts(rows, field.capitalize(), self.row) for field in SiteDetails._fields)
        self.details = tuple(map(SiteDetails._make, zip(*columns, strict=True)))
        self.zones = [Names("").listed_in(text) if text else [] for text in _texts(rows, "Zones", self.row)]
        self.admits = self._admits(vehicles.names)

    def _hours(self) -> tuple[Floats, Floats]:
        opens, closes = or_else(self.rows.minutes("Opens"), 0), or_else(self.rows.minutes("Closes"), np.inf)

        def message(row: int) -> str:
            advice = "Write 24:00 for the day's end." if closes[row] == 0 else "Hours cannot run past midnight."
            return f"Closes ({clock(closes[row], True)}) is before Opens ({clock(opens[row], True)}). {advice}"

        self.rows.report(closes < opens, "Closes", message)
        self.rows.warn((closes == 0) & (opens == 0), "Closes", "This is the day's start. Write 24:00 for its end.")
        return opens[self.row], closes[self.row]

    def _admits(self, vehicles: Names) -> Flags:
        admits, texts = (
            np.ones((len(self.row), len(vehicles.spelt)), dtype=bool),
            _texts(self.rows, "Vehicles", self.row),
        )
        lists = {text: {name: vehicles.find(name) for name in vehicles.listed_in(text)} for text in set(texts)}
        faults: dict[int, str] = {}
        for site, listed in enumerate(map(lists.__getitem__, texts)):
            if unknown := [name for name, at in listed.items() if at == FAULTY]:
                faults[int(self.row[site])] = unknown[0]
            elif listed:
                admits[site] = False
                admits[site, list(listed.values())] = True
        self.rows.report(sorted(faults), "Vehicles", lambda row: vehicles.unknown(faults[row]))
        return admits

    def _warn_of_swapped_coordinates(self) -> None:
        """A site far from all the others, which would lie among them with its two numbers the other way round."""
        placed = np.flatnonzero(is_placed(self.coordinates))
        if len(placed) < 3:
            return
        points = self.coordinates[placed]
        middle = np.median(points, axis=0)
        away, if_swapped = great_circle_km(points, middle), great_circle_km(points[:, ::-1], middle)
        usual = np.median(away)
        swapped = (away > max(10 * usual, 200)) & (if_swapped < np.minimum(away / 5, max(5 * usual, 100)))
        km = dict(zip(self.row[placed[swapped]].tolist(), away[swapped], strict=True))
        message = "Latitude and Longitude look swapped: the site lies {:,.0f} km from the others."
        self.rows.warn(sorted(km), "Latitude", lambda row: message.format(km[row]))

    def kinds_of(self, sites: Ints) -> Ints:
        """The type of each site; negative where the site or its type is not known."""
        return np.append(self.kind, BLANK)[np.where(sites >= 0, sites, -1)]

    def _weekdays(self, settings: Settings) -> Flags:
        rows, column = self.rows, "Closed weekdays"
        closed, texts, faulty = np.zeros((rows.count, 7), dtype=bool), rows.texts(column), []
        for row, text in enumerate(texts):
            days = weekdays_in(text) if text else set()
            if days is None:
                faulty.append(row)
            elif days:
                closed[row, list(days)] = True
        rows.report(faulty, column, lambda row: f"{column} must be days such as Sat, Sun, not {quoted(texts[row])}.")
        closing = np.flatnonzero(closed.any(axis=1)).tolist()
        if settings.period_days != 1:
            rows.report(closing, column, f"{column} needs Period days of 1. Use Calendar instead.")
        elif not settings.start_date and not settings.start_is_faulty:
            rows.report(closing, column, f"{column} needs dates. Give a Start date in Settings.")
        return closed
