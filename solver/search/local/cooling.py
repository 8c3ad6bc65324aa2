"""How an annealing run goes from hot and soft to cold and firm.

Full trunk vehicles lock a plan: no order can move without pushing another off. So a run starts with vehicles paid
mostly by the unit, where orders move freely, and raises the share that is paid by the whole trip, the firmness.
"""

from dataclasses import dataclass

from solver.search.local.searcher import Searcher

HOT, COLD = 0.18, 0.007  # temperatures, as shares of a trip's price
SOFTEST = 0.015
FIRM_FROM = 0.92  # of the run
LINGER = 0.75  # below 1, more of the run is spent while vehicles are soft
GENTLE = 0.72  # joining the schedule here keeps a plan's outline
FIRMNESS_STEP = 1.08  # finer changes would cost more to make than they bring


@dataclass(frozen=True)
class Cooling:
    price: float  # of a typical trip
    start: float = 0.0  # a plan that is worth keeping in part joins the schedule later
    heat: float = 1.0
    delivery_softness: float = 0.0  # 0: trips to retailers are always paid in full; 1: they soften like the trunk

    def prepare(self, searcher: Searcher, progress: float) -> float:
        """Set the firmness for a point of the run, from 0 to 1, and return its temperature."""
        at = self.start + (1 - self.start) * progress
        firmness = SOFTEST ** (max(0.0, 1 - at / FIRM_FROM) ** LINGER)
        present = searcher.firmness
        if progress == 0 or firmness > present * FIRMNESS_STEP or firmness == 1 != present:
            searcher.soften(firmness, firmness**self.delivery_softness)
        return float(self.price * HOT * self.heat ** (1 - progress) * (COLD / HOT) ** at)
