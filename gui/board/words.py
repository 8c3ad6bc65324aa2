"""How the board names trips and orders, and tells what an edit would do."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import QCoreApplication

from gui.views.words import difference, money, number, percent, when
from solver.board.board import STOCK, TRAY, Board, Drop, Trip
from solver.board.estimates import too_large
from solver.board.locking import locks_on
from solver.board.outcome import Outcome
from solver.places.addresses import address_line
from solver.plan.audit import Fault
from solver.plan.naming import TripNames, given_name, product_names, site_name
from solver.scenario.pricing import Timetable, timetable
from solver.scenario.scenario import DIMENSIONS, RouteKind, Scenario, Service
from solver.scenario.times import clock

translate = QCoreApplication.translate
MOST_LINES = 12  # of a list in a tooltip


def day_name(scenario: Scenario, period: int) -> str:
    text = when(scenario, period)
    return text[:1].upper() + text[1:]


def times_of(scenario: Scenario, route: Service) -> Timetable | None:
    """Only a round within one day, all of whose legs can be driven, has times."""
    if route.kind is not RouteKind.ROUND or route.terms < 0 or route.offsets[-1]:
        return None
    times = timetable(scenario, route)
    return times if times.km < float("inf") else None


def order_number(board: Board, drop: Drop) -> str:
    return "" if drop.order == STOCK else board.scenario.order_labels[board.goods(drop)["line"][0]]


def due_period(board: Board, drop: Drop) -> int:
    return int(board.scenario.order_lines["due"][board.goods(drop)["line"]].min())


def drop_name(board: Board, drop: Drop) -> str:
    site = site_name(board.scenario, drop.site)
    if drop.order == STOCK:
        return translate("Board", "stock for {0}").format(site)
    if order := order_number(board, drop):
        return translate("Board", "{0} for {1}").format(order, site)
    return translate("Board", "the order for {0}").format(site)


def town_beside(scenario: Scenario, site: int) -> str:
    """Its town, unless its name is no more than that."""
    town = " ".join(scenario.site_details[site].town.split())
    return "" if town.casefold() == site_name(scenario, site).casefold() else town


def search_text(board: Board, drop: Drop) -> str:
    about = board.scenario.site_details[drop.site]
    return " ".join(
        (board.scenario.sites[drop.site], about.name, about.town, about.postcode, order_number(board, drop))
    )


def search_trip(board: Board, at: int) -> str:
    """Its route too, by which Locks and the plan's tables know it."""
    return f"{board.names.name(*board.key(at))} {board.trips[at].route.route}"


def trip_name(board: Board, at: int) -> str:
    return f"{board.names.title(*board.key(at))}, {when(board.scenario, board.trips[at].period)}"


def new_trip_name(scenario: Scenario, trip: Trip) -> str:
    """It has no number yet."""
    vehicle, route = scenario.vehicles[trip.route.vehicle], given_name(trip.route)
    return ", ".join(filter(None, (vehicle, route, when(scenario, trip.period))))


def trip_facts(board: Board, at: int) -> str:
    scenario, trip = board.scenario, board.trips[at]
    route = trip.route
    if times := times_of(scenario, route):
        return f"{clock(times.leaves[0])}–{clock(times.end)} · {number(times.km, 0)} km"
    start = given_name(route) or translate("Board", "from {0}").format(site_name(scenario, route.stops[0]))
    return f"{trip.vehicles} × {start}" if trip.vehicles > 1 else start


def describe_trip(board: Board, at: int) -> str:
    scenario, trip = board.scenario, board.trips[at]
    lines = [
        trip_name(board, at),
        translate("Board", "From {0}").format(site_name(scenario, trip.route.stops[0])),
    ]
    if times_of(scenario, trip.route):
        lines.append(trip_facts(board, at))
    price = money(board.price(at), scenario.currency)
    is_carrier = trip.route.kind is RouteKind.CARRIER
    lines.append(price if is_carrier else translate("Board", "{0}, {1} full").format(price, percent(board.fill(at))))
    lines += [translate("Board", "Locked")] * trip.is_firm
    return "\n".join(lines)


def describe_drop(board: Board, drop: Drop) -> str:
    scenario, goods, name = board.scenario, board.goods(drop), drop_name(board, drop)
    lines = [name[:1].upper() + name[1:], address_line(scenario, drop.site)]
    if drop.order != STOCK:
        earliest, latest = scenario.windows_of(scenario.order_lines[goods["line"]])
        lines.append(translate("Board", "Due {0}").format(when(scenario, due_period(board, drop))))
        if earliest.max() < latest.min():
            window = when(scenario, earliest.max()), when(scenario, latest.min())
            lines[-1] += translate("Board", "; may arrive from {0} to {1}").format(*window)
    if drop.trip != TRAY:
        lines.append(translate("Board", "Arrives {0}").format(when(scenario, board.arrival(drop))))
    lines += _why_apart(board, drop)
    units: Counter[int] = Counter()
    for product, quantity in goods[["product", "quantity"]].tolist():
        units[product] += quantity
    names = [f"{number(count)} × {scenario.descriptions[at] or scenario.products[at]}" for at, count in units.items()]
    lines += shortened(names, MOST_LINES)
    if len(locks := locks_on(board, drop)):
        to_trip = (locks["service"] >= 0).any()
        lines.append(translate("Board", "Locked to its trip") if to_trip else translate("Board", "Locked to its day"))
    return "\n".join(filter(None, lines))


def _why_apart(board: Board, drop: Drop) -> list[str]:
    """An order in two places must not look as if it were planned twice."""
    parts, lines = board.parts(drop), []
    if len(parts) > 1:
        units = (board.goods(drop)["quantity"].sum(), sum(board.goods(part)["quantity"].sum() for part in parts))
        lines.append(translate("Board", "Part of the order: {0} of its {1} units").format(*map(number, units)))
    if (len(parts) > 1 or drop.trip == TRAY) and (excess := too_large(board, drop)):
        vehicle, dimension, size = excess
        words = translate("Board", "Too large for one {0}: the order needs a {1} capacity of {2}, not {3}")
        room = board.scenario.capacity[vehicle, dimension]
        lines.append(words.format(board.scenario.vehicles[vehicle], DIMENSIONS[dimension], number(size), number(room)))
    return lines


def shortened(lines: Sequence[str], most: int) -> list[str]:
    if len(lines) <= most:
        return list(lines)
    return [*lines[: most - 1], translate("Board", "… and {0} more").format(number(len(lines) - most + 1))]


def in_short(board: Board, faults: Sequence[Fault], most: int, outcome: Outcome | None = None) -> list[str]:
    """The faults of the board, or of an edit's outcome. One that an order has with each product is told once."""
    scenario, alike = board.scenario, dict[object, list[Fault]]()
    for fault in faults:
        due = scenario.orders["due"][fault.order] if fault.order >= 0 else 0
        key = (fault.column, fault.route, fault.period, fault.site, due) if fault.product >= 0 else fault.text
        alike.setdefault(key, []).append(fault)
    names, lines = TripNames(scenario, outcome.plan) if outcome and faults else board.names, []
    for first, *rest in alike.values():
        text = first.text
        if first.what:
            text = f"{names.title(first.route, first.period, first.trip)}, {when(scenario, first.period)}: {first.what}"
        lines.append(text + translate("Board", " (and {0} more like it)").format(len(rest)) * bool(rest))
    return shortened(lines, most)


def cost_change(board: Board, dearer: float) -> str:
    if not dearer:
        return translate("Board", "Same cost")
    words = translate("Board", "Costs {0} more") if dearer > 0 else translate("Board", "Saves {0}")
    return words.format(difference(dearer, board.scenario, board.plan))


def penalty_change(board: Board, outcome: Outcome) -> list[str]:
    """A day's delay may be priced far above any trip, and the planner should not take that for transport."""
    more = outcome.plan.costs.penalties - board.plan.costs.penalties
    if abs(more) <= 1e-9 * board.plan.cost:
        return []
    words = translate("Board", "Penalties, as for an early, late or unplanned order, fall by {0}")
    if more > 0:
        words = translate("Board", "Penalties, as for an early, late or unplanned order, rise by {0}")
    return [words.format(difference(more, board.scenario, board.plan))]


def side_effects(board: Board, outcome: Outcome) -> list[str]:
    """All that changes beside the goods that the planner moves."""
    scenario, lines, loads = board.scenario, penalty_change(board, outcome), []
    products = product_names(scenario)
    for at in dict.fromkeys(each.trip for each in outcome.reloads):
        goods = [each for each in outcome.reloads if each.trip == at]
        changes = ", ".join(
            f"{'+' if each.quantity > 0 else '−'}{number(abs(each.quantity))} {products[each.product]}"
            for each in goods
        )
        if at < len(board.trips):
            loads.append(f"{trip_name(board, at)}: {changes}")
        else:
            loads.append(
                translate("Board", "New trip by {0}: {1}").format(new_trip_name(scenario, outcome.trips[at]), changes)
            )
    lines += [
        translate("Board", "No longer leaves: {0}").format(trip_name(board, at))
        for at in range(len(board.trips))
        if not outcome.trips[at].vehicles
    ]
    for site, units in outcome.restocked:
        more, fewer = (
            translate("Board", "{0} holds up to {1} units more"),
            translate("Board", "{0} holds up to {1} units less"),
        )
        lines.append((more if units > 0 else fewer).format(site_name(scenario, site), number(abs(units))))
    if outcome.overtakes:
        lines.append(translate("Board", "Deliveries serve the earliest due first, so like goods change orders"))
    if len(loads) > 1:
        lines.append(translate("Board", "The loads of {0} trunk trips change").format(len(loads)))
    return lines + loads
