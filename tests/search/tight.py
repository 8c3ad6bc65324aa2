"""Scenarios built around a known plan, with hard windows and every limit within 5% of what that plan uses."""

from dataclasses import replace

import numpy as np

from solver.plan.decisions import decisions
from solver.plan.flows import ends, stock_flows
from solver.search.replanning import replan


def tightened(scenario, seed, *, moves=3000, by_period=True):
    """The tight scenario, and the plan. That is made for other prices, so the cheap way is not the way that fits."""
    random = np.random.default_rng(seed)
    hard = replace(
        scenario,
        outside_penalty=np.inf,
        safety_penalty=np.inf,
        order_unmet=np.full_like(scenario.order_unmet, np.inf),
    )
    fares = random.uniform(0.6, 1.6, (len(hard.services), 1))
    other = replace(hard, trip_cost=hard.trip_cost * fares, price=hard.price * random.uniform(0.5, 2, hard.price.shape))
    plan = replan(other, None, moves=moves, seed=seed)
    if plan is None:
        return None, None

    def limit(use):
        return np.floor(1.05 * (use if by_period else use.max(axis=-1, keepdims=True)) + 1e-9) + 0 * use

    where, goods, sent = ends(plan.routes, plan.shipments), plan.shipments, decisions(hard, plan).dispatches
    bought = where.origin < hard.first_warehouse
    supply, received, trips = np.zeros(hard.supply.shape), np.zeros(hard.receiving.shape), np.zeros(hard.runs.shape)
    np.add.at(supply, (where.origin[bought], goods["product"][bought], where.leaves[bought]), goods["quantity"][bought])
    np.add.at(received, (where.destination, where.arrives), goods["quantity"])
    received[: hard.first_retailer] += hard.arrivals.sum(axis=1)
    trips[sent["service"], sent["period"]] = sent["trips"]
    fleet = np.zeros((len(hard.vehicles), hard.periods + 1))
    np.add.at(fleet, hard.service_vehicle, trips)
    stored = np.einsum("wpt,p->wt", stock_flows(hard, plan.routes, goods)[2], hard.size[:, 0])
    storage = hard.storage.copy()
    storage[hard.warehouses] = 1.05 * (stored if by_period else stored.max(axis=1, keepdims=True))
    tight = replace(
        hard,
        supply=np.minimum(hard.supply, limit(supply)),
        receiving=np.minimum(hard.receiving, limit(received)),
        storage=storage,
        fleet=np.floor(1.05 * fleet.max(axis=1)),
        max_trips=np.minimum(hard.max_trips, limit(trips)),
    )
    return tight, plan
