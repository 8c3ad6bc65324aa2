"""Simulated annealing over the spanning trees of a transport problem in which each trip has a fixed charge.

A move brings one arc into the tree, and shifts as much as it can around the cycle that this closes. Every source and
sink keeps its total, so the search stays feasible however tight the supply is.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from solver.scenario.scenario import Floats, Ints, Records
from solver.scenario.tolerances import FINE_DUST
from solver.search.jit import inlined, inner, kernel

# Up to `free` units ride on trips that other goods pay for. Each further `holds` units cost `fare`, up to `most`.
ARC = np.dtype(
    [(name, "f8") for name in ("flow", "unit_cost", "fare", "free", "holds", "most")]
    + [("source", "i8"), ("sink", "i8")]
)
# `arc` leads to `parent`; both are -1 at a root. `seen` is the last move whose path went through the node.
NODE = np.dtype([("parent", "i8"), ("arc", "i8"), ("seen", "i8")])
DUST = FINE_DUST

Arc: TypeAlias = Any  # one record of ARC


@inlined
def _fares(arc: Arc, flow: float) -> float:
    paid = flow - arc["free"] - DUST
    if paid <= 0:
        return 0.0
    if flow > arc["most"] + DUST:
        return math.inf
    return arc["fare"] if paid <= arc["holds"] else arc["fare"] * math.ceil(paid / arc["holds"])


@inlined
def _change(arc: Arc, amount: float) -> float:
    return amount * arc["unit_cost"] + _fares(arc, arc["flow"] + amount) - _fares(arc, arc["flow"])


@inlined
def _meeting_point(nodes: Records, one: int, other: int, stamp: int) -> int:
    """Climbs from both ends in turn, so that a short cycle far from the root is found at once."""
    while True:
        if one >= 0:
            if nodes[one]["seen"] == stamp:
                return one
            nodes[one]["seen"] = stamp
            one = nodes[one]["parent"]
        one, other = other, one


@inner
def _rehang(nodes: Records, end: int, other_end: int, entering: int, cut: int) -> None:
    """Drops the arc above `cut`, and hangs what was below it from the entering arc, by its `end`."""
    parent, arc = other_end, entering
    while parent != cut:
        above, above_arc = nodes[end]["parent"], nodes[end]["arc"]
        nodes[end]["parent"], nodes[end]["arc"] = parent, arc
        end, parent, arc = above, end, above_arc


@kernel
def anneal(
    arcs: Records,
    nodes: Records,
    sources: int,
    offers: Ints,
    best: Floats,
    costs: Floats,
    seed: int,
    moves: int,
    heat: float,
) -> None:
    """Tries `moves` arcs, drawn evenly from `offers`. Nodes below `sources` are sources.

    `costs` holds the present and the best cost, and `best` the flows of the latter.
    """
    dice = np.uint64(seed)
    for node in range(len(nodes)):
        nodes[node]["seen"] = -1
    for move in range(moves):
        dice = dice * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        entering = offers[(np.int64(dice >> np.uint64(40)) * len(offers)) >> 24]
        arc = arcs[entering]
        ends = arc["source"], arc["sink"]
        if nodes[ends[0]]["arc"] == entering or nodes[ends[1]]["arc"] == entering:
            continue
        top = _meeting_point(nodes, ends[0], ends[1], move)

        # On the way up from the source, the arcs above sources give up flow. From the sink, those above sinks do.
        amount, cut, cut_side = math.inf, -1, 0
        for turn in range(2):
            side = turn ^ (move & 1)  # ties must not always fall to the same side
            node = ends[side]
            while node != top:
                flow = arcs[nodes[node]["arc"]]["flow"]
                if (node >= sources) == side and flow < amount:
                    amount, cut, cut_side = flow, node, side
                node = nodes[node]["parent"]

        if amount > DUST:
            change = _change(arc, amount)
            for side in range(2):
                node = ends[side]
                while node != top:
                    change += _change(arcs[nodes[node]["arc"]], -amount if (node >= sources) == side else amount)
                    node = nodes[node]["parent"]
            if change > 0:
                luck = (np.int64(dice >> np.uint64(16)) & 0xFFFFFF) / 0x1000000
                if change > 16 * heat or luck >= math.exp(-change / heat):
                    continue
                _remember(arcs, best, costs)
            costs[0] += change
            arc["flow"] += amount
            for side in range(2):
                node = ends[side]
                while node != top:
                    arcs[nodes[node]["arc"]]["flow"] += -amount if (node >= sources) == side else amount
                    node = nodes[node]["parent"]
        _rehang(nodes, ends[cut_side], ends[1 - cut_side], entering, cut)
    _remember(arcs, best, costs)


@inner
def _remember(arcs: Records, best: Floats, costs: Floats) -> None:
    if costs[0] < costs[1] - 1e-6:
        costs[1] = costs[0]
        for index in range(len(arcs)):
            best[index] = arcs[index]["flow"]


@kernel
def grow_tree(arcs: Records, nodes: Records, order: Ints) -> None:
    """Makes a spanning forest of the arcs, preferring them in the given order."""
    for node in range(len(nodes)):
        nodes[node]["parent"] = nodes[node]["arc"] = -1
    for entering in order:
        source, sink = arcs[entering]["source"], arcs[entering]["sink"]
        root = _root(nodes, source)
        if root != _root(nodes, sink):
            _rehang(nodes, source, sink, entering, root)


@inner
def _root(nodes: Records, node: int) -> int:
    while nodes[node]["parent"] >= 0:
        node = nodes[node]["parent"]
    return node
