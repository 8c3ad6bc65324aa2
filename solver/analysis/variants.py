"""The usual what-if questions, each as an edit that gives new tables."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from solver.analysis.book import BookEdit, CheckedBook, refusal
from solver.analysis.firm_rounds import booked, unbook
from solver.scenario.check import build
from solver.scenario.firm_rounds import made_route
from solver.scenario.names import did_you_mean, quoted
from solver.scenario.problems import InputError
from solver.scenario.scenario import RouteKind
from solver.scenario.tables import Tables

PRICES = {
    "Routes": ("Trip cost", "Unit cost", "Volume cost", "Weight cost"),
    "Rounds": ("Trip cost", "Cost per km", "Cost per stop"),
    "Rates": ("Price", "Rate", "Minimum"),
}


@dataclass(frozen=True)
class Variation:
    """Several of the edits below at once, under a name."""

    demand: float = 1
    tariffs: float = 1
    close: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    early: int = 0
    late: int = 0

    @property
    def name(self) -> str:
        factors = (("Demand", self.demand), ("Tariffs", self.tariffs))
        parts = [f"{what} {100 * (factor - 1):+.4g}%" for what, factor in factors if factor != 1]
        parts += [f"{site} closed" for site in self.close] + [f"No {vehicle}" for vehicle in self.drop]
        parts += [f"{side} windows {more:+}" for side, more in (("Early", self.early), ("Late", self.late)) if more]
        return ", ".join(parts) or "Unchanged"

    def apply(self, tables: Tables) -> Tables:
        if self.demand != 1:
            tables = scale_demand(tables, self.demand)
        if self.tariffs != 1:
            tables = scale_tariffs(tables, self.tariffs)
        for site in self.close:
            tables = close_site(tables, site)
        for name in self.drop:
            tables = do_without(tables, name)
        return widen_windows(tables, self.early, self.late) if self.early or self.late else tables


def scale_demand(tables: Tables, factor: float) -> Tables:
    """Whole units are rounded along each retailer's and product's orders, so that small orders grow too."""
    book = CheckedBook(tables)
    draft, scale = BookEdit(book), _checked(factor)
    carried: dict[tuple[int, int], float] = {}
    for retailer, product, _, quantity, _, row in book.scenario.order_lines.tolist():
        wanted = scaled = quantity * scale
        if book.scenario.whole_units:
            # Each pair starts at another fraction (the golden ratio spreads them evenly), or all would round alike.
            wanted += carried.get((retailer, product), (0.5 + len(carried) * 0.618034) % 1)
            scaled = math.floor(wanted + 1e-9)
            carried[retailer, product] = wanted - scaled
        draft.put("Demand", row, {"Quantity": round(scaled, 9)})
    return draft.finish()


def scale_tariffs(tables: Tables, factor: float, vehicle: str | None = None) -> Tables:
    """Every price in Routes, Rounds and Rates, of one vehicle or of all."""
    book = CheckedBook(tables)
    draft, scale = BookEdit(book), _checked(factor)
    only = None if vehicle is None else book.find("Vehicles", vehicle)
    for table, columns in PRICES.items():
        for row, by in enumerate(book.values(table, "Vehicle")):
            for column in columns if only is None or only == book.names["Vehicles"].find(by) else ():
                if cost := book.number(table, row, column):
                    draft.put(table, row, {column: float(f"{cost * scale:.12g}")})
    return draft.finish()


def close_site(tables: Tables, site: str) -> Tables:
    """Nothing is loaded or unloaded there. A retailer's orders lapse, and a warehouse's stock is out of the plan."""
    book = CheckedBook(tables)
    draft, scenario, closed = BookEdit(book), book.scenario, book.find("Sites", site)
    draft.put_setting("Periods", scenario.periods)
    draft.put_setting("Start date", scenario.start_date)
    for period in range(1, scenario.periods + 1):
        cells = {"Site": scenario.sites[closed], "Period": scenario.period_cell(period), "Closed": "yes"}
        draft.put("Calendar", book.row("Calendar", closed, period), cells)
    for table in ("Demand", "Policies", "Arrivals"):
        for row, key in enumerate(book.keys(table)):
            if key[0] == closed:
                draft.drop(table, row)
    useless = {
        book.service_key(at)
        for at, service in enumerate(scenario.services)
        if service.kind is RouteKind.LISTED
        if closed in service.stops and not _can_carry(book, [stop for stop in service.stops if stop != closed])
    }
    _drop_firm_trips(draft, useless)
    _leave_out_of_rounds(draft, closed)
    for order, _, _, _, service, row in scenario.locks.tolist():
        if scenario.orders["retailer"][order] == closed or (service >= 0 and book.service_key(service) in useless):
            draft.drop("Locks", row)
    # Without its routes, a diagnosis does not just advise opening the site again.
    if len(useless) < len(scenario.services) or any(terms.base != closed for terms in scenario.rounds):
        for row, key in enumerate(book.keys("Routes")):
            if key[:2] in useless:
                draft.drop("Routes", row)
    return _without_rounds_from(draft.finish(), [terms.row for terms in scenario.rounds if terms.base == closed])


def do_without(tables: Tables, name: str) -> Tables:
    """A vehicle or a carrier; or a base or any other site, which is closed."""
    book = CheckedBook(tables)
    if book.names["Vehicles"].find(name) >= 0:
        return drop_vehicle(tables, name)
    if book.names["Sites"].find(name) < 0:
        known = [*book.scenario.vehicles, *book.scenario.sites]
        raise refusal(f"{quoted(name)} is not in Vehicles or Sites.{did_you_mean(name, known)}")
    return close_site(tables, name)


def drop_vehicle(tables: Tables, vehicle: str) -> Tables:
    book = CheckedBook(tables)
    draft, dropped = BookEdit(book), book.find("Vehicles", vehicle)
    draft.put("Vehicles", book.row("Vehicles", dropped), {"Trips per period": 0})
    _drop_firm_trips(draft, {key[:2] for key in book.keys("Firm trips") if key[1] == dropped})
    unbook(draft, [row for row, key in booked(book).items() if key[0] == dropped])
    for row in book.scenario.locks["row"][book.scenario.locks["vehicle"] == dropped].tolist():
        draft.drop("Locks", row)
    return draft.finish()


def widen_windows(tables: Tables, early: int = 0, late: int = 0, retailer: str | None = None) -> Tables:
    """Of one retailer or of all. A negative number narrows them, down to 0. The horizon stays as it is."""
    book = CheckedBook(tables)
    draft, only = BookEdit(book), None if retailer is None else book.find_retailer(retailer)
    draft.put_setting("Periods", book.scenario.periods)
    general: dict[str, int] = {}
    for column, more in (("Early window", early), ("Late window", late)):
        if not more:
            continue
        usual = book.setting(column)
        wider = max(0, int(usual if isinstance(usual, int | float) else 0) + more)
        if only is None:
            draft.put_setting(column, wider)
        elif book.number("Policies", book.row("Policies", only, None), column) is None:
            general[column] = wider
        for row, (site, _) in enumerate(book.keys("Policies")):
            if only in (None, site) and (window := book.number("Policies", row, column)) is not None:
                draft.put("Policies", row, {column: max(0, int(window) + more)})
    if only is not None and general:
        draft.put("Policies", book.row("Policies", only, None), {"Site": book.scenario.sites[only], **general})
    return draft.finish()


def _checked(factor: float) -> float:
    if not 0 <= factor <= 1000:
        raise refusal(f"The factor must be between 0 and 1,000, not {factor}. For 10% more, give 1.1.")
    return factor


def _can_carry(book: CheckedBook, stops: list[int]) -> bool:
    scenario = book.scenario
    return any(
        origin < scenario.first_retailer and max(stops[at + 1 :]) >= scenario.first_warehouse
        for at, origin in enumerate(stops[:-1])
    )


def _drop_firm_trips(draft: BookEdit, services: Collection[tuple[int | None, ...]]) -> None:
    for row, key in enumerate(draft.book.keys("Firm trips")):
        if key[:2] in services:
            draft.drop("Firm trips", row)


def _leave_out_of_rounds(draft: BookEdit, closed: int) -> None:
    """A firm round goes on without that stop, if it can."""
    scenario, lapsed = draft.book.scenario, []
    for row, (vehicle, stops, _) in booked(draft.book).items():
        rest = tuple(site for site in stops if site != closed)
        if rest == stops:
            continue
        if stops[0] == closed or len(rest) < 2 or isinstance(made_route(scenario, vehicle, rest), str):
            lapsed.append(row)
        else:
            draft.put("Firm rounds", row, {"Stops": " > ".join(scenario.sites[site] for site in rest)})
    unbook(draft, lapsed)


def _without_rounds_from(tables: Tables, rows: Collection[int]) -> Tables:
    """The rows stay, idle, where the scenario would not be valid without them."""
    if not rows:
        return tables
    kept = [cells for row, cells in enumerate(tables["Rounds"].rows) if row not in rows]
    fewer = tables | {"Rounds": replace(tables["Rounds"], rows=kept, origin=None)}
    try:
        build(fewer)
    except InputError:
        return tables
    return fewer
