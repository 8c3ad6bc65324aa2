"""What a run is asked to do, what it reports on the way, and how it can end without a plan."""

from dataclasses import dataclass, field

from solver.plan.plan import Plan

METHODS = ("auto", "paper", "genetic", "exact")
PARTS = ("population", "crossing", "pool", "cbc", "bound")
DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class PaperSettings:
    """The settings of the `paper` and `genetic` methods. The first three defaults are the paper's."""

    population: int = 4
    generations: int = 5
    elite: int = 1
    crossover_rate: float = 0.5  # the share of loci that are averaged
    mutation_rate: float = 0.02  # the share of loci that get a random value

    def __post_init__(self) -> None:
        if self.population < 2:
            raise ValueError("The population must be at least 2.")
        if self.generations < 0:
            raise ValueError("The number of generations cannot be negative.")
        if not 0 <= self.elite <= self.population:
            raise ValueError("The elite must be between 0 and the population.")
        if not (0 <= self.crossover_rate <= 1 and 0 <= self.mutation_rate <= 1):
            raise ValueError("The crossover and mutation rates must be between 0 and 1.")


@dataclass(frozen=True)
class Options:
    seconds: float | None = None  # None: DEFAULT_SECONDS, or no limit when `iterations` is given
    iterations: int | None = None  # moves of each worker's search; generations under `paper` and `genetic`
    seed: int = 0
    workers: int | None = None  # None: one for each core
    method: str = "auto"
    paper: PaperSettings = field(default_factory=PaperSettings)
    punctual: bool = False  # keep the time limit even if a busy computer has had no time for a first plan
    keep: float = 0.0  # a round or consignment that the start lacks must save this share of its price
    without: frozenset[str] = frozenset()  # PARTS of `auto` that the benchmark switches off

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(f"The method must be one of {', '.join(METHODS)}.")
        if self.seconds is not None and not 0 < self.seconds < float("inf"):
            raise ValueError("The time limit must be a number of seconds above 0.")
        if self.iterations is not None and self.iterations < 1:
            raise ValueError("The number of iterations must be at least 1.")
        if self.workers is not None and not 1 <= self.workers <= 256:
            raise ValueError("The number of workers must be between 1 and 256.")
        if self.seed < 0:
            raise ValueError("The seed cannot be negative.")

    @property
    def time_limit(self) -> float:
        if self.seconds is not None:
            return self.seconds
        return DEFAULT_SECONDS if self.iterations is None else float("inf")


@dataclass(frozen=True)
class Progress:
    elapsed: float  # seconds counted against the time limit
    compiling: bool = False  # the search is being compiled, and the clock stands still
    best: float | None = None
    mean: float | None = None  # of the population
    bound: float | None = None
    plan: Plan | None = None  # audited; given only when it is better than the last one given
    proven: bool = False  # the best plan is optimal
    loading: bool = False  # no worker has begun to search yet


class NoPlanFound(Exception):
    """The run ended without a plan, though one may exist."""


class NoPlanExists(NoPlanFound):
    """It is proven that no plan keeps every rule."""


class SolverCrashed(NoPlanFound):
    """The solver's processes failed before they found a plan."""
