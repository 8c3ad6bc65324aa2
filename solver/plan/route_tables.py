"""The tables that say what a plan's rounds and consignments are."""

from datetime import time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from solver.plan.columns import dated, dispatch_columns, named, site_columns, units
from solver.plan.plan import Plan
from solver.plan.records import group, tally
from solver.plan.routes import Routes, stops_text
from solver.plan.service import served
from solver.scenario.pricing import lane_terms, timetable
from solver.scenario.scenario import Ints, Records, RouteKind, Scenario, Service

TRIP = ["service", "period", "trip"]
CALL = np.dtype([*((name, "i8") for name in (*TRIP, "stop", "site")), ("arrives", "O"), ("leaves", "O"), ("km", "f8")])


def planned_routes(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """One row for each round and each carrier's lane in use. Km is that of one trip."""
    made = np.flatnonzero(~plan.routes.are(RouteKind.LISTED))
    routes = Routes(plan.routes[at] for at in made.tolist())
    return pd.DataFrame({
        "Route": np.array([route.route for route in routes], object),
        "Vehicle": named(scenario.vehicles, routes.vehicle),
        "Stops": np.array([stops_text(scenario, route) for route in routes], object),
        "Kind": named(("carrier", "round"), routes.are(RouteKind.ROUND).astype(np.int64)),
        "Drops": routes.stop_count - 1,
        "Km": plan.km[made],
    })  # fmt: skip


def call_table(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """Each round's timetable, by day, and last the way back if it returns. Km counts from the base."""
    sent = plan.dispatches[plan.routes.are(RouteKind.ROUND)[plan.dispatches["service"]]]
    sent = sent[np.argsort(sent["period"], kind="stable")]
    days = {route: _calls(scenario, plan.routes[route]) for route in set(sent["service"].tolist())}
    rows = [
        (route, period, trip, stop, *call)
        for route, period, trips in sent.tolist()
        for trip in range(1, trips + 1)
        for stop, call in enumerate(days[route])
    ]
    calls: Records = np.array(rows, CALL)
    row = _rows_of(calls[[*TRIP, "stop"]], plan.loads[[*TRIP, "alight"]])
    return pd.DataFrame({
        **dispatch_columns(scenario, plan.routes, calls),
        **dated(scenario, "Date", calls["period"]),
        "Trip": calls["trip"],
        "Stop": calls["stop"],
        "Site": named(scenario.sites, calls["site"]),
        "Arrives": pd.Series(calls["arrives"], dtype=object),
        "Leaves": pd.Series(calls["leaves"], dtype=object),
        "Km": calls["km"],
        **_goods_columns(scenario, plan, row, len(calls)),
        **site_columns(scenario, calls["site"]),
    })  # fmt: skip


def consignment_table(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """Each consignment's sum, by carrier and day: the list of bookings."""
    sums, routes = plan.consignments, plan.routes
    sums = sums[np.lexsort((sums["period"], routes.vehicle[sums["service"]]))]
    terms = [lane_terms(scenario, routes[route].terms) for route in sums["service"].tolist()]
    bands = [tariff.up_to[band] if band >= 0 else np.nan for (_, tariff), band in zip(terms, sums["band"], strict=True)]
    stops, arrives = routes.stops[sums["service"]], sums["period"] + routes.offsets[sums["service"], 1]
    row = _rows_of(sums[TRIP], plan.loads[TRIP])
    return pd.DataFrame({
        **dispatch_columns(scenario, routes, sums),
        **dated(scenario, "Date", sums["period"]),
        "Trip": sums["trip"],
        "From": named(scenario.sites, stops[:, 0]),
        "To": named(scenario.sites, stops[:, 1]),
        **(dated(scenario, "Arrival date", arrives) or {"Arrival period": arrives}),
        **_goods_columns(scenario, plan, row, len(sums)),
        "Volume": sums["volume"].round(9),
        "Weight": sums["weight"].round(9),
        "Charged by": np.array([("volume", "weight")[carrier.by_weight] for carrier, _ in terms], object),
        "Charged size": sums["charged"].round(9),
        "Band up to": np.array(bands, float),
        "Declare": sums["declared"].round(9),
        "Net price": sums["net"],
        "Surcharge": sums["surcharge"],
        "Price": sums["price"],
        **site_columns(scenario, stops[:, 1]),
    })  # fmt: skip


def _calls(scenario: Scenario, route: Service) -> list[tuple[Any, ...]]:
    """Site, arrival, departure and km. Times of day do not apply to a round with a Transit."""
    day = timetable(scenario, route) if route.terms >= 0 else None
    if day is None or np.isinf(day.km):
        return [(site, None, None, np.nan) for site in route.stops]
    terms = scenario.rounds[route.terms]
    calls = list(zip(route.stops, day.arrives, day.leaves, day.km_so_far, strict=True))
    calls += [(terms.base, day.end, day.end, day.km)] * terms.returns
    if terms.transit:
        return [(site, None, None, km) for site, _, _, km in calls]
    return [(site, _time(arrives), _time(leaves), km) for site, arrives, leaves, km in calls]


def _time(minutes: float) -> time | timedelta:
    """A spreadsheet's time of day, which past midnight goes on as 24:30."""
    seconds = round(minutes * 60)
    return time(seconds // 3600, seconds // 60 % 60, seconds % 60) if seconds < 86_400 else timedelta(seconds=seconds)


def _rows_of(keys: Records, wanted: Records) -> Ints:
    """For each wanted record, the row of `keys` with the same values, or -1."""
    fields = zip(keys.dtype.names or (), wanted.dtype.names or (), strict=True)
    first, member = group(*(np.concatenate([keys[one], wanted[other]]) for one, other in fields))
    return np.where(first < len(keys), first, -1)[member[len(keys) :]]


def _goods_columns(scenario: Scenario, plan: Plan, row: Ints, rows: int) -> dict[str, Any]:
    """The units that each row unloads, and their order numbers. `row` is that of each load, or -1."""
    columns = {"Units": units(scenario, tally([rows + 1], (row + 1,), plan.loads["quantity"])[1:])}
    if any(scenario.order_labels):
        load, line, _ = served(scenario, plan.routes, plan.loads, plan.unmet)
        numbers: list[dict[str, None]] = [{} for _ in range(rows + 1)]
        for at, each in zip(row[load].tolist(), line.tolist(), strict=True):
            numbers[at][scenario.order_labels[each]] = None
        columns["Orders"] = np.array([", ".join(filter(None, each)) for each in numbers[:-1]], object)
    return columns
