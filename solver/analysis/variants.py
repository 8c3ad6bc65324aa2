"""The usual what-if questions, each as an edit that gives new tables."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from solver.analysis.book import BookEdit, CheckedBook, refusal
from solver.scenario.tables import Tables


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
        for vehicle in self.drop:
            tables = drop_vehicle(tables, vehicle)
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
    """Trip costs and unit costs in Routes, of one vehicle or of all."""
    book = CheckedBook(tables)
    draft, scale = BookEdit(book), _checked(factor)
    only = None if vehicle is None else book.find("Vehicles", vehicle)
    for row, (_, by, _) in enumerate(book.keys("Routes")):
        for column in ("Trip cost", "Unit cost"):
            if only in (None, by) and (cost := book.number("Routes", row, column)):
                draft.put("Routes", row, {column: float(f"{cost * scale:.12g}")})
    return draft.finish()


def close_site(tables: Tables, site: str) -> Tables:
    """Nothing is loaded or unloaded there. A retailer's orders lapse, and a warehouse's stock is out of the plan."""
    book = CheckedBook(tables)
    draft, scenario, closed = BookEdit(book), book.scenario, book.find("Sites", site)
    draft.put_setting("Periods", scenario.periods)
    draft.put_setting("Start date", scenario.start_date)
    for period in range(1, scenario.periods + 1):
        cells = {"Site": scenario.sites[closed], "Period": scenario.date_of(period) or period, "Closed": "yes"}
        draft.put("Calendar", book.row("Calendar", closed, period), cells)
    for table in ("Demand", "Policies", "Arrivals"):
        for row, key in enumerate(book.keys(table)):
            if key[0] == closed:
                draft.drop(table, row)
    useless = {
        book.service_key(at)
        for at, service in enumerate(scenario.services)
        if closed in service.stops and not _can_carry(book, [stop for stop in service.stops if stop != closed])
    }
    _drop_firm_trips(draft, useless)
    if len(useless) < len(scenario.services):  # or a diagnosis would only advise opening the site again
        for row, key in enumerate(book.keys("Routes")):
            if key[:2] in useless:
                draft.drop("Routes", row)
    return draft.finish()


def drop_vehicle(tables: Tables, vehicle: str) -> Tables:
    book = CheckedBook(tables)
    draft, dropped = BookEdit(book), book.find("Vehicles", vehicle)
    draft.put("Vehicles", book.row("Vehicles", dropped), {"Trips per period": 0})
    _drop_firm_trips(draft, {key[:2] for key in book.keys("Firm trips") if key[1] == dropped})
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
