"""How papers name sites, goods and broken rules."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from solver.excel.order_notes import note_for
from solver.places.addresses import address_line
from solver.plan.audit import Fault
from solver.plan.columns import on_day
from solver.plan.naming import TripNames, site_name
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario

DOT = "  ·  "
BY_CHOICE = "This plan breaks a rule, and was kept by the planner's choice."
_MOST_FAULTS = 4


def site_card(scenario: Scenario, site: int, seen_from: int, orders: Collection[str] = ()) -> str:
    """Name, address and note, each on its line. The country is left out where it is that of the other site."""
    about = scenario.site_details[site]
    country = "" if about.country == scenario.site_details[seen_from].country else about.country
    address = ", ".join(filter(None, (address_line(scenario, site), country)))
    note = note_for(about.note, orders)
    return "\n".join(filter(None, (site_name(scenario, site), address, note and f"Note: {note}")))


def figure(amount: float) -> str:
    """12, 0.35 or 1,234.5."""
    return f"{amount:.3g}" if 0 < amount < 0.1 else f"{amount:,.3f}".rstrip("0").rstrip(".")


def counted(amount: float, noun: str) -> str:
    return f"{figure(amount)} {noun}{'s' * (figure(amount) != '1')}"


def order_numbers(orders: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, orders)))


def with_trip_names(scenario: Scenario, plan: Plan, faults: Sequence[Fault]) -> list[Fault]:
    """The audit knows a trip by its route, which a driver does not."""
    names = TripNames(scenario, plan)

    def told(fault: Fault) -> str:
        return f"{names.title(fault.route, fault.period, fault.trip)} {on_day(scenario, fault.period)}: {fault.what}"

    return [replace(fault, text=told(fault)) if fault.what else fault for fault in faults]


def warning_lines(faults: Sequence[Fault], concerned: Sequence[Fault] = ()) -> list[str]:
    """The mark that every page of a faulty plan bears, and then the faults that concern the page."""
    more = len(concerned) - _MOST_FAULTS
    told = [f"{fault.text[:250].rstrip('.')}." for fault in concerned[:_MOST_FAULTS]]
    return [BY_CHOICE, *told, *[f"And {more:,} more."] * (more > 0)] if faults else []
