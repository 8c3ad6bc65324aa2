"""Orders that compete: serving one better may only move the shortage to another."""

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Obstacle
from solver.analysis.checks import Pin
from solver.analysis.limits import Limit, list_limits, plan_usage
from solver.analysis.words import figure, listed, when
from solver.plan.naming import site_names
from solver.plan.plan import Plan
from solver.plan.reports import order_service
from solver.scenario.scenario import Scenario
from solver.scenario.tolerances import DUST


def shortage_moved(book: CheckedBook, plan: Plan, changed: Plan, pin: Pin) -> str:
    """Who suffers instead in `changed`, and which limits are full. Nothing, if it has less shortage than `plan`."""
    scenario = book.scenario
    product, lines = scenario.orders["product"][pin.order], scenario.order_lines
    fates = ["Unmet", "Late"] if pin.on_time else ["Unmet"]
    before, after = (order_service(scenario, each)[fates].to_numpy(float) for each in (plan, changed))
    worse = (after - before) * (lines["product"] == product)[:, None]
    total = worse.sum(axis=1)
    if total.sum() < -DUST or total.min() > -DUST:
        return ""
    sites = site_names(scenario)
    rivals = [
        f"{figure(total[line])} more {fates[worse[line].argmax()].lower()} "
        f"of {sites[lines['retailer'][line]]}'s order due {when(scenario, lines['due'][line])}"
        for line in (-total).argsort(kind="stable").tolist()
        if total[line] > DUST
    ]
    text = f" That only moves the shortage: {listed(rivals, 3)}."
    if full := [
        f"{limit.name(book)} ({limit.place.problem(book.tables, '').cell})" for limit in _full(book, changed, pin)
    ]:
        text += f" Used to the full: {listed(full, 3)}."
    return text


def _full(book: CheckedBook, plan: Plan, pin: Pin) -> list[Limit]:
    """The limits on the order's way that the plan reaches while the order could still be served."""
    scenario = book.scenario
    retailer, product, due, _ = scenario.orders[pin.order].tolist()
    last = max(due, 1) if pin.on_time else scenario.order_windows[1][pin.order]
    used = plan_usage(scenario, plan)
    return [
        limit
        for limit in list_limits(book)
        if limit.value
        and _concerns(scenario, limit, retailer, product)
        and any(used[limit.obstacle][limit.owner][at] >= limit.value - DUST for at in limit.periods if at <= last)
    ]


def _concerns(scenario: Scenario, limit: Limit, retailer: int, product: int) -> bool:
    match limit.obstacle:
        case Obstacle.SUPPLY:
            return limit.owner[1] == product
        case Obstacle.ROUNDS:
            van = scenario.rounds[limit.owner[0]].vehicle
            return bool(scenario.admits[retailer, van] and scenario.carries[van, product])
        case Obstacle.RECEIVING | Obstacle.DELIVERIES | Obstacle.SHELF:
            return limit.owner[0] == retailer
        case Obstacle.FLEET:
            vehicle, lanes = limit.owner[0], scenario.lanes[scenario.lanes["destination"] == retailer]
            return bool(scenario.carries[vehicle, product]) and (
                any(each.vehicle == vehicle and retailer in each.stops for each in scenario.services)
                or any(each.vehicle == vehicle and scenario.admits[retailer, vehicle] for each in scenario.rounds)
                or vehicle in lanes["vehicle"]
            )
        case Obstacle.CONSIGNMENTS:
            return limit.owner[0] in scenario.lanes["tariff"][scenario.lanes["destination"] == retailer]
        case Obstacle.MAX_TRIPS | Obstacle.FIRM:
            return retailer in scenario.services[limit.owner[0]].stops
    return False
