"""Lists what a program can rely on, a fact to a line. Run it with a release's checkout on PYTHONPATH to record that."""

import inspect
from pathlib import Path

import freightplan
from solver.cli import make_parser


def facts():
    return sorted({*python_facts(), *command_facts(), *table_facts()})


def python_facts():
    for name in freightplan.__all__:
        yield name
        if inspect.isfunction(thing := getattr(freightplan, name)):
            yield from parameter_facts(name, thing)
        elif inspect.isclass(thing):
            for member, value in vars(thing).items():
                if inspect.isfunction(value) and not member.startswith("_"):
                    yield from parameter_facts(f"{name}.{member}", value)


def parameter_facts(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        yield f"{name} takes {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in place {place}"
        if parameter.default is not parameter.empty:
            yield f"{name} can do without {parameter.name}"


def command_facts():
    for name, parser in make_parser()[1].items():
        for action in parser._actions:
            for flag in action.option_strings:
                yield f"command {name} takes {flag}"
                yield from (f"command {name} takes {flag} {choice}" for choice in action.choices or ())


def table_facts():
    scenario = freightplan.read(Path(__file__).parent / "version-1" / "scenario.xlsx")
    plan = freightplan.solve(scenario, iterations=1, workers=1, start=Path(__file__).parent / "version-1" / "plan.xlsx")
    for owner, tables in (("scenario", scenario.tables()), ("plan", plan.tables())):
        for name, table in tables.items():
            yield from (f"the {owner}'s {name} has {column}" for column in table.columns)


if __name__ == "__main__":
    print(*facts(), sep="\n")
