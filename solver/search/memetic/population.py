"""The plans that are kept for breeding: the cheapest, and those least like the others."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.plan.plan import Plan

ELITE = 2  # so many of the cheapest survive whatever their likeness


@dataclass(frozen=True, eq=False)
class Member:
    snapshot: Any  # in the breeder's terms: picklable, with a `cost`, and a `distance(other)` that is 0 to a clone
    plan: Plan | None  # None while it breaks a rule

    @property
    def rank(self) -> tuple[bool, float]:
        return (True, self.snapshot.cost) if self.plan is None else (False, self.plan.cost)


def distance(one: Member, other: Member) -> float:
    return float(one.snapshot.distance(other.snapshot))


class Population:
    def __init__(self, size: int) -> None:
        self._size = size
        self.members: list[Member] = []  # the cheapest first

    @property
    def best(self) -> Member:
        return self.members[0]

    @property
    def plans(self) -> list[Plan]:
        return [member.plan for member in self.members if member.plan]

    def add(self, member: Member, replacing: Member | None = None) -> None:
        """`replacing` is the member that this one is a slight improvement of."""
        rivals = [other for other in self.members if other is replacing or distance(member, other) == 0]
        self.members = [other for other in self.members if other not in rivals]
        self.members.append(min([member, *rivals], key=lambda one: one.rank))
        self.members.sort(key=lambda one: one.rank)
        if len(self.members) > self._size:
            del self.members[1 + int(self._unfitness()[1:].argmax())]

    def parents(self, random: np.random.Generator) -> tuple[Member, Member]:
        """The cheaper of two members, and any other."""
        first = int(random.integers(len(self.members), size=2).min())
        second = (first + int(random.integers(1, max(2, len(self.members))))) % len(self.members)
        return self.members[first], self.members[second]

    def _unfitness(self) -> np.ndarray:
        """Rank by cost plus rank by closeness to a cheaper member, as in Vidal's hybrid genetic search."""
        members = self.members
        apart = [min((distance(one, other) for other in members[:at]), default=1.0) for at, one in enumerate(members)]
        by_likeness = np.argsort(np.argsort(-np.array(apart), kind="stable"))
        return np.arange(len(members)) + max(0.0, 1 - ELITE / len(members)) * by_likeness
