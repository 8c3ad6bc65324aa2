"""Shares the time among the search's steps: a little to each, and the most to whichever has lately paid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

MEMORY = 0.8  # how much of a step's record outlasts its next turn
FIRST_TURN = 0.3  # the seconds that an untried step is expected to take, so that small claims wait
REWARD = 4.0  # how much more time goes by results than by the steps' own claims


class Step(NamedTuple):
    claim: float  # the share of the time that it gets while no step pays
    take: Callable[[], object]


@dataclass
class History:
    claim: float
    gain: float = 0.0
    seconds: float = 0.0
    debt: float = 0.0  # time had, in proportion to the share that was due

    @property
    def rate(self) -> float:
        return self.gain / self.seconds if self.seconds else 0.0


class Effort:
    def __init__(self) -> None:
        self._records: dict[str, History] = {}

    def choose(self, claims: Mapping[str, float]) -> str:
        """The step whose turn it is."""
        level = min((self._records[step].debt for step in claims if step in self._records), default=0.0)
        for step, claim in claims.items():
            self._records.setdefault(step, History(claim, debt=level + FIRST_TURN / claim)).claim = claim
        return min(claims, key=lambda step: self._records[step].debt)

    def note(self, step: str, gain: float, seconds: float) -> None:
        record = self._records[step]
        record.gain, record.seconds = MEMORY * record.gain + gain, MEMORY * record.seconds + seconds
        rates = sum(other.rate for other in self._records.values())
        record.debt += seconds / (record.claim + (REWARD * record.rate / rates if rates > 0 else 0.0))

    def best_rate(self) -> float:
        return max((record.rate for record in self._records.values()), default=0.0)
