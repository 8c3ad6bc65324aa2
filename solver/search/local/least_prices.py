"""The least that a unit is likely to cost on reaching each site. The path search uses it to pass over hopeless ways.

While vehicles are soft it is an estimate, which spares a third of the search. Once they are firm it is a true bound.
"""

import numpy as np

from solver.scenario.scenario import Records, Scenario
from solver.search.kernels.problem import NEVER, Problem
from solver.search.kernels.scratch import Scratch
from solver.search.kernels.solution import Solution
from solver.search.local.transport import NAMES


class LeastPrices:
    def __init__(self, scenario: Scenario, p: Problem, stocks: Records) -> None:
        self._problem, rides, orders = p, p.rides, p.orders
        stride, sites = scenario.periods + 2, len(scenario.sites)
        lane = (rides["destination"] // stride).astype(np.int64) * sites + rides["origin"] // stride
        by_lane = np.argsort(lane, kind="stable")
        lanes, self._lane_starts = np.unique(lane[by_lane], return_index=True)
        self._departures, self._origins = rides["departure"][by_lane], lanes % sites
        self._served, self._site_starts = np.unique(lanes // sites, return_index=True)
        self._unit_cost = sum(
            np.minimum.reduceat(rides[cost][by_lane], self._lane_starts)[:, None] * size
            for cost, size in (
                ("unit_cost", 1),
                ("volume_cost", p.products["bulk"]),
                ("weight_cost", p.products["mass"]),
            )
        )
        self._most_trips = np.add.reduceat(p.offers["most"], p.departures["first_offer"])
        self._sizes = [(name, p.products[name]) for name in NAMES if p.products[name].any()]
        self._order_cells = (orders["node"] // stride).astype(np.int64) * len(stocks) + orders["product"]

        first, last = scenario.first_warehouse, scenario.first_retailer
        self._at_source = np.full((sites, len(stocks)), NEVER)
        self._at_source[:first] = np.where(stocks["left"] > 0, stocks["price"], NEVER)[:, :first].min(axis=2).T
        interest = np.clip(scenario.safety_penalty - stocks["holding"], 0, 1e15) * np.arange(stride)[::-1]
        self._borrowed = np.where(stocks["left"][:, :, -1:] > 0, interest, NEVER)
        self._at_source[first:last] = np.where(stocks["left"][:, first:, -1] > 0, interest[:, first:, -2], NEVER).T
        self._first, self._last = first, last

    def update(self, s: Solution, w: Scratch) -> None:
        """Follow the departures' firmness, which decides how much of a trip is paid by the unit."""
        if not len(self._departures) or not self._sizes:
            return
        p, softness = self._problem, 1 - s.loads["firmness"]
        full = (s.loads["deliveries"] >= self._most_trips)[self._departures]
        full &= np.repeat(
            ~np.logical_and.reduceat(full, self._lane_starts), np.diff(self._lane_starts, append=len(full))
        )
        carriage = self._unit_cost
        for name, size in self._sizes:
            rates = np.where(full, NEVER, (softness * p.departures[f"rate_{name}"])[self._departures])
            carriage = carriage + np.minimum.reduceat(rates, self._lane_starts)[:, None] * size / len(self._sizes)
        borrowed, soft = self._borrowed, softness.any()
        if soft:
            borrowed = np.where(s.stocks["left"].reshape(borrowed.shape)[:, :, -1:] > 0, borrowed, NEVER)
        bought = self._at_source.copy()
        bought[self._first :] = NEVER
        least = np.stack([bought, self._at_source])  # without, and with, borrowing safety stock to the end
        for _ in range(p.longest_path):
            arriving = np.minimum.reduceat(least[:, self._origins] + carriage, self._site_starts, axis=1)
            least[:, self._served] = np.minimum(least[:, self._served], arriving)
        w.least_prices[:] = np.minimum(least[0, : self._last].T[:, :, None], borrowed).ravel()
        w.turns["least_price"] = least[int(not soft)].ravel()[self._order_cells]
