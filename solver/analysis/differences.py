"""What differs between two plans' dispatches."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cache

import pandas as pd

from solver.analysis.words import counted, figure, listed, money, service_name, when
from solver.plan.loads import planned_trips
from solver.plan.plan import Plan
from solver.plan.reading import periods_moved
from solver.plan.reports import cost_parts
from solver.plan.sheets import plan_sheets
from solver.scenario.names import name_key
from solver.scenario.scenario import Scenario

COLUMNS = ("Change", "Route", "Vehicle", "Period", "Date", "Trips before", "Trips after", "Units before", "Units after")
OTHER_LOAD = "other load"


def dispatch_changes(before: Mapping[str, pd.DataFrame], scenario: Scenario, plan: Plan) -> tuple[pd.DataFrame, float]:
    """One row for each dispatch that differs, and the share of the old ones that keep their number of trips.

    `before` is the old plan's sheets. Its scenario may differ in any way; what lies before the new start is left out.
    """
    summary = before.get("Summary")
    moved = 0 if summary is None else periods_moved(scenario, dict(zip(summary["Item"], summary["Value"], strict=True)))
    names: dict[tuple, tuple] = {}
    (old_trips, old_goods), (trips, goods) = (
        _by_name(before, moved, names),
        _by_name(plan_sheets(scenario, plan, details=False), 0, names),
    )
    rows = []
    for key in sorted(old_trips.keys() | trips.keys()):
        was, now, old_load, load = old_trips[key], trips[key], old_goods.get(key, Counter()), goods.get(key, Counter())
        if was != now:
            change = "added" if not was else "dropped" if not now else "more trips" if now > was else "fewer trips"
        elif any(abs(old_load[each] - load[each]) > 1e-6 for each in old_load.keys() | load.keys()):
            change = OTHER_LOAD
        else:
            continue
        rows.append((change, *names[key], key[0], scenario.date_of(key[0]), was, now, old_load.total(), load.total()))
    rows.sort(key=lambda row: row[0] == OTHER_LOAD)
    table = pd.DataFrame(rows, columns=COLUMNS).drop(columns=[] if scenario.start_date else ["Date"])
    return table, sum(trips[key] == count for key, count in old_trips.items()) / len(old_trips) if old_trips else 1.0


def _by_name(sheets: Mapping[str, pd.DataFrame], moved: int, names: dict[tuple, tuple]) -> tuple[Counter, dict]:
    trips: Counter[tuple] = Counter()
    goods: defaultdict[tuple, Counter] = defaultdict(Counter)
    key_of = cache(name_key)  # a few names fill a great many rows
    for sheet, columns in (("Trips", ["Trips"]), ("Shipments", ["From", "To", "Product", "Quantity"])):
        frame = sheets.get(sheet, pd.DataFrame()).reindex(columns=["Period", "Route", "Vehicle", *columns])
        frame[["Period", columns[-1]]] = frame[["Period", columns[-1]]].apply(pd.to_numeric, errors="coerce")
        for period, route, vehicle, *ride, amount in frame.dropna().itertuples(index=False):
            key = (int(period) + moved, key_of(route), key_of(vehicle))
            if key[0] < 1 or not amount:
                continue
            names[key] = route, vehicle
            if ride:
                goods[key][tuple(map(key_of, ride))] += amount
            else:
                trips[key] += int(amount)
    return trips, goods


def difference_in_words(scenario: Scenario, before: Plan, after: Plan) -> str:
    """Such as "one more Van on Dijon to Dole on 3 March". Both plans have the scenario's indices."""
    more = planned_trips(scenario, after) - planned_trips(scenario, before)
    sign = 1 if after.cost >= before.cost else -1
    # First come the trips that do most to explain the difference in cost.
    changed = sorted(zip(*more.nonzero(), strict=True), key=lambda at: -sign * more[at] * scenario.trip_cost[at])
    parts = [
        f"{'one' if abs(more[at]) == 1 else abs(more[at])} {'more' if more[at] > 0 else 'fewer'} "
        f"{service_name(scenario, at[0])} {when(scenario, at[1])}"
        for at in changed
    ]
    if len(parts) > 3:
        parts[2:] = [f"{counted(len(parts) - 2, 'other dispatch', 'other dispatches')} changed"]
    if abs(unmet := after.unmet["quantity"].sum() - before.unmet["quantity"].sum()) > 1e-6:
        parts.append(f"{figure(abs(unmet))} {'more' if unmet > 0 else 'fewer'} unmet")
    if parts:
        return listed(parts)
    old, new = cost_parts(before), cost_parts(after)
    part = max(old, key=lambda name: sign * (new[name] - old[name]))
    by = money(scenario, abs(new[part] - old[part]))
    return f"the same trips, with {by} {'more' if sign > 0 else 'less'} in {part.lower()}"
