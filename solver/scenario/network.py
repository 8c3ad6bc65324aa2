"""The things that have names: products, sites and vehicles."""

import numpy as np

from solver.scenario.dates import weekdays_in
from solver.scenario.names import name_key, quoted
from solver.scenario.rows import BLANK, Names, Rows, or_else
from solver.scenario.scenario import DIMENSIONS, Flags, Floats, Ints
from solver.scenario.schema import SITE_TYPES
from solver.scenario.settings import Settings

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
    values, types = rows.numbers(column, whole_units), rows.columns[column].column.site_types
    idle = (kinds >= 0) & ~np.isin(kinds, [SITE_TYPES.index(kind) for kind in types]) & ~np.isnan(values)
    rows.warn(idle, column, lambda row: f"{column} has no effect for a {SITE_TYPES[kinds[row]]}, and is ignored.")
    return np.where(idle, np.nan, values)


class Products:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.names, self.row = _define(rows, "Product")
        sizes = [or_else(rows.numbers(dimension), dimension == "Volume") for dimension in DIMENSIONS]
        self.size: Floats = np.column_stack(sizes)[self.row]


class Vehicles:
    def __init__(self, rows: Rows, products: Products) -> None:
        self.rows = rows
        self.names, self.row = _define(rows, "Vehicle")
        capacities = [or_else(rows.numbers(f"{dimension} capacity"), np.inf) for dimension in DIMENSIONS]
        self.capacity: Floats = np.column_stack(capacities)[self.row]
        self.fleet: Floats = or_else(rows.numbers("Trips per period"), np.inf)[self.row]
        self._check_sizes(products)

    def _check_sizes(self, products: Products) -> None:
        limited = np.isfinite(self.capacity)
        stated = np.logical_or.reduce([self.rows.filled[f"{dimension} capacity"] for dimension in DIMENSIONS])
        message = "This vehicle has no capacity, so its trips cannot be counted. Give it at least one of the three."
        self.rows.report(self.row[~stated[self.row]].tolist(), "Volume capacity", message)
        reported = np.zeros(len(products.size), dtype=bool)
        for dimensions, vehicle in zip(*np.unique(limited, axis=0, return_index=True), strict=True):
            if not dimensions.any():
                continue
            sizeless = ~(products.size[:, dimensions] > 0).any(axis=1) & ~reported
            reported |= sizeless
            measures = [name for name, counts in zip(DIMENSIONS, dimensions, strict=True) if counts]
            message = (
                f"This product takes no room in {quoted(self.names.spelt[vehicle])}, which only has a limit on "
                f"{' and '.join(measures)}. Give the product a {' or '.join(measures)} above 0."
            )
            products.rows.report(products.row[sizeless].tolist(), measures[0], message)


class Sites:
    def __init__(self, rows: Rows, settings: Settings) -> None:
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
        self.closed_weekdays = self._weekdays(settings)[self.row]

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
