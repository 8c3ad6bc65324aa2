"""What retailers ask of their deliveries: room on the shelf, orders in one piece, and the planner's locks.

These rules look at all of a retailer's orders and deliveries, so what the scope keeps enters them as constants.
"""

import numpy as np

from solver.model.program import Term
from solver.model.variables import Model
from solver.plan.pairing import join, spread
from solver.plan.records import group, tally
from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario
from solver.scenario.tolerances import ROUNDING


def shelves(model: Model) -> None:
    """Σ Volume × on hand ≤ Shelf capacity − what is left of the Opening stock, for each retailer and period.

    on hand − owed = the last period's + Σ flow alighting − (the last period's demand − unmet), for each product.
    Between deliveries the shelf only empties, so the rule may be stated for every period. Only the Opening stock itself
    may be too much, and then nothing can be delivered.
    """
    scope, program = model.scope, model.program
    scenario, horizon = scope.scenario, scope.scenario.periods
    orders, unmet, kept_unmet = _orders_at(model, np.isfinite(scenario.shelf))
    if not len(orders):
        return
    head, pair = group(orders["retailer"], orders["product"])
    site, product = orders["retailer"][head], orders["product"][head]
    row = np.arange(len(head) * horizon).reshape(-1, horizon)
    on_hand, owed = program.add_columns(np.zeros((2, *row.shape)))
    gone = np.flatnonzero(orders["due"] < horizon)
    gone_row = row[pair[gone], np.maximum(orders["due"][gone], 0)]
    wanted = tally([row.size], (gone_row,), (orders["quantity"] - kept_unmet)[gone])
    change = scope.kept_in[site, product, 1:].ravel() - wanted
    program.add_rows(
        "on hand",
        {"site": np.repeat(site, horizon)},
        (row, on_hand, 1),
        (row, owed, -1),
        (row[:, 1:], on_hand[:, :-1], -1),
        (row[:, 1:], owed[:, :-1], 1),
        _alighting(model, site, product, row),
        (gone_row[unmet[gone] >= 0], unmet[gone][unmet[gone] >= 0], -1),
        lower=change,
        upper=change,
    )
    shops, shop = np.unique(site, return_inverse=True)
    row = np.arange(len(shops) * horizon).reshape(-1, horizon)
    room = scenario.shelf[:, None] - scenario.shelf_opening
    keys = {"site": np.repeat(shops, horizon), "period": np.tile(np.arange(1, horizon + 1), len(shops))}
    volume = scenario.size[product, :1]
    program.add_rows("shelf", keys, (row[shop], on_hand, volume), upper=np.maximum(room[shops, 1:], 0).ravel())
    program.upper[model.flow[overfull_shelves(scenario)[scope.flows["destination"], scope.flows["arrives"]]]] = 0


def overfull_shelves(scenario: Scenario) -> Flags:
    """[site, period]: the Opening stock alone is more than the shelf holds."""
    return scenario.shelf_opening * (1 - ROUNDING) > scenario.shelf[:, None]


def whole_orders(model: Model) -> None:
    """A retailer's demand of one due period takes one period to arrive in, and share ≤ quantity × taken.

    Σ shares of an order + unmet = its quantity, and Σ shares in a period = Σ flow alighting.
    """
    scope, program = model.scope, model.program
    scenario = scope.scenario
    orders, unmet, kept_unmet = _orders_at(model, scenario.whole_orders)
    if not len(orders):
        return
    earliest, latest = scenario.periods_of(orders)
    order, period = spread(earliest, latest + 1)
    quantity = orders["quantity"] - kept_unmet
    share = program.add_columns(np.zeros(len(order)))
    terms: tuple[Term, ...] = (order, share, 1), (np.flatnonzero(unmet >= 0), unmet[unmet >= 0], 1)
    program.add_rows("whole order", {"site": orders["retailer"]}, *terms, lower=quantity, upper=quantity)

    head, pair = group(orders["retailer"], orders["product"])
    site, product = orders["retailer"][head], orders["product"][head]
    row = np.arange(len(head) * scenario.periods).reshape(len(head), -1)
    kept = scope.kept_in[site, product, 1:].ravel()
    terms = (row[pair[order], period - 1], share, 1), _alighting(model, site, product, row)
    program.add_rows("whole delivery", {"site": np.repeat(site, scenario.periods)}, *terms, lower=kept, upper=kept)

    retailer, due = orders["retailer"][order], orders["due"][order]
    first, choice = group(retailer, due, period)
    taken = program.add_columns(np.zeros(len(first)), upper=1, integer=True)
    each = np.arange(len(order))
    program.add_rows("taken", {"order": order}, (each, share, 1), (each, taken[choice], -quantity[order]), upper=0)
    head, row = group(retailer[first], due[first])
    program.add_rows("one period", {"site": retailer[first][head], "due": due[first][head]}, (row, taken, 1), upper=1)
    _earliest_due_first(model, pair, quantity, (earliest, latest), (order, period, share))


def _earliest_due_first(
    model: Model, pair: Ints, quantity: Floats, window: tuple[Ints, Ints], shares: tuple[Ints, Ints, Ints]
) -> None:
    """By the end of a period either an order and all before it are over, or the next of its product has not begun."""
    program, (earliest, latest), (order, period, share) = model.program, window, shares
    followed = np.flatnonzero(pair[1:] == pair[:-1])
    at, end = spread(earliest[followed + 1], latest[followed])
    before = followed[at]
    over, each = program.add_columns(np.zeros(len(end)), upper=1, integer=True), np.arange(len(end))
    row, part = join(before, order)
    later = period[part] > end[row]
    terms: tuple[Term, ...] = (row[later], share[part[later]], 1), (each, over, quantity[before])
    program.add_rows("over", {"order": before}, *terms, upper=quantity[before])
    row, part = join(before + 1, order)
    begun = period[part] <= end[row]
    terms = (row[begun], share[part[begun]], 1), (each, over, -quantity[before + 1])
    program.add_rows("begun", {"order": before + 1}, *terms, upper=0)
    width = model.scope.scenario.periods + 1
    one, last = join(before * width + end, (before + 1) * width + end)
    row = np.arange(len(one))
    program.add_rows("in turn", {"order": before[one]}, (row, over[one], 1), (row, over[last], -1), upper=0)


def locks(model: Model) -> None:
    """Σ flow that a lock describes ≥ the quantity of all locks that describe it at least as closely."""
    scope = model.scope
    scenario, held = scope.scenario, scope.scenario.locks
    if not len(held):
        return
    orders, goods = scenario.orders[held["order"]], np.concatenate([scope.flows, scope.kept])
    shape = (*scenario.pair_shape, scenario.periods + 1)
    place = np.ravel_multi_index((orders["retailer"], orders["product"], held["arrives"]), shape)

    def described(places: Ints, vehicle: Ints, service: Ints) -> tuple[Ints, Ints]:
        lock, other = join(place, places)
        alike = (held["vehicle"][lock] < 0) | (held["vehicle"][lock] == vehicle[other])
        alike &= (held["service"][lock] < 0) | (held["service"][lock] == service[other])
        return lock[alike], other[alike]

    lock, other = described(place, held["vehicle"], held["service"])
    wanted = np.bincount(lock, held["quantity"][other], len(held))
    places = np.ravel_multi_index((goods["destination"], goods["product"], goods["arrives"]), shape)
    lock, item = described(places, scenario.service_vehicle[goods["service"]], goods["service"])
    free = item < len(scope.flows)
    wanted -= np.bincount(lock, goods["quantity"][item] * ~free, len(held))
    model.program.add_rows(
        "lock", {"lock": np.arange(len(held))}, (lock[free], model.flow[item[free]], 1), lower=wanted
    )


def _orders_at(model: Model, sites: Flags) -> tuple[Records, Ints, Floats]:
    """The scenario's orders at those of the sites that the scope's orders are for.

    Also, for each: the column of what goes unmet or -1, and what the scope keeps unmet.
    """
    scope = model.scope
    scenario = scope.scenario
    chosen = sites[scenario.orders["retailer"]] & np.isin(scenario.orders["retailer"], scope.orders["retailer"])
    if not chosen.any():
        return scenario.orders[:0], np.zeros(0, np.int64), np.zeros(0)
    column = np.full(len(chosen), -1)
    column[scenario.order_index(scope.orders)] = model.unmet
    kept = np.bincount(scenario.order_index(scope.kept_unmet), scope.kept_unmet["quantity"], len(chosen))
    return scenario.orders[chosen], column[chosen], kept[chosen]


def _alighting(model: Model, site: Ints, product: Ints, row: Ints) -> Term:
    """− Σ flow, in row[pair of site and product, period − 1]."""
    scenario, flows = model.scope.scenario, model.scope.flows
    pair = np.full(scenario.pair_shape, -1)
    pair[site, product] = np.arange(len(site))
    at = pair[flows["destination"], flows["product"]]
    return row[at[at >= 0], flows["arrives"][at >= 0] - 1], model.flow[at >= 0], -1
