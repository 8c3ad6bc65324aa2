"""The units in which the solvers work.

Their tolerances are absolute, so money in millions or volumes in millionths would be lost in them. A scenario is
therefore restated, by powers of ten, on its way to a solver. Plans count units of goods and trips, so they need no
converting: they are only costed again.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from solver.scenario.scenario import Carrier, Floats, RoundTerms, Scenario, Tariff

Part = TypeVar("Part", Scenario, RoundTerms, Tariff, Carrier)

# A typical figure within these limits is left as it is.
USUAL_MONEY, USUAL_SIZE = (10, 1e5), (0.01, 1e3)

# Every field that holds floating-point numbers, by what it measures. A test fails on one that is missing here.
# "Charged" is the volume or the weight by which a carrier charges.
MEASURES: dict[type, dict[str, str]] = {
    Scenario: {
        "money": "outside_penalty safety_penalty trip_cost unit_cost price holding_cost early_penalty late_penalty "
        "order_unmet policy_unmet",
        "sizes": "size capacity",
        "volume": "storage shelf shelf_opening",
        "money per volume": "handling_cost volume_cost",
        "money per weight": "weight_cost",
        "other": "coordinates receiving opens closes stop_minutes most_deliveries fleet max_trips supply opening_stock "
        "safety_stock closing_stock arrivals orders order_lines locks",
    },
    RoundTerms: {"money": "trip_cost km_cost stop_cost", "other": "max_stops max_km max_minutes speed max_trips"},
    Tariff: {"money": "price minimum", "charged": "up_to", "money per charged": "rate", "other": "max_trips"},
    Carrier: {"charged": "round_up_to", "weight per volume": "weight_per_volume", "other": "surcharge"},
}


@dataclass(frozen=True)
class Units:
    """The planner's figures are multiplied by these."""

    money: float = 1.0
    volume: float = 1.0
    weight: float = 1.0
    value: float = 1.0

    @property
    def differ(self) -> bool:
        return self != Units()

    def restate(self, scenario: Scenario) -> Scenario:
        if not self.differ:
            return scenario
        carriers = scenario.carriers
        owner = dict(zip(scenario.lanes["tariff"].tolist(), scenario.lanes["vehicle"].tolist(), strict=True))
        return replace(
            self._restate(scenario),
            rounds=tuple(map(self._restate, scenario.rounds)),
            carriers={vehicle: self._restate(each, each.by_weight) for vehicle, each in carriers.items()},
            tariffs=tuple(
                self._restate(each, at in owner and carriers[owner[at]].by_weight)
                for at, each in enumerate(scenario.tariffs)
            ),
        )

    def _restate(self, part: Part, by_weight: bool = False) -> Part:
        charged = self.weight if by_weight else self.volume
        factors: Mapping[str, Any] = {
            "money": self.money,
            "sizes": np.array([self.volume, self.weight, self.value]),
            "volume": self.volume,
            "charged": charged,
            "money per volume": self.money / self.volume,
            "money per weight": self.money / self.weight,
            "money per charged": self.money / charged,
            "weight per volume": self.weight / self.volume,
        }
        changed = {
            name: getattr(part, name) * factors[measure]
            for measure, names in MEASURES[type(part)].items()
            if measure != "other"
            for name in names.split()
        }
        return replace(part, **changed)


def working_units(scenario: Scenario) -> Units:
    """Those in which a typical trip's price and a typical product's size are figures of a few digits."""
    sizes = [each[each > 0] for each in scenario.size.T]
    middles = (math.sqrt(each.min() * each.max()) if len(each) else 1.0 for each in sizes)
    return Units(
        _factor(_typical_price(scenario), USUAL_MONEY, 100), *(_factor(each, USUAL_SIZE, 1) for each in middles)
    )


def _factor(typical: float, usual: tuple[float, float], aim: float) -> float:
    if usual[0] <= typical < usual[1]:
        return 1.0
    return aim * 10.0 ** -math.floor(math.log10(typical) + 1e-9)


def _typical_price(scenario: Scenario) -> float:
    """Of a trip. Where trips are free, of what else an order costs."""
    retailers = np.array(scenario.retailers)
    prices = [scenario.trip_cost[scenario.runs]]
    for terms in scenario.rounds:
        km = scenario.roads.legs(terms.base, retailers)[0]
        prices.append(terms.trip_cost + terms.stop_cost + terms.km_cost * km[np.isfinite(km)])
    prices += [np.maximum(each.minimum, each.price + each.rate * each.up_to) for each in scenario.tariffs[:1000]]
    volume, weight, _ = scenario.size.max(axis=0, initial=0)
    by_unit = [scenario.unit_cost, scenario.holding_cost, scenario.early_penalty, scenario.late_penalty]
    by_unit += [volume * scenario.volume_cost, volume * scenario.handling_cost, weight * scenario.weight_cost]
    units = float(scenario.orders["quantity"].mean()) if len(scenario.orders) else 1.0
    return _median(prices) or units * (_median(by_unit) or _median([scenario.price, scenario.order_unmet])) or 100.0


def _median(arrays: list[Floats]) -> float:
    paid = np.concatenate([each[(each > 0) & (each < np.inf)] for each in arrays])
    return float(np.median(paid)) if len(paid) else 0.0
