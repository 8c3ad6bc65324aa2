"""From a plan's shipments to parcels: each order is traced back to its source, first in, first out.

The plan may have been made for other data. What no longer fits is left out, for the search to serve anew.
"""

from itertools import groupby

import numpy as np

from solver.plan.decisions import Decisions, decisions
from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Ints, Records
from solver.search.kernels.problem import DUST, NEVER, NONE
from solver.search.kernels.solution import Parcel
from solver.search.local.instance import Instance
from solver.search.local.snapshot import Snapshot

FLOW = np.dtype([("node", "i8"), ("product", "i8"), ("quantity", "f8"), ("ride", "i8")])


def trace(instance: Instance, plan: Plan) -> Snapshot:
    return trace_decisions(instance, decisions(instance.scenario, plan), instance.empty.demands["quantity"])


def trace_decisions(instance: Instance, given: Decisions, quantities: Floats) -> Snapshot:
    """`quantities` are those of the search's orders."""
    p, (sent, shipments, _, unmet, _) = instance.problem, given
    longest, first_warehouse = p.longest_path, p.first_warehouse
    inflows = _inflows(instance, shipments)
    moved = inflows["ride"] != NONE
    source = inflows["node"].copy()
    source[moved] = p.rides["origin"][inflows["ride"][moved]]
    final = ~moved | (source < first_warehouse)

    # At each warehouse, what leaves and what comes are laid side by side on one line, each in the order of time.
    stocked = np.flatnonzero(instance.origin == NONE)
    stocked = stocked[p.orders["optional"][stocked] == 0]
    outflows = np.concatenate([inflows[~final], np.zeros(len(stocked), FLOW)])
    outflows["node"] = np.concatenate([source[~final], p.orders["node"][stocked]])
    for_floors = outflows[len(outflows) - len(stocked) :]
    for_floors["product"], for_floors["quantity"] = p.orders["product"][stocked], quantities[stocked]
    comes, leaves = _line_up(instance, inflows, outflows)
    onward = np.zeros(len(inflows))
    onward[~final] = leaves[: len(outflows) - len(stocked)]

    order, inflow, offset, quantity = _match_deliveries(instance, quantities, unmet, inflows)
    order = np.concatenate([order, stocked])
    start = np.concatenate([comes[inflow] + offset, leaves[len(outflows) - len(stocked) :]])
    quantity = np.concatenate([quantity, quantities[stocked]])
    path = np.zeros((len(order), longest + 1), np.int32)  # backwards
    traced = []
    for depth in range(longest + 1):
        piece, inflow, offset, quantity = _cut(start, quantity, comes, inflows["quantity"])
        order, path = order[piece], path[piece]
        path[:, depth] = inflows["ride"][inflow]
        parcels = Parcel.zeros(len(order))
        parcels["order"], parcels["source"], parcels["quantity"] = order, source[inflow], quantity
        parcels["length"] = depth + moved[inflow]
        done = final[inflow] & (parcels["length"] <= longest)
        forwards = np.maximum(parcels["length"][done, None] - 1 - np.arange(longest), 0)
        traced.append((parcels[done], np.take_along_axis(path[done], forwards, axis=1)))
        more = ~final[inflow]
        order, path, start, quantity = order[more], path[more], (onward[inflow] + offset)[more], quantity[more]

    trips = np.zeros(len(p.offers))
    offer = instance.transport.offer_of[sent["service"], sent["period"]]
    trips[offer[offer != NONE]] = sent["trips"][offer != NONE]
    trips[p.departures["one_fleet"][instance.transport.departure_of]] = 0  # a plan does not tell their sizes
    parcels, rides = (np.concatenate(column) for column in zip(*traced, strict=True))
    if instance.scenario.whole_units:
        parcels["quantity"] = np.floor(parcels["quantity"] + DUST)
    return Snapshot(parcels.astype(Parcel.dtype), rides, trips, quantities=quantities)


def _inflows(instance: Instance, shipments: Records) -> Records:
    """Shipments whose ride still exists, and lots, sorted by site, product and period."""
    p = instance.problem
    offer = instance.transport.offer_of[shipments["service"], shipments["period"]]
    shipments, offer = shipments[offer != NONE], offer[offer != NONE]
    stops = instance.scenario.service_stops[0].shape[1]
    known = (p.rides["departure"].astype(np.int64) * stops + p.rides["board"]) * stops + p.rides["alight"]
    wanted = (instance.transport.departure_of[offer] * stops + shipments["board"]) * stops + shipments["alight"]
    shipments, wanted = shipments[np.isin(wanted, known)], wanted[np.isin(wanted, known)]
    by_key = np.argsort(known)
    ride = by_key[np.searchsorted(known, wanted, sorter=by_key)]

    left = instance.empty.stocks["left"].reshape(len(p.products), -1) if len(p.products) else np.zeros((0, 0))
    product, node = np.nonzero(left > DUST)
    is_lot = (node >= p.first_warehouse) & (p.nodes["period"][node] > 0)
    product, node = product[is_lot], node[is_lot]
    flows = np.zeros(len(node) + len(ride), FLOW)
    flows["node"] = np.concatenate([node, p.rides["destination"][ride]])
    flows["product"] = np.concatenate([product, shipments["product"]])
    flows["quantity"] = np.concatenate([left[product, node], shipments["quantity"]])
    flows["ride"] = np.concatenate([np.full(len(node), NONE), ride])
    return flows[np.lexsort((flows["node"], _shelf(instance, flows)))]


def _shelf(instance: Instance, flows: Records) -> Ints:
    """One number for each site and product."""
    site = flows["node"].astype(np.int64) // instance.problem.stride
    return site * len(instance.scenario.products) + flows["product"]


def _line_up(instance: Instance, *sides: Records) -> list[Floats]:
    """Where each flow starts on a line that has a stretch for each site and product."""
    shelves = len(instance.scenario.sites) * len(instance.scenario.products)
    totals = [np.bincount(_shelf(instance, flows), flows["quantity"], shelves) for flows in sides]
    lengths = np.ceil(np.maximum(*totals))
    starts = []
    for flows, total in zip(sides, totals, strict=True):
        shelf = _shelf(instance, flows)
        order = np.lexsort((flows["node"], shelf))
        start = np.zeros(len(flows))
        start[order] = flows["quantity"][order].cumsum() - flows["quantity"][order]
        gaps = lengths - total
        starts.append(start + (gaps.cumsum() - gaps)[shelf])
    return starts


def _cut(start: Floats, length: Floats, starts: Floats, lengths: Floats) -> tuple[Ints, Ints, Floats, Floats]:
    """Where pieces of a line overlap its sorted stretches: the piece, the stretch, how far into it, and how much."""
    first = np.searchsorted(starts + lengths, start, "right")
    counts = np.maximum(np.searchsorted(starts, start + length) - first, 0)
    piece = np.repeat(np.arange(len(start)), counts)
    stretch = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts - first, counts)
    begins = np.maximum(start[piece], starts[stretch])
    overlap = np.minimum((start + length)[piece], (starts + lengths)[stretch]) - begins
    real = overlap > DUST
    return piece[real], stretch[real], (begins - starts[stretch])[real], overlap[real]


def _match_deliveries(
    instance: Instance, quantities: Floats, missing: Records, inflows: Records
) -> tuple[Ints, Ints, Floats, Floats]:
    """Which delivery serves which retailer's order: the order, the inflow, how far into it, and how much."""
    p = instance.problem
    orders, wanted = p.orders, quantities.tolist()
    unmet = {(retailer, product, due): quantity for retailer, product, due, quantity in missing.tolist()}
    keys = instance.scenario.orders[["retailer", "product", "due"]].tolist() if unmet else []
    origin, shelves = instance.origin.tolist(), _shelf(instance, orders).tolist()
    earliest, latest = orders["earliest"].tolist(), orders["latest"].tolist()
    periods = p.nodes["period"][inflows["node"]].tolist()
    given, coming = inflows["quantity"].tolist(), _shelf(instance, inflows)
    left = list(given)
    soft = bool((orders["outside"] < NEVER)[instance.origin != NONE].all())

    first_offers = p.departures["first_offer"][p.rides["departure"][inflows["ride"]]] if len(p.rides) else []
    locked = orders["locked"].tolist()
    matches = []

    def take(order: int, inflow: int, quantity: float) -> None:
        matches.append((order, inflow, given[inflow] - left[inflow], quantity))
        wanted[order] -= quantity
        left[inflow] -= quantity

    in_turn = np.argsort(instance.origin, kind="stable")[np.count_nonzero(instance.origin == NONE) :]
    for shelf, group in groupby(in_turn.tolist(), shelves.__getitem__):
        members = list(group)
        at, end = np.searchsorted(coming, [shelf, shelf + 1]).tolist()
        for order in reversed(members) if unmet else ():
            if not locked[order] and (missed := min(wanted[order], unmet.get(keys[origin[order]], 0))):
                wanted[order] -= missed
                unmet[keys[origin[order]]] -= missed
        unchanged = abs(sum(wanted[order] for order in members) - sum(given[at:end])) < 1e-4
        for order in (order for order in members if locked[order]):
            # A locked part takes its own delivery before the others take theirs in turn.
            for inflow in range(at, end):
                offer, terms = p.offers[first_offers[inflow]], orders[order]
                same = (terms[name] in (NONE, offer[name]) for name in ("vehicle", "service"))
                if periods[inflow] == terms["first"] and all(same):
                    take(order, inflow, min(wanted[order], left[inflow]))
        for order in members:
            first, last = (0, NEVER) if soft and unchanged else (earliest[order], latest[order])
            while wanted[order] > DUST and at < end and periods[at] <= last:
                quantity = min(wanted[order], left[at]) if periods[at] >= first else 0
                take(order, at, quantity)
                at += left[at] <= DUST or quantity == 0
    table = np.array(matches).reshape(-1, 4).T
    return table[0].astype(np.int64), table[1].astype(np.int64), table[2], table[3]
