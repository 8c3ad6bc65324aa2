"""The analysing half of the public module `freightplan`, described in docs/analysis.md."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from datetime import date
from pathlib import Path
from typing import Protocol

from pandas import DataFrame

from solver.analysis import baseline as baselines
from solver.analysis import (
    bottlenecks,
    comparison,
    diagnosis,
    own_plan,
    reasons,
    replanning,
    rolling,
    suggestions,
    windows,
)
from solver.analysis import firm as firming
from solver.analysis.book import CheckedBook
from solver.analysis.jobs import Report, Stop
from solver.analysis.variants import Variation
from solver.api import FilePath, Plan, Scenario, a_plan, a_scenario
from solver.excel.frames import grid_of
from solver.excel.plan_reader import read_plan_sheets, sheets_of_grids
from solver.excel.plan_writer import write_plan
from solver.scenario.tables import Tables


class _Result(Protocol):
    @property
    def text(self) -> str: ...

    def sheets(self) -> dict[str, DataFrame]: ...


class Answer:
    """Print it to read it. `plan.write(path, answer.tables())` puts it into the plan workbook."""

    def __init__(self, result: _Result) -> None:
        self._result = result

    def __repr__(self) -> str:
        return self._result.text

    def tables(self) -> dict[str, DataFrame]:
        return {name: table.copy() for name, table in self._result.sheets().items()}


class Diagnosis(Answer):
    def __init__(self, scenario: Scenario, found: diagnosis.Diagnosis) -> None:
        super().__init__(found)
        self.impossible = found.impossible
        self.problems = found.problems
        self.remedies = [Scenario(remedy.apply(scenario._tables)) for remedy in found.remedies]
        self.servable = Scenario(found.servable) if found.servable else None


class Comparison(Answer):
    def __init__(self, found: comparison.Comparison) -> None:
        super().__init__(found)
        self.plans = {side.name: side.plan and Plan(Scenario(side.tables), side.plan) for side in found.sides}


class Replanned(Answer):
    def __init__(self, scenario: Scenario, found: replanning.Replanned) -> None:
        super().__init__(found)
        self.plan, self.kept = Plan(scenario, found.plan), found.kept


class Suggestions(Answer):
    def __init__(self, scenario: Scenario, found: suggestions.Suggestions) -> None:
        super().__init__(found)
        self._scenario, self._found = scenario, found
        self.saving = found.saving

    def accept(self, numbers: Iterable[int] | None = None) -> Scenario:
        """The scenario with these routes, or all of them, added to Routes."""
        return Scenario(suggestions.accept_routes(self._scenario._tables, self._found.numbered(numbers)))


class Costing(Answer):
    def __init__(self, scenario: Scenario, costed: own_plan.Costed) -> None:
        super().__init__(costed)
        self._costed = costed
        self.cost = costed.plan.cost
        self.broken_rules = [*map(str, costed.left_out), *(fault.text for fault in costed.faults)]
        self.plan = None if costed.faults else Plan(scenario, costed.plan)

    def write(self, path: FilePath) -> None:
        """Write it as a plan workbook with this answer's tables, even if it breaks rules."""
        write_plan(self._costed.scenario, self._costed.plan, Path(path), self.tables(), len(self._costed.faults))


class Baseline(Answer):
    def __init__(self, scenario: Scenario, found: baselines.Baseline) -> None:
        super().__init__(found)
        self.plan, self.saving = Plan(scenario, found.plan), found.saving


def baseline(
    plan: Plan,
    *,
    seconds: float = baselines.SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Baseline:
    """The plan beside one that brings each order on its due day from its nearest depot. Give both as many seconds."""
    found = baselines.find_baseline(
        a_plan(plan).scenario._indexed,
        plan._plan,
        seconds=seconds,
        seed=seed,
        workers=workers,
        progress=progress,
        stop=stop,
    )
    return Baseline(plan.scenario, found)


def cost(
    scenario: Scenario,
    plan: Plan | FilePath | DataFrame | Mapping[str, DataFrame],
    *,
    against: Plan | FilePath | None = None,
) -> Costing:
    """Price somebody else's plan, or one list of order number, day and vehicle, and list the rules that it breaks."""
    if isinstance(plan, DataFrame | Mapping):
        frames = {"List": plan} if isinstance(plan, DataFrame) else plan
        sheets = sheets_of_grids([grid_of(name, frame) for name, frame in frames.items()], "The tables", or_list=True)
    else:
        sheets = plan.tables() if isinstance(plan, Plan) else read_plan_sheets(Path(plan), or_list=True)
    costed = own_plan.cost_plan(_valid(scenario), scenario._indexed, sheets)
    return Costing(scenario, costed if against is None else own_plan.against_plan(costed, _sheets(against)))


def diagnose(
    scenario: Scenario,
    *,
    seconds: float = diagnosis.SECONDS,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Diagnosis:
    """Why there is no plan, and the smallest change that would help."""
    found = diagnosis.diagnose(_valid(scenario), seconds=seconds, workers=workers, progress=progress, stop=stop)
    return Diagnosis(scenario, found)


def explain(
    plan: Plan,
    *,
    order: str | None = None,
    retailer: str | None = None,
    product: str | None = None,
    due: int | date | None = None,
    most: int = reasons.MOST_ORDERS,
    seconds: float = reasons.SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Answer:
    """Why the orders that fare worst, of those named, are early, late or unmet."""
    tables = a_plan(plan).scenario._tables
    lines = reasons.find_lines(CheckedBook(tables), order, retailer, product, due)
    return Answer(
        reasons.explain_orders(
            tables,
            plan._plan,
            lines,
            most=most,
            seconds=seconds,
            seed=seed,
            workers=workers,
            progress=progress,
            stop=stop,
        )
    )


def price_limits(
    plan: Plan,
    *,
    most: int = bottlenecks.MOST_LIMITS,
    seconds: float = bottlenecks.SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Answer:
    """What a little more supply, storage, receiving capacity or trips would save."""
    tables = a_plan(plan).scenario._tables
    return Answer(
        bottlenecks.price_limits(
            tables, plan._plan, most=most, seconds=seconds, seed=seed, workers=workers, progress=progress, stop=stop
        )
    )


def price_windows(
    plan: Plan,
    *,
    retailers: Iterable[str] | None = None,
    seconds: float = windows.SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Answer:
    """What one period more of each delivery window would save, and one less would cost."""
    book = CheckedBook(a_plan(plan).scenario._tables, plan.scenario._indexed)
    sites = None if retailers is None else [book.find_retailer(name) for name in _several(retailers)]
    return Answer(
        windows.price_windows(
            book.scenario, plan._plan, sites, seconds=seconds, seed=seed, workers=workers, progress=progress, stop=stop
        )
    )


def vary(
    scenario: Scenario,
    *,
    demand: float = 1,
    tariffs: float = 1,
    close: Iterable[str] = (),
    drop: Iterable[str] = (),
    early: int = 0,
    late: int = 0,
) -> Scenario:
    """A variant: demand and tariffs scaled, sites closed, vehicles dropped, and all windows widened."""
    return Scenario(Variation(demand, tariffs, _several(close), _several(drop), early, late).apply(_valid(scenario)))


def what_if(
    base: Scenario | Plan,
    variants: Mapping[str, Scenario],
    *,
    seconds: float = comparison.SECONDS,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Comparison:
    """Plans each variant, and the base, for `seconds` each, and compares them."""
    scenario, start = (base.scenario, base.tables()) if isinstance(base, Plan) else (base, None)
    batch = {name: _valid(variant) for name, variant in variants.items()}
    found = comparison.what_if(
        _valid(scenario), batch, start, seconds=seconds, seed=seed, workers=workers, executor=executor,
        progress=progress, stop=stop,
    )  # fmt: skip
    return Comparison(found)


def firm(
    scenario: Scenario, trips: Iterable[tuple[str, str, int | date, int]], plan: Plan | FilePath | None = None
) -> Scenario:
    """For each (route, vehicle, period, trips), exactly so many trips leave. 0 forbids a listed route's dispatch.

    A round or a consignment goes by its name in `plan`, or by its stops.
    """
    sheets = None if plan is None else _sheets(plan)
    return Scenario(firming.make_firm(_valid(scenario), [firming.Trip(*trip) for trip in trips], sheets))


def freeze(scenario: Scenario, plan: Plan | FilePath, until: int | date) -> Scenario:
    """Up to and including a period, the plan's trips leave, and no others."""
    return Scenario(firming.freeze(_valid(scenario), _sheets(plan), until))


def roll_forward(plan: Plan, periods: int = 1, *, keep_length: bool = False) -> Plan:
    """The rest of the plan. Its `scenario` starts so many periods later."""
    rolled = rolling.roll_forward(a_plan(plan).scenario._tables, plan._plan, periods, keep_length)
    return Plan(Scenario(rolled.tables), rolled.valid_plan())


def put_back(scenario: Scenario, *orders: str) -> Scenario:
    """The last delivery of these orders has failed, and its goods are owed again."""
    return Scenario(rolling.put_orders_back(a_scenario(scenario)._tables, orders))


def replan(
    scenario: Scenario,
    plan: Plan | FilePath,
    *,
    keep: float = replanning.KEEP,
    seconds: float = replanning.SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Replanned:
    """A plan for the changed scenario that keeps what it can of the old one."""
    found = replanning.replan(
        _valid(scenario), _sheets(plan), keep=keep, seconds=seconds, seed=seed, workers=workers,
        progress=progress, stop=stop,
    )  # fmt: skip
    return Replanned(scenario, found)


def suggest_routes(
    plan: Plan,
    *,
    drops: int = suggestions.MOST_DROPS,
    kilometres: float = math.inf,
    most: int = suggestions.MOST_ROUTES,
    stop_charge: float | None = None,
    seconds: float = suggestions.SECONDS,
    seed: int = 0,
    workers: int | None = None,
    progress: Report | None = None,
    stop: Stop | None = None,
) -> Suggestions:
    """Multi-stop routes that would pay. None is used until it is accepted."""
    tables = a_plan(plan).scenario._tables
    found = suggestions.suggest_routes(
        tables, plan._plan, most_drops=drops, most_km=kilometres, most=most, per_stop=stop_charge,
        seconds=seconds, seed=seed, workers=workers, progress=progress, stop=stop,
    )  # fmt: skip
    return Suggestions(plan.scenario, found)


def _valid(scenario: Scenario) -> Tables:
    _ = a_scenario(scenario)._indexed  # raises for errors of reading too, which the tables no longer show
    return scenario._tables


def _sheets(plan: Plan | FilePath) -> Mapping[str, DataFrame]:
    return plan.tables() if isinstance(plan, Plan) else read_plan_sheets(Path(plan))


def _several(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
