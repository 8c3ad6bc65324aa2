"""The default method."""

import math

from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.search import bound
from solver.search.channel import Channel
from solver.search.local import compiling
from solver.search.local.network import lay_out
from solver.search.local.searcher import Searcher
from solver.search.local.tracing import trace
from solver.search.options import Options


def is_compiled() -> bool:
    return compiling.is_compiled() and bound.is_compiled()


def warm_up() -> None:
    compiling.warm_up()
    bound.warm_up()


def run(scenario: Scenario, options: Options, start: Plan | None, channel: Channel) -> None:
    network = lay_out(scenario)
    searcher = Searcher(network, (options.seed, channel.index))
    if start is None:
        searcher.construct()
    else:
        searcher.restore(trace(network, start))
    bounder = bound.Bounder(scenario) if channel.index == channel.workers - 1 else None
    price, moves, best, sent = searcher.trip_price(), 0, math.inf, -math.inf
    while True:
        done = max(moves / (options.iterations or math.inf), channel.elapsed() / options.time_limit)
        over = done >= 1 or channel.seconds_left() < 0.1
        if searcher.cost < best and (over or channel.elapsed() > sent + 0.3) and (plan := searcher.plan()):
            best, sent = searcher.cost, channel.elapsed()
            channel.send_plan(plan)
            channel.send_mean(plan.cost)
        if over:
            return
        if bounder and not bounder.converged and moves % 10000 == 0:
            channel.send_bound(bounder.improve(best))
        temperature = price * 0.08 * (0.003 / 0.08) ** done
        moves += searcher.anneal(500, temperature, temperature)
