"""Finds changes that together make a plan possible. It runs in a worker, because it calls CBC."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from solver.analysis.book import CheckedBook
from solver.analysis.changes import (
    Change,
    Obstacle,
    Place,
    allow_parts,
    apply_changes,
    merged,
    open_site,
    plain,
    set_stock,
    unlock,
    widen,
)
from solver.analysis.checks import Pin, cheap_checks, duties, stranded
from solver.analysis.detours import find_detours
from solver.analysis.limits import TRIP_LIMITS, Limit, list_limits, peak, usage
from solver.analysis.trial import left_out, trips_needed, with_headroom
from solver.analysis.words import figure, when
from solver.plan.flows import ends, stock_flows
from solver.plan.records import tally
from solver.plan.routes import routes_of
from solver.scenario.scenario import Floats, Scenario
from solver.scenario.tables import Tables
from solver.scenario.tolerances import DUST

if TYPE_CHECKING:
    from solver.analysis.elastic import Movement

EVERY_OBSTACLE = frozenset(Obstacle)
MOST_ROUNDS = 4  # one change can bring on another: a shorter Transit moves every arrival on its route
SECONDS_FOR_UNSERVED = 2.5
MANY_ORDERS = 2000
SLOW_TO_SOLVE = (Obstacle.WINDOW, Obstacle.ORDER, Obstacle.OPENING_STOCK)  # with many orders they are tried last


@dataclass(frozen=True)
class Remedy:
    changes: tuple[Change, ...]
    proven: bool  # that there is no plan without any change
    enough: bool  # the goods can be moved once these changes are made
    wasteful: bool = False  # they can be with fewer trips than these changes allow, perhaps

    @property
    def is_settled(self) -> bool:
        return self.enough and not (self.wasteful and self.changes)


@dataclass(frozen=True)
class Unserved:
    quantities: Floats  # for each order
    remedy: Remedy  # what must change even if orders may go unmet


def clear_the_way(
    book: CheckedBook, allowed: Collection[Obstacle], pin: Pin | None
) -> tuple[CheckedBook, list[Change]] | None:
    """The changes that need no solver, and the tables after them."""
    changes: list[Change] = []
    for _ in range(MOST_ROUNDS):
        cut_off = stranded(book.scenario, pin)
        more = find_detours(book, cut_off, allowed, pin) if len(cut_off) else []
        if more is None:
            return None
        more = more or _plain_shortfalls(book, allowed)
        if not more:
            break
        changes = merged(changes, more)
        book = CheckedBook(apply_changes(book.tables, more))
    return book, changes


def _plain_shortfalls(book: CheckedBook, allowed: Collection[Obstacle]) -> list[Change]:
    """For the totals that only one cell can mend. The elastic model of a large scenario would not see them all."""
    scenario, changes = book.scenario, []
    if not len(scenario.locks) and not scenario.whole_orders.any() and np.isinf(scenario.most_deliveries).all():
        return []
    limits = {limit.place: limit for limit in list_limits(book)}
    needs: dict[Limit, float] = {}
    for each in cheap_checks(scenario)[1]:
        limit = limits.get(Place("Sites", book.row("Sites", each.site), each.column))
        if each.table == "Locks" and Obstacle.LOCK in allowed and each.row is not None:
            changes.append(unlock(book, each.row))
        elif limit and limit.obstacle is Obstacle.DELIVERIES and limit.obstacle in allowed:
            needs[limit] = max(each.need, needs.get(limit, 0))
        elif each.whole and Obstacle.WHOLE in allowed and each.site is not None:
            changes.append(allow_parts(book, each.site))
    return merged(changes, (limit.raise_to(book, need) for limit, need in needs.items()))


def find_remedy(
    tables: Tables,
    allowed: Collection[Obstacle] = EVERY_OBSTACLE,
    pin: Pin | None = None,
    scenario: Scenario | None = None,
) -> Remedy | None:
    """None if the allowed kinds of change are not enough, and no changes if none is needed."""
    from solver.analysis.elastic import TooLarge
    from solver.analysis.moving import SMALLEST_CHANGE, move_goods

    book = CheckedBook(tables, scenario)
    proven = len(stranded(book.scenario, pin)) > 0
    cleared = clear_the_way(book, allowed, pin)
    if cleared is None and Obstacle.ORDER not in allowed:
        return None
    book, changes = cleared or (book, [])
    proven = proven or bool(changes)
    prices = {obstacle: price for obstacle, price in SMALLEST_CHANGE.items() if obstacle in allowed}
    lean = {obstacle: price for obstacle, price in prices.items() if obstacle not in SLOW_TO_SOLVE}
    for _ in range(MOST_ROUNDS):
        limits = list_limits(book)
        movement = None
        try:
            if len(book.scenario.orders) > MANY_ORDERS and lean != prices:
                movement = move_goods(book.scenario, limits, lean, pin)
            movement = movement or move_goods(book.scenario, limits, prices, pin)
        except TooLarge:
            return Remedy(tuple(changes), proven, False)
        if movement is None:
            return None
        more = [*_broken_rules(book, limits, movement), *_cut_orders(book, movement, pin)]
        proven, changes = proven or movement.proven, merged(changes, more)
        if book.setting("Periods") is not None or not {Obstacle.WINDOW, Obstacle.ORDER} & {
            each.obstacle for each in more
        }:
            break
        horizon, book = book.scenario.periods, CheckedBook(apply_changes(book.tables, more))
        if book.scenario.periods == horizon:  # else the stock rules now hold for other periods
            break
    assert movement is not None
    return Remedy(tuple(changes), proven, movement.whole, movement.wasteful)


def settle(tables: Tables, remedy: Remedy, allowed: Collection[Obstacle] = EVERY_OBSTACLE) -> Remedy:
    """Completes a remedy that may not be enough, if a plan can be found."""
    if remedy.is_settled:
        return remedy
    changes = tuple(change for change in remedy.changes if change.obstacle not in TRIP_LIMITS)
    if (enough := with_headroom(tables, changes)) is not None:
        return Remedy(enough, remedy.proven, True)
    more = trips_needed(CheckedBook(apply_changes(tables, changes)), allowed)
    return remedy if more is None else Remedy((*changes, *more), remedy.proven, True)


def find_settled_remedy(tables: Tables, allowed: Collection[Obstacle]) -> Remedy | None:
    remedy = find_remedy(tables, allowed)
    return remedy and settle(tables, remedy, allowed)


def find_unserved(tables: Tables, scenario: Scenario | None = None) -> Unserved | None:
    """The fewest units that must go undelivered if nothing else changes."""
    from solver.analysis.elastic import TooLarge
    from solver.analysis.moving import FEWEST_UNSERVED, move_goods

    book = CheckedBook(tables, scenario)
    limits = list_limits(book)
    seconds = SECONDS_FOR_UNSERVED if len(book.scenario.orders) > MANY_ORDERS else math.inf
    try:
        movement = move_goods(book.scenario, limits, FEWEST_UNSERVED, None, seconds)
    except TooLarge:
        movement = None
    if movement is None:
        missed = left_out(book.scenario)
        return None if missed is None else Unserved(missed, Remedy((), False, True))
    quantities = np.where(duties(book.scenario).must & (movement.unmet > DUST), movement.unmet, 0)
    changes = tuple(each for each in _broken_rules(book, limits, movement) if each.obstacle in FEWEST_UNSERVED)
    if (
        (movement.wasteful or not movement.whole)
        and not quantities.any()
        and not changes
        and (missed := left_out(book.scenario)) is not None
    ):
        quantities = missed
    return Unserved(
        np.ceil(quantities - DUST) if book.scenario.whole_units else quantities,
        Remedy(changes, movement.proven, movement.whole),
    )


def _up(value: float, whole: bool) -> float:
    return math.ceil(value - DUST) if whole else math.ceil(value * 1e4 - 1e-4) / 1e4


def _broken_rules(book: CheckedBook, limits: list[Limit], movement: "Movement") -> Iterator[Change]:
    whole = book.scenario.whole_units
    scenario = book.scenario.listing(movement.made)
    scenario = replace(scenario, opening_stock=scenario.opening_stock + movement.more_stock)
    used = usage(scenario, movement.dispatches, movement.shipments, movement.unmet, movement.calls)
    yield from (unlock(book, row) for row in movement.unlocked.tolist())
    yield from (allow_parts(book, site) for site in movement.in_parts.tolist())
    for limit in limits:
        if (need := peak(limit, used)) > limit.value + DUST:
            yield limit.raise_to(book, _up(need, whole and limit.obstacle not in (Obstacle.STORAGE, Obstacle.SHELF)))
    where = ends(routes_of(scenario), movement.shipments)
    calls = zip(
        np.append(where.origin, where.destination).tolist(),
        np.append(where.leaves, where.arrives).tolist(),
        strict=True,
    )
    yield from (open_site(book, *call) for call in sorted(set(calls)) if scenario.closed[call])
    for site, product in np.argwhere(movement.more_stock > DUST).tolist():
        yield set_stock(book, "Opening stock", site, product, _up(scenario.opening_stock[site, product], whole))
    if np.isinf(scenario.safety_penalty):
        stock, first = (
            stock_flows(scenario, routes_of(scenario), movement.shipments)[2][:, :, 1:],
            scenario.first_warehouse,
        )
        for column, floor, held in (
            ("Safety stock", scenario.safety_stock, stock.min(axis=2)),
            ("Closing stock", scenario.closing_stock, stock[:, :, -1]),
        ):
            for at, product in np.argwhere(held < floor[first:] - DUST).tolist():
                yield set_stock(book, column, first + at, product, max(0, -_up(-held[at, product], whole)))
    if np.isinf(scenario.outside_penalty):
        early, late = _windows_needed(scenario, movement)
        yield from widen(book, "Early window", early) + widen(book, "Late window", late)


def _windows_needed(scenario: Scenario, movement: "Movement") -> tuple[dict[tuple[int, int], int], ...]:
    """Where deliveries lie outside a window: the narrowest one that holds them."""
    orders, goods, horizon = scenario.orders, movement.shipments, scenario.periods
    where, before = ends(routes_of(scenario), goods), int(max(0, -orders["due"].min(initial=0))) + 1
    shape, now = (*scenario.pair_shape, before + horizon + 1), before + np.arange(1, horizon + 1)
    wanted = orders["quantity"] - movement.unmet
    due = tally(shape, (orders["retailer"], orders["product"], before + orders["due"]), wanted)
    fallen = due.cumsum(axis=2)
    delivered = tally(shape, (where.destination, goods["product"], before + where.arrives), goods["quantity"])
    delivered = delivered.cumsum(axis=2)[:, :, now]
    paper = scenario.paper_windows

    def too_early(window: np.ndarray) -> np.ndarray:
        may = np.take_along_axis(fallen, np.minimum(now + window[:, :, None], shape[2] - 1), 2) + paper * due[:, :, now]
        return (delivered > may + 10 * DUST).any(axis=2)

    def too_late(window: np.ndarray) -> np.ndarray:
        must = np.take_along_axis(fallen, np.maximum(now - window[:, :, None] - paper, 0), 2)
        return (delivered < must - 10 * DUST).any(axis=2)

    needs = []
    for given, breaks in ((scenario.early_window, too_early), (scenario.late_window, too_late)):
        window = given.copy()
        for _ in range(shape[2]):
            broken = breaks(window)
            broken[: scenario.first_retailer] = False
            if not broken.any():
                break
            window += broken
        needs.append(
            {(site, product): int(window[site, product]) for site, product in np.argwhere(window > given).tolist()}
        )
    return tuple(needs)


def _cut_orders(book: CheckedBook, movement: "Movement", pin: Pin | None) -> Iterator[Change]:
    scenario = book.scenario
    cut = duties(scenario, pin).must & (movement.unmet > DUST)
    left = {
        order[:3]: _up(units, scenario.whole_units)
        for order, units in zip(scenario.orders[cut].tolist(), movement.unmet[cut], strict=True)
    }
    for retailer, product, due, quantity, covered, row in scenario.order_lines[::-1].tolist() if left else ():
        if (less := min(left.get((retailer, product, due), 0), quantity - covered)) > 0:
            left[retailer, product, due] -= less
            text = (
                f"Cut the order of {book.site_names[retailer]} for {scenario.products[product]} "
                f"{when(scenario, due)} from {figure(quantity)} to {figure(quantity - less)}."
            )
            place = Place("Demand", row, "Quantity")
            yield Change(Obstacle.ORDER, text, place, "Demand", (row,), {"Quantity": plain(round(quantity - less, 9))})
