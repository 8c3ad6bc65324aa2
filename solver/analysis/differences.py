"""What differs between two plans' dispatches. A round or a consignment is known by its stops, not by its name."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count
from typing import Any, TypeAlias

import pandas as pd

from solver.analysis.words import counted, figure, listed, money, when
from solver.plan.made import with_names
from solver.plan.naming import site_names, site_names_by_code
from solver.plan.plan import Plan
from solver.plan.reading import periods_moved, rows_of
from solver.plan.reports import cost_parts
from solver.plan.routes import Routes
from solver.plan.sheets import REQUIRED_COLUMNS, plan_sheets
from solver.scenario.names import name_key, split_stops, text_of
from solver.scenario.scenario import RouteKind, Scenario
from solver.scenario.tolerances import DUST

Sheets: TypeAlias = Mapping[str, pd.DataFrame]
Key: TypeAlias = tuple[int, str, str, tuple[str, ...]]  # period, a listed route's name, vehicle, a made one's stops

COLUMNS = ("Change", "Route", "Vehicle", "Period", "Date", "Trips before", "Trips after", "Units before", "Units after")
OTHER_LOAD, OTHER_STOPS = "other load", "other stops"


@dataclass
class _Dispatch:
    route: Any
    vehicle: Any
    stops: list[str]  # of a round or a consignment
    trips: int = 0
    goods: Counter[tuple[str, ...]] = field(default_factory=Counter)


def dispatch_changes(before: Sheets, scenario: Scenario, plan: Plan) -> tuple[pd.DataFrame, float]:
    """One row for each dispatch that differs, and the share of the old ones that keep their trips and stops.

    `before` is the old plan's sheets. Its scenario may differ in any way; what lies before the new start is left out.
    """
    old, new, successors = _matched(before, scenario, plan)
    pairs = [(key, successors.get(key, key)) for key in old]
    pairs += [(key, key) for key in new.keys() - old.keys() - set(successors.values())]
    rows, none = [], _Dispatch("", "", [])
    names = {name_key(code): name for code, name in site_names_by_code(scenario).items()}
    for old_key, key in sorted(pairs):
        was, now = old.get(old_key, none), new.get(key, none)
        shown = was if now is none else now
        if old_key != key:
            change = OTHER_STOPS
        elif was.trips != now.trips:
            more = "more trips" if now.trips > was.trips else "fewer trips"
            change = "added" if not was.trips else "dropped" if not now.trips else more
        elif any(abs(was.goods[each] - now.goods[each]) > DUST for each in was.goods.keys() | now.goods.keys()):
            change = OTHER_LOAD
        else:
            continue
        stops = _stops_changed(was.stops, now.stops, names) if old_key != key else " > ".join(shown.stops)
        amounts = was.trips, now.trips, was.goods.total(), now.goods.total()
        rows.append((change, shown.route, shown.vehicle, key[0], scenario.date_of(key[0]), *amounts, stops))
    rows.sort(key=lambda row: row[0] == OTHER_LOAD)
    needless = ["Date"] * (not scenario.start_date) + ["Stops"] * (not scenario.makes_routes)
    kept = [new.get(key, none).trips == each.trips for key, each in old.items() if each.trips]
    return pd.DataFrame(rows, columns=[*COLUMNS, "Stops"]).drop(columns=needless), sum(kept) / len(
        kept
    ) if kept else 1.0


def named_as_before(before: Sheets, scenario: Scenario, plan: Plan) -> Plan:
    """A round that stays, or only gains or loses stops, keeps its name. A new one takes none of the old names."""
    old, new, successors = _matched(before, scenario, plan)
    names: dict[str, str] = {}
    for old_key, key in [*((key, key) for key in old.keys() & new.keys()), *successors.items()]:
        if key[3] and text_of(old[old_key].route) not in names.values():
            names.setdefault(new[key].route, text_of(old[old_key].route))
    used = {name_key(each.route) for each in old.values()} | {name_key(each.route) for each in scenario.services}
    fresh = (name for number in count(1) if name_key(name := f"Round {number}") not in used)
    free = [at for at, each in enumerate(plan.routes) if each.kind is RouteKind.ROUND and each not in scenario.services]
    renamed = [replace(plan.routes[at], route=names.get(plan.routes[at].route) or next(fresh)) for at in free]
    routes = dict(enumerate(plan.routes)) | dict(zip(free, with_names(scenario, renamed), strict=True))
    if len({name_key(routes[at].route) for at in free} & {name_key(routes[at].route) for at in routes.keys() - free}):
        return plan
    return replace(plan, routes=Routes(routes.values()))


def periods_since(before: Sheets, scenario: Scenario) -> int:
    """What to add to the old plan's periods to get the scenario's."""
    summary = before.get("Summary")
    return 0 if summary is None else periods_moved(scenario, dict(zip(summary["Item"], summary["Value"], strict=True)))


def _matched(
    before: Sheets, scenario: Scenario, plan: Plan
) -> tuple[dict[Key, _Dispatch], dict[Key, _Dispatch], dict[Key, Key]]:
    """Both plans' dispatches; and for an old round that has gone, the new one of its day that has most of its stops."""
    old = _dispatches(before, periods_since(before, scenario))
    new = _dispatches(plan_sheets(scenario, plan, details=False), 0)
    calling = defaultdict(list)
    for key in new.keys() - old.keys():
        for stop in key[3][1:]:
            calling[key[0], key[2], key[3][0], stop].append(key)
    shared = Counter(
        (key, other)
        for key in old.keys() - new.keys()
        for stop in key[3][1:]
        for other in calling[key[0], key[2], key[3][0], stop]
    )
    successors: dict[Key, Key] = {}
    for key, other in sorted(shared, key=lambda pair: (-shared[pair], pair)):
        if key not in successors and other not in successors.values():
            successors[key] = other
    return old, new, successors


def _dispatches(sheets: Sheets, moved: int) -> dict[Key, _Dispatch]:
    key_of = cache(name_key)  # a few names fill a great many rows
    planned = rows_of(sheets.get("Planned routes"), REQUIRED_COLUMNS["Planned routes"])
    stops_of = {(key_of(route), key_of(vehicle)): split_stops(stops) for _, route, vehicle, stops in planned}
    found: dict[Key, _Dispatch] = {}
    for sheet, columns in (("Trips", ["Trips"]), ("Shipments", ["From", "To", "Product", "Quantity"])):
        frame = sheets.get(sheet, pd.DataFrame()).reindex(columns=["Period", "Route", "Vehicle", *columns])
        frame[["Period", columns[-1]]] = frame[["Period", columns[-1]]].apply(pd.to_numeric, errors="coerce")
        for period, route, vehicle, *ride, amount in frame.dropna().itertuples(index=False):
            stops = list(stops_of.get((key_of(route), key_of(vehicle)), ()))
            key = int(period) + moved, "" if stops else key_of(route), key_of(vehicle), tuple(map(key_of, stops))
            if key[0] < 1 or not amount:
                continue
            dispatch = found.get(key) or found.setdefault(key, _Dispatch(route, vehicle, stops))
            if ride:
                dispatch.goods[tuple(map(key_of, ride))] += amount
            else:
                dispatch.trips += int(amount)
    return found


def _stops_changed(old: list[str], new: list[str], names: Mapping[str, str]) -> str:
    def only(one: list[str], other: list[str]) -> str:
        return listed(
            names.get(name_key(stop), stop) for stop in one if name_key(stop) not in set(map(name_key, other))
        )

    parts = [f"{words} {stops}" for words, stops in (("with", only(new, old)), ("without", only(old, new))) if stops]
    return f"now {'; '.join(parts)}" if parts else "the same stops in another order"


def difference_in_words(scenario: Scenario, before: Plan, after: Plan) -> str:
    """Such as "one more Van on Dijon to Dole on 3 March". Both plans have the scenario's indices."""
    more, dearer, km = Counter[tuple[str, int]](), defaultdict[tuple[str, int], float](float), 0.0
    sites = site_names(scenario)
    for side, plan in ((-1, before), (1, after)):
        for (service, period, trips), price in zip(plan.dispatches.tolist(), plan.prices["trips"], strict=True):
            route = plan.routes[service]
            vehicle, first, last = scenario.vehicles[route.vehicle], route.stops[0], route.stops[-1]
            what = {
                RouteKind.LISTED: f"{vehicle} on {route.route}",
                RouteKind.ROUND: f"round of {vehicle} from {sites[first]}",
                RouteKind.CARRIER: f"consignment by {vehicle} to {sites[last]}",
            }[route.kind]
            more[what, period] += side * trips
            dearer[what, period] += side * price
            km += side * trips * plan.km[service] if route.kind is RouteKind.ROUND else 0
    sign = 1 if after.cost >= before.cost else -1
    # First come the trips that do most to explain the difference in cost.
    changed = sorted((at for at in more if more[at]), key=lambda at: -sign * dearer[at])
    parts = [
        f"{'one' if abs(more[at]) == 1 else abs(more[at])} {'more' if more[at] > 0 else 'fewer'} "
        f"{_plural(at[0]) if abs(more[at]) > 1 else at[0]} {when(scenario, at[1])}"
        for at in changed
    ]
    if len(parts) > 3:
        parts[2:] = [f"{counted(len(parts) - 2, 'other dispatch', 'other dispatches')} changed"]
    if abs(km) >= 0.5:
        parts.append(f"{abs(km):,.0f} km {'more' if km > 0 else 'less'} on rounds")
    if abs(unmet := after.unmet["quantity"].sum() - before.unmet["quantity"].sum()) > DUST:
        parts.append(f"{figure(abs(unmet))} {'more' if unmet > 0 else 'fewer'} unmet")
    if parts:
        return listed(parts, 5)
    old, new = cost_parts(before), cost_parts(after)
    part = max(old, key=lambda name: sign * (new[name] - old[name]))
    by = money(scenario, abs(new[part] - old[part]))
    trips = "as many trips" if scenario.makes_routes else "the same trips"
    return f"{trips}, with {by} {'more' if sign > 0 else 'less'} in {part.lower()}"


def _plural(trip: str) -> str:
    return trip.replace(" ", "s ", 1) if trip.startswith(("round of ", "consignment by ")) else trip
