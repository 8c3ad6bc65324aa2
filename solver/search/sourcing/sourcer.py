"""Anneals one product's transport problem from hot to cold. Each time that fails, the next run is longer."""

import time

import numpy as np
from numpy.random import Generator

from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Ints, Scenario
from solver.search.jit import mark_cached
from solver.search.sourcing.pivots import ARC, DUST, NODE, anneal, grow_tree
from solver.search.sourcing.transport import Transport, from_factories

MOST_PRODUCTS = 3  # with more, trips are shared, and one product alone frees none
DIRECT = 0.8  # the least share of all rides that go straight from a factory
LEAST_SHARE = 0.3  # of the plan's trip costs, that the product must answer for
FIRST_MOVES, MOST_MOVES = 200, 8000  # for each arc
# Temperatures, as shares of the mean fare. A good plan outlasts far more heat than lets a new one form, so a run first
# melts it. Nearly all is decided in the slow middle part, and the rest is a quench.
HEATS = np.concatenate([[1.5, 1.5, 1.0, 0.7, 0.5, 0.4], np.geomspace(0.31, 0.1, 88), np.geomspace(0.08, 0.005, 6)])
LEARNED = (0.05, 0.4)  # the range, over runs, of the share of moves that go to arcs which have carried goods lately
REMEMBERED = 0.25  # the share that go to arcs on which earlier runs ended
OFFERS_PER_ARC = 6


def supply_can_bind(scenario: Scenario) -> bool:
    """A few products, of which one comes from several factories that could run out, mostly by direct routes."""
    ordered = np.bincount(scenario.orders["product"], scenario.orders["quantity"], len(scenario.products))
    scarce = ((scenario.supply > 0) & (scenario.supply < ordered[:, None])).any(axis=2)
    direct = from_factories(scenario, scenario.rides).sum() > DIRECT * len(scenario.rides)
    return bool(len(scenario.products) <= MOST_PRODUCTS and direct and (scarce.sum(axis=0) > 1).any())


class Sourcer:
    def __init__(self, scenario: Scenario, rng: Generator) -> None:
        self._scenario, self._rng, self._moves = scenario, rng, FIRST_MOVES
        self._endings: dict[int, Floats] = {}  # by the number of arcs: how often runs ended with goods on each
        self.applies = True  # whether supply was tight in the last plan seen

    def improve(self, plan: Plan, seconds: float) -> Plan | None:
        """A cheaper plan, or None. It cools faster than planned where the time would not last."""
        started = time.monotonic()
        transport = Transport(self._scenario, plan, int(self._rng.integers(len(self._scenario.products))))
        arcs, real = transport.arcs, transport.arcs[: len(transport.width)]
        fares = real["fare"][real["flow"] > real["free"] + DUST]
        exhausted = arcs["flow"][len(real) :] <= DUST
        self.applies = bool(fares.sum() > LEAST_SHARE * plan.costs.trips and exhausted.any())
        if not self.applies:
            return None

        nodes, best, costs = np.zeros(transport.nodes, NODE), arcs["flow"].copy(), np.zeros(2)
        grow_tree(arcs, nodes, np.argsort(-arcs["flow"], kind="stable"))
        promise, use = _promise(transport), np.zeros(len(arcs))
        endings = self._endings.setdefault(len(arcs), np.zeros(len(arcs)))
        if endings.any():
            promise = (1 - REMEMBERED) * promise + REMEMBERED * endings / endings.sum()
        learned = self._rng.uniform(*LEARNED)
        moves = 1 + self._moves * len(arcs) // len(HEATS)
        for stage, heat in enumerate(HEATS * fares.mean()):
            if time.monotonic() - started > seconds * (stage + 1) / len(HEATS):
                continue
            use = 0.99 * use + (arcs["flow"] > DUST)
            odds = (1 - learned) * promise + learned * np.sqrt(use) / np.sqrt(use).sum()
            copies = odds * OFFERS_PER_ARC * len(arcs) + self._rng.random(len(arcs))
            offers = np.repeat(np.arange(len(arcs)), copies.astype(np.int64))
            anneal(arcs, nodes, transport.sources, offers, best, costs, int(self._rng.integers(2**62)), moves, heat)

        endings *= 0.8
        endings += arcs["flow"] > DUST
        better = transport.plan(best) if costs[1] < 0 else None
        saving = 0.0 if better is None else plan.cost - better.cost
        if saving < 0.01 * plan.at_stake:
            self._moves = min(2 * self._moves, MOST_MOVES)
        return better if saving > 1e-6 else None


def _promise(transport: Transport) -> Floats:
    """The odds of trying each arc: highest for those that are among the cheapest at one of their ends."""
    real, spare = np.split(transport.arcs, [len(transport.width)])
    width = np.maximum(transport.width, DUST)
    # Most arcs carry less than they could, so a fare counts partly against a typical flow.
    price = real["unit_cost"] + real["fare"] / (width**0.4 * np.median(width) ** 0.6)

    def rank(node: Ints) -> Ints:
        order = np.lexsort((price, node))
        return (np.arange(len(order)) - np.searchsorted(node[order], node[order]))[np.argsort(order)]

    odds = np.exp(-np.minimum(rank(real["source"]), rank(real["sink"])) / 3) + 1e-3
    odds = np.append(odds, np.full(len(spare), 0.3 * (spare["flow"].sum() > DUST)))
    return odds / odds.sum()


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    arcs, nodes, first = np.zeros(1, ARC), np.zeros(2, NODE), np.zeros(1, np.int64)
    arcs["sink"] = 1
    grow_tree(arcs, nodes, first)
    anneal(arcs, nodes, 1, first, np.zeros(1), np.zeros(2), 0, 1, 1.0)
    mark_cached("sourcing")
