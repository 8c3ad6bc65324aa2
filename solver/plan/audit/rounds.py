"""Drives each round again: its length, its hours and its price."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver.plan.audit.replay import Fault, Replay, figure
from solver.plan.audit.trips import shared_limit
from solver.scenario.scenario import Flags, Floats, Ints, RouteKind

HAIR = 1e-6  # of a minute or a km


def rounds(replay: Replay) -> None:
    scenario, routes, sent = replay.scenario, replay.plan.routes, replay.plan.dispatches
    sent = sent[replay.of_kind[RouteKind.ROUND][sent["service"]]]
    rows = {(terms.base, terms.vehicle): at for at, terms in enumerate(scenario.rounds)}
    row = np.array([rows.get((route.stops[0], route.vehicle), -1) for route in routes], np.int64)[sent["service"]]

    def no_terms(at: int) -> Fault:
        base = routes[sent["service"][at]].stops[0]
        what = f"Rounds has no row with this Vehicle and the Base {replay.sites[base]}, so the trip has no price"
        return replay.of_record(sent[at], what, "Base", site=base)

    replay.forbid(row < 0, no_terms)
    sent, row = sent[row >= 0], row[row >= 0]
    if not len(sent):
        return

    def term(name: str) -> Any:
        return np.array([getattr(terms, name) for terms in scenario.rounds])[row]

    def forbid(broken: Flags | np.bool_, column: str, what: Callable[[int], str], site: Ints | None = None) -> None:
        replay.forbid(
            broken, lambda at: replay.of_record(sent[at], what(at), column, site=-1 if site is None else site[at])
        )

    def limit(value: Any, most: Any, column: str, words: str, per: int = 1) -> None:
        forbid(
            value > most + HAIR,
            column,
            lambda at: f"{words.format(figure(round(value[at] / per, 6)))}, but {column} is {figure(most[at] / per)}",
        )

    shared_limit(replay, sent, row, term("max_trips"), lambda run: f"from {replay.sites[run.stops[0]]}")

    # [dispatch, position]: the stops, then the base again if it returns, and then the last of these over and over.
    drops, each = replay.stop_count[sent["service"]] - 1, np.arange(len(sent))
    position, last = np.arange(drops.max() + 2), drops + term("returns")
    reached = np.minimum(position, last[:, None])
    stop = replay.first_stop[sent["service"]][:, None] + np.where(reached > drops[:, None], 0, reached)
    path, is_drop = replay.site[stop], (position > 0) & (position <= drops[:, None])
    ordered = np.sort(np.where(is_drop, path, -1 - position), axis=1)
    astray = (is_drop & (path < scenario.first_retailer)).any(axis=1) | (np.diff(ordered) == 0).any(axis=1)
    forbid(astray, "Stops", lambda _: "after its base, the Stops of a round are retailers, each once")
    mistimed = (is_drop & (replay.offset[stop] != term("transit")[:, None])).any(axis=1)
    forbid(mistimed, "Transit", lambda _: "its drops do not fall Transit periods after it leaves")
    limit(drops, term("max_stops"), "Max stops", "it makes {} drops")

    driven = position[1:] <= last[:, None]
    km, minutes = np.zeros((2, *driven.shape))
    km[driven], minutes[driven] = scenario.roads.legs(path[:, :-1][driven], path[:, 1:][driven])
    gap = np.isinf(km)
    before, after = path[each, gap.argmax(axis=1)], path[each, gap.argmax(axis=1) + 1]
    forbid(
        gap.any(axis=1),
        "Km",
        lambda at: (
            f"Distances has no Km from {replay.sites[before[at]]} to {replay.sites[after[at]]}, and one of them "
            "has no coordinates, so that leg has no price"
        ),
        after,
    )
    km[gap] = minutes[gap] = 0
    minutes = np.where(np.isnan(minutes), km / term("speed")[:, None] * 60, minutes)
    length = km.sum(axis=1)
    limit(length, term("max_km"), "Max km", "it drives {} km")
    replay.costs["trips"] += sent["trips"] @ (term("trip_cost") + term("km_cost") * length + term("stop_cost") * drops)

    timed = (term("transit") == 0)[:, None] & (position <= last[:, None])
    opens, closes = np.where(timed, scenario.opens[path], 0), np.where(timed, scenario.closes[path], np.inf)
    between = np.where(is_drop, scenario.stop_minutes[path], 0)[:, :-1] + minutes
    starts = _drive(opens[:, 0], opens, between)
    late = starts > closes + HAIR
    first = late.argmax(axis=1)

    def too_late(at: int) -> str:
        verb = "reach" if is_drop[at, first[at]] else "be back at"
        soonest, shut = (_clock(times[at, first[at]]) for times in (starts, closes))
        return f"it cannot {verb} {replay.sites[path[at, first[at]]]} before {soonest}, which Closes at {shut}"

    forbid(late.any(axis=1), "Closes", too_late, path[each, first])
    # A round is shortest when it leaves as late as every door allows. Once all are open, later is no shorter.
    nonstop = np.column_stack([np.zeros(len(sent)), between.cumsum(axis=1)])
    leaves = np.maximum(np.minimum((closes - nonstop).min(axis=1), opens.max(axis=1)), opens[:, 0])
    limit(_drive(leaves, opens, between)[:, -1] - leaves, term("max_minutes"), "Max hours", "it takes {} hours", 60)


def _drive(leaves: Floats, opens: Floats, between: Floats) -> Floats:
    """[dispatch, position]: when work starts at each stop. `between` is the time from one start to the next door."""
    starts = [leaves]
    for position in range(between.shape[1]):
        starts.append(np.maximum(starts[-1] + between[:, position], opens[:, position + 1]))
    return np.column_stack(starts)


def _clock(minutes: float) -> str:
    seconds = round(minutes * 60)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")
