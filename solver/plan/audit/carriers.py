"""Prices each consignment again from its carrier's rates."""

import numpy as np

from solver.plan.audit.replay import Fault, Replay, distinct, figure
from solver.plan.audit.trips import shared_limit
from solver.scenario.scenario import Floats, RouteKind, Tariff

HAIR = 1e-7  # of a step, or of a charged size


def consignments(replay: Replay) -> None:
    scenario, routes, sent = replay.scenario, replay.plan.routes, replay.plan.dispatches
    sent = sent[replay.of_kind[RouteKind.CARRIER][sent["service"]]]
    if not len(sent):
        return
    lanes, sites = scenario.lanes, len(scenario.sites)
    offered = (lanes["vehicle"] * sites + lanes["origin"]) * sites + lanes["destination"]
    wanted = (replay.vehicle * sites + replay.site[replay.first_stop]) * sites + replay.site[replay.first_stop + 1]
    lanes, offered = lanes[np.isin(offered, wanted)], offered[np.isin(offered, wanted)]
    tariffs = dict(zip(offered.tolist(), lanes["tariff"].tolist(), strict=True))
    tariff = np.array([tariffs.get(lane, -1) for lane in wanted.tolist()], np.int64)
    tariff[~replay.of_kind[RouteKind.CARRIER] | (replay.stop_count != 2)] = -1

    def no_rate(at: int) -> Fault:
        stops = routes[sent["service"][at]].stops
        what = f"Rates has no row From {replay.sites[stops[0]]} To {replay.sites[stops[-1]]} that it may use"
        if len(stops) > 2:
            what = "a consignment goes straight from one site To another"
        return replay.of_record(sent[at], f"{what}, so it has no price", "To", site=stops[-1])

    replay.forbid(tariff[sent["service"]] < 0, no_rate)
    sent = sent[tariff[sent["service"]] >= 0]
    cards = [scenario.tariffs[at] for at in tariff[sent["service"]].tolist()]
    replay.forbid(
        replay.offset[replay.first_stop[sent["service"]] + 1] != np.array([card.transit for card in cards]),
        lambda at: replay.of_record(sent[at], "it does not arrive Transit periods after it leaves", "Transit"),
    )
    most = np.array([card.max_trips for card in cards])
    shared_limit(
        replay,
        sent,
        wanted[sent["service"]],
        most,
        lambda run: "from {} to {}".format(*(replay.sites[site] for site in run.stops)),
    )

    loads = replay.loads[tariff[replay.loads["service"]] >= 0]
    first, trip = distinct(loads["trip"], loads["service"] * (scenario.periods + 1) + loads["period"])
    used = loads[first]
    volume, weight = (np.bincount(trip, loads["quantity"] * scenario.size[loads["product"], at]) for at in (0, 1))
    size, price = np.zeros((2, len(used)))
    for number in np.unique(tariff[used["service"]]).tolist():
        here = tariff[used["service"]] == number
        terms = scenario.carriers[routes[used["service"][here][0]].vehicle]
        charged = np.maximum(weight[here], volume[here] * terms.weight_per_volume) if terms.by_weight else volume[here]
        if terms.round_up_to:
            charged = np.ceil(charged / terms.round_up_to - HAIR) * terms.round_up_to
        size[here], price[here] = charged, _lowest_offer(scenario.tariffs[number], charged) * (1 + terms.surcharge)

    def too_large(at: int) -> Fault:
        largest = scenario.tariffs[tariff[used["service"][at]]].up_to[-1]
        what = f"its charged size is {figure(size[at])}, but the last Up to is {figure(largest)}, so it has no price"
        return replay.of_record(used[at], what, "Up to", site=routes[used["service"][at]].stops[1])

    replay.forbid(np.isinf(price), too_large)
    replay.costs["trips"] += price[np.isfinite(price)].sum()


def _lowest_offer(card: Tariff, charged: Floats) -> Floats:
    declared = np.maximum(charged[:, None], np.append(0, card.up_to[:-1]))
    offers = np.maximum(card.minimum, card.price + card.rate * declared)
    return np.where(charged[:, None] <= card.up_to + HAIR, offers, np.inf).min(axis=1)
