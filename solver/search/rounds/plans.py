"""From the search's deliveries to a plan's records, and back."""

import numpy as np

from solver.plan.decisions import Decisions, decisions
from solver.plan.plan import DISPATCH, LOAD, SHIPMENT, Plan
from solver.plan.records import group
from solver.plan.routes import routes_of
from solver.plan.service import served
from solver.scenario.pricing import lane_route, round_route
from solver.scenario.scenario import Floats, Ints, Records, RouteKind, Service
from solver.scenario.tolerances import DUST
from solver.search.round_kernels.problem import NEVER, NONE, ROUND
from solver.search.round_kernels.scratch import Delivery
from solver.search.rounds.layout import Layout


def by_line(layout: Layout, deliveries: Records) -> tuple[Ints, Records, Floats]:
    """Each part of a drop that is of one line: the drop's row, the line, and the units."""
    bundles = layout.problem.bundles[deliveries["bundle"]]
    counts = bundles["end_line"] - bundles["first_line"]
    row = np.repeat(np.arange(len(deliveries)), counts)
    lines = layout.problem.lines[np.arange(len(row)) + np.repeat(bundles["end_line"] - counts.cumsum(), counts)]
    units = np.minimum(deliveries["high"][row], lines["start"] + lines["units"]) - np.maximum(
        deliveries["low"][row], lines["start"]
    )
    some = units > DUST / 100
    return row[some], lines[some], units[some]


def sources(layout: Layout, deliveries: Records) -> tuple[Ints, Ints]:
    """The base and the period at which each drop boards."""
    families = layout.problem.families[layout.problem.services["family"][deliveries["service"]]]
    return families["base"], deliveries["period"] + families["boards"]


def draws(layout: Layout, deliveries: Records) -> Floats:
    """[base, product, period]: what the deliveries take from the bases."""
    p, (row, lines, units), (base, period) = layout.problem, by_line(layout, deliveries), sources(layout, deliveries)
    cells = (base[row].astype(np.int64) * p.products + lines["product"]) * p.stride + period[row]
    return (
        np.bincount(cells, units, p.bases * p.products * p.stride).astype(float).reshape(p.bases, p.products, p.stride)
    )


def to_decisions(layout: Layout, deliveries: Records, trunk: Decisions) -> Decisions:
    """The deliveries beside the trunk trips, and the firm trips that neither uses."""
    scenario, p, known = layout.scenario, layout.problem, len(layout.scenario.services)
    sites = p.bundles["site"][deliveries["bundle"]]
    starts = np.diff(deliveries["trip"], prepend=-1) != 0
    trip, heads = starts.cumsum() - 1, deliveries[starts]
    stops = starts | (np.diff(sites, prepend=-1) != 0)
    alight = stops.cumsum()
    alight -= alight[starts][trip] - 1

    made, routes = list(trunk.made), p.services["listed"][heads["service"]].astype(np.int64)
    sent = np.zeros(scenario.runs.shape, np.int64)
    listed = trunk.loads[trunk.loads["service"] < known]
    np.maximum.at(sent, (listed["service"], listed["period"]), listed["trip"])
    numbers, ends = np.ones(len(heads), np.int64), np.append(np.flatnonzero(starts), len(deliveries))[1:]
    for at, (first, end, service) in enumerate(zip(np.flatnonzero(starts), ends, heads["service"], strict=True)):
        if routes[at] != NONE:
            sent[routes[at], heads["period"][at]] += 1
            numbers[at] = sent[routes[at], heads["period"][at]]
            alight[first:end] = [scenario.services[routes[at]].stops.index(site) for site in sites[first:end]]
            continue
        terms, routes[at] = layout.services.terms[service], known + len(made)
        is_round = p.families["kind"][p.services["family"][service]] == ROUND
        made.append(
            round_route(scenario, terms, sites[first:end][stops[first:end]])
            if is_round
            else lane_route(scenario, terms)
        )

    row, lines, units = by_line(layout, deliveries)
    loads = np.zeros(len(row), LOAD)
    loads["service"], loads["period"], loads["trip"] = routes[trip[row]], deliveries["period"][row], numbers[trip[row]]
    loads["board"], loads["alight"] = layout.services.boards[deliveries["service"][row]], alight[row]
    loads["product"], loads["quantity"] = lines["product"], units
    loads = np.concatenate([trunk.loads, loads])

    sent = np.maximum(sent, scenario.firm_trips)
    own = np.flatnonzero(routes >= known)
    dispatches = [(*key, sent[key]) for key in zip(*np.nonzero(sent), strict=True)]
    dispatches += [(routes[at], heads["period"][at], 1) for at in own]
    dispatches += trunk.dispatches[trunk.dispatches["service"] >= known].tolist()
    unmet = scenario.orders.copy()
    unmet["quantity"] -= np.bincount(lines["order"], units, len(unmet))
    unmet = unmet[unmet["quantity"] > DUST]
    shipments = loads[list(SHIPMENT.names or ())].astype(SHIPMENT)
    return Decisions(np.array(dispatches, DISPATCH), shipments, loads, unmet, tuple(made))


def from_plan(layout: Layout, plan: Plan) -> Records:
    """A plan's deliveries, as far as the scenario still has their routes and orders."""
    scenario, p = layout.scenario, layout.problem
    _, _, loads, unmet, made = decisions(scenario, plan)
    routes = routes_of(scenario.listing(made))
    found = served(scenario, routes, loads, unmet)
    loads, order = loads[found.goods], scenario.order_index(scenario.order_lines[found.line])
    service = _services_of(layout, [*scenario.services, *made], loads)

    day = loads["period"] + routes.offsets[loads["service"], loads["alight"]]
    owner = np.repeat(np.arange(len(p.bundles)), p.bundles["end_line"] - p.bundles["first_line"])
    usable = np.flatnonzero((service != NONE) & (order >= 0))
    row, line, units = _on_lines(p.lines, p.bundles[owner], order[usable], day[usable], found.quantity[usable])
    row = usable[row]

    _, trip = group(loads["service"][row], loads["period"][row], loads["trip"][row], service[row])
    heads, member = group(trip, loads["alight"][row], owner[line])
    deliveries, row, size = Delivery.zeros(len(heads)), row[heads], np.bincount(member, units)
    deliveries["trip"], deliveries["bundle"] = trip[heads], owner[line][heads]
    deliveries["service"], deliveries["period"], deliveries["day"] = service[row], loads["period"][row], day[row]

    # The parts of a bundle follow each other as their lines do.
    turn = np.lexsort((np.bincount(member, units * line) / size, deliveries["bundle"]))
    bundle, total = deliveries["bundle"][turn], p.bundles["units"][deliveries["bundle"][turn]]
    first = np.searchsorted(bundle, bundle)
    high = size[turn].cumsum() - (size[turn].cumsum() - size[turn])[first]
    high = np.where(high > total - DUST, total, high)
    deliveries["high"][turn] = high
    deliveries["low"][turn] = np.where(first == np.arange(len(turn)), 0, np.roll(high, 1))
    return deliveries[deliveries["high"] > deliveries["low"]]


def _on_lines(lines: Records, bundles: Records, order: Ints, day: Ints, units: Floats) -> tuple[Ints, Ints, Floats]:
    """Deliveries of orders as deliveries of lines: the delivery, the line and the units. `bundles` is by line.

    An order has several lines where a lock or the paper's window cuts it. Those with the narrowest window choose first.
    """
    by_order = np.lexsort((bundles["latest"] - bundles["earliest"], lines["order"]))
    first, end = (np.searchsorted(lines["order"][by_order], order + step) for step in (0, 1))
    single, wanted, cut = np.flatnonzero(end - first == 1), lines["units"].copy(), []
    for at in np.flatnonzero(end - first > 1):
        left = units[at]
        for line in by_order[first[at] : end[at]]:
            bundle = bundles[line]
            in_time = bundle["outside"] < NEVER or bundle["earliest"] <= day[at] <= bundle["latest"]
            if in_time and (part := min(left, wanted[line])) > DUST:
                cut.append((at, line, part))
                left, wanted[line] = left - part, wanted[line] - part
    rows, parts, amounts = np.reshape(cut, (-1, 3)).T
    whole = np.append(single, rows), np.append(by_order[first[single]], parts)
    return whole[0].astype(np.int64), whole[1].astype(np.int64), np.append(units[single], amounts)


def _services_of(layout: Layout, routes: list[Service], loads: Records) -> Ints:
    """The search's service for each load, or NONE."""
    p, services = layout.problem, layout.services
    kinds = p.families["kind"][p.services["family"]].tolist()
    columns = kinds, services.terms.tolist(), p.services["listed"].tolist(), services.boards.tolist()
    index = {
        (listed, board) if listed != NONE else (RouteKind.ROUND if kind == ROUND else RouteKind.CARRIER, terms): at
        for at, (kind, terms, listed, board) in enumerate(zip(*columns, strict=True))
    }
    first, member = group(loads["service"], loads["board"])
    keys = loads[first][["service", "board"]].tolist()
    known = len(layout.scenario.services)
    found = [index.get((at, board) if at < known else (routes[at].kind, routes[at].terms), NONE) for at, board in keys]
    return np.array(found, np.int64)[member]
