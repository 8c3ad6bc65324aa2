"""The order-wise formulation: no order may ride a fraction of a trip, however small the order is.

A link is all the ways for a product to get from one site to another, leaving and arriving in given periods.
"""

from dataclasses import dataclass

import numpy as np

from solver.model.scope import timing_cost
from solver.model.variables import Model
from solver.plan.pairing import join, spread
from solver.plan.records import group
from solver.scenario.scenario import Floats, Ints, Records
from solver.scenario.tolerances import FINE_DUST


@dataclass(frozen=True)
class Links:
    records: Records  # one FLOW of each link
    of_flow: Ints


@dataclass(frozen=True)
class Shares:
    """Columns for the part of an order that travels over a link."""

    order: Ints
    link: Ints
    column: Ints


def find_links(model: Model) -> Links:
    flows = model.scope.flows
    first, number = group(*(flows[name] for name in ("destination", "product", "arrives", "origin", "leaves")))
    return Links(flows[first], number)


def serve_orders(model: Model, links: Links) -> Shares:
    """Σ shares of an order + unmet = its quantity, and Σ shares on a link = Σ its flows.

    This replaces the running totals: a share exists only in the periods allowed, and pays its own penalties. Those are
    convex in time, so the cheapest shares serve the earliest due order first, as the running totals assume.
    """
    scope, program = model.scope, model.program
    scenario, orders, ends = scope.scenario, scope.orders, links.records

    def code(site: Ints, product: Ints, period: Ints) -> Ints:
        return (site * len(scenario.products) + product) * (scenario.periods + 2) + period

    arrivals = code(ends["destination"], ends["product"], ends["arrives"])
    order, link = spread(
        np.searchsorted(arrivals, code(orders["retailer"], orders["product"], scope.earliest)),
        np.searchsorted(arrivals, code(orders["retailer"], orders["product"], scope.latest + 1)),
    )
    quantity = orders["quantity"]
    share = program.add_columns(timing_cost(scenario, orders[order], ends["arrives"][link]), upper=quantity[order])
    each = np.arange(len(orders))
    program.add_rows(
        "order", {"order": each}, (order, share, 1), (each, model.unmet, 1), lower=quantity, upper=quantity
    )
    final = ends["destination"] >= scenario.first_retailer
    program.add_rows(
        "last leg",
        {"link": np.arange(len(ends))},
        (link, share, 1),
        (links.of_flow, model.flow, -1),
        lower=np.where(final, 0, -np.inf),
        upper=np.where(final, 0, np.inf),
    )
    shares = Shares(order, link, share)
    share_needs_a_trip(model, links, "last leg trip", shares, quantity)
    return shares


def share_needs_a_trip(model: Model, links: Links, name: str, shares: Shares, quantity: Floats) -> None:
    """share ≤ Σ min(the order's quantity, what one trip holds) × trips, over the link's dispatches."""
    scope, program = model.scope, model.program
    scenario, flows = scope.scenario, scope.flows
    with np.errstate(divide="ignore", invalid="ignore"):
        holds = np.where(scenario.size > 0, scenario.capacity[:, None, :] / scenario.size, np.inf).min(axis=2)
    per_trip = np.minimum(holds[scenario.service_vehicle[flows["service"]], flows["product"]], scope.most)
    trips = model.trips[scope.dispatch_of(flows)]
    row, flow = join(shares.link, links.of_flow)
    wanted = quantity[shares.order]
    carried = np.minimum(wanted[row], per_trip[flow])
    # A row says nothing new about an order that fills every vehicle, or where a trip is certain to leave.
    small = (
        np.bincount(
            row, wanted[row] < holds[scenario.service_vehicle[flows["service"]], flows["product"]][flow], len(wanted)
        )
        > 0
    )
    certain = np.bincount(row, carried * program.lower[trips[flow]], len(wanted)) >= wanted
    program.add_rows(
        name,
        {"order": shares.order, "link": shares.link},
        (np.arange(len(wanted)), shares.column, 1),
        (row, trips[flow], -carried),
        upper=np.where(small & ~certain, 0, np.inf),
    )


def trace_orders(model: Model, links: Links, last: Shares, most_columns: int, bundled: bool) -> None:
    """Follows each order back through the warehouses, so that it needs whole trips on every leg.

    For each order, warehouse and period: held before + Σ shares in + drawn from given stock = Σ shares out + held.
    On each link Σ shares ≤ Σ flows, and no more is drawn from given stock than there is. What a warehouse needs for
    its floor or for kept shipments counts as an order too. Nothing is added if it would take more than `most_columns`.
    `bundled` treats orders as one if they have the same product and due period, and the same sites to come from.
    """
    scope, program = model.scope, model.program
    scenario, ends = scope.scenario, links.records
    (need_site, need_product, need_period), need, (spare_site, spare_product, spare_period), spare = _given(model)
    orders = scope.orders
    if bundled:
        sources = np.zeros((len(orders), scenario.first_retailer), bool)
        sources[last.order, ends["origin"][last.link]] = True
        first, bundle = group(
            orders["product"], orders["due"], np.unique(sources, axis=0, return_inverse=True)[1].ravel()
        )
        orders, last = orders[first], Shares(bundle[last.order], last.link, last.column)
        orders["quantity"] = np.bincount(bundle, scope.orders["quantity"], len(first))
    needs = len(orders) + np.arange(len(need))
    product = np.concatenate([orders["product"], need_product])
    quantity = np.concatenate([orders["quantity"], need])

    latest = np.zeros((len(product), scenario.first_retailer), np.int64)
    latest[needs, need_site] = need_period
    np.maximum.at(latest, (last.order, ends["origin"][last.link]), ends["leaves"][last.link])
    found = _links_upstream(model, ends, product, latest, most_columns)
    if found is None or not len(found[0]):
        return
    order, link = found
    holder, site = np.nonzero(latest)
    stay, source = join(
        site * len(scenario.products) + product[holder], spare_site * len(scenario.products) + spare_product
    )
    in_time = spare_period[source] <= latest[holder, site][stay]
    drawer, source = holder[stay[in_time]], source[in_time]

    share = program.add_columns(np.zeros(len(order)), upper=quantity[order])
    drawn = program.add_columns(np.zeros(len(source)))
    leaver, left_by, leaving = (
        np.concatenate(pair) for pair in ((last.order, order), (last.link, link), (last.column, share))
    )
    stocked = ends["origin"][left_by] >= scenario.first_warehouse
    events = (
        (order, ends["destination"][link], ends["arrives"][link]),
        (drawer, spare_site[source], spare_period[source]),
        (leaver[stocked], ends["origin"][left_by[stocked]], ends["leaves"][left_by[stocked]]),
        (needs, need_site, need_period),
    )
    who, where, when = (np.concatenate(part) for part in zip(*events, strict=True))
    first, node = group(who, where, when)
    arrive, draw, leave, end = np.split(node, np.cumsum([len(event[0]) for event in events[:-1]]))
    who, where, when = who[first], where[first], when[first]
    waits = np.flatnonzero((who[1:] == who[:-1]) & (where[1:] == where[:-1]))
    held = program.add_columns(np.zeros(len(waits)))
    wanted = np.bincount(end, need, len(first))
    program.add_rows(
        "trace",
        {"order": who, "site": where, "period": when},
        (arrive, share, 1),
        (draw, drawn, 1),
        (leave, leaving[stocked], -1),
        (waits, held, -1),
        (waits + 1, held, 1),
        lower=wanted,
        upper=wanted,
    )
    used = np.bincount(link, minlength=len(ends)) > 0
    program.add_rows(
        "trunk leg",
        {"link": np.arange(len(ends))},
        (link, share, 1),
        (links.of_flow, model.flow, -1),
        upper=np.where(used, 0, np.inf),
    )
    program.add_rows("given stock", {"site": spare_site, "period": spare_period}, (source, drawn, 1), upper=spare)
    share_needs_a_trip(model, links, "trunk leg trip", Shares(order, link, share), quantity)


def _given(model: Model) -> tuple[tuple[Ints, ...], Floats, tuple[Ints, ...], Floats]:
    """Where and when the flows must bring goods to a warehouse, and where and when it has goods without them."""
    scenario = model.scope.scenario
    above_floor = model.scope.given_stock - (0 if np.isfinite(scenario.safety_penalty) else scenario.stock_floor)
    above_floor[:, :, 0] = 0
    lacking = np.maximum.accumulate(np.maximum(-above_floor, 0), axis=2)
    need, spare = np.diff(lacking, axis=2, prepend=0), np.diff(above_floor + lacking, axis=2, prepend=0)
    return np.nonzero(need > FINE_DUST), need[need > FINE_DUST], np.nonzero(spare > FINE_DUST), spare[spare > FINE_DUST]


def _links_upstream(model: Model, ends: Records, product: Ints, latest: Ints, most: int) -> tuple[Ints, Ints] | None:
    """Each order with each link into a warehouse that can get it there in time, or None if there are too many.

    `latest` is [order, site]: the last period in which the order can leave a warehouse. It is completed here.
    """
    scenario = model.scope.scenario

    def code(site: Ints, products: Ints, period: Ints) -> Ints:
        return (site * len(scenario.products) + products) * (scenario.periods + 2) + period

    arrivals = code(ends["destination"], ends["product"], ends["arrives"])
    while True:
        latest[:, : scenario.first_warehouse] = 0
        holder, site = np.nonzero(latest)
        first = np.searchsorted(arrivals, code(site, product[holder], np.zeros_like(site)))
        stop = np.searchsorted(arrivals, code(site, product[holder], latest[holder, site] + 1))
        if (stop - first).sum() > most:
            return None
        stay, link = spread(first, stop)
        order, origin, leaves = holder[stay], ends["origin"][link], ends["leaves"][link]
        later = (origin >= scenario.first_warehouse) & (leaves > latest[order, origin])
        if not later.any():
            return order, link
        np.maximum.at(latest, (order[later], origin[later]), leaves[later])
