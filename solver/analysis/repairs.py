"""The edits, in the planner's words, that open a way to an order which nothing could reach."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise
from typing import TypeAlias

from solver.analysis.book import CheckedBook
from solver.analysis.changes import Change, Obstacle, Place, open_site, plain, rows_of, widen
from solver.analysis.words import figure, listed, period_name, service_name, span, when
from solver.scenario.pricing import Breach, lane_terms, quote, round_route, timetable
from solver.scenario.scenario import DIMENSIONS, Scenario
from solver.scenario.tables import Cell
from solver.scenario.times import DAY, clock, time_cell

Chosen: TypeAlias = dict[tuple[Obstacle, tuple[int, ...]], float]  # what must give way, and by how much


def as_changes(book: CheckedBook, chosen: Chosen) -> list[Change]:
    scenario, changes = book.scenario, []
    windows: tuple[dict[tuple[int, int], int], ...] = ({}, {})
    cuts: defaultdict[int, dict[int, int]] = defaultdict(dict)
    grouped: defaultdict[Obstacle, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for (obstacle, about), amount in chosen.items():
        match obstacle:
            case Obstacle.CLOSED:
                changes.append(open_site(book, *about))
            case Obstacle.WINDOW:
                retailer, product, late = about
                now = (scenario.late_window if late else scenario.early_window)[retailer, product]
                windows[late][retailer, product] = int(now + amount)
            case Obstacle.TRANSIT:
                cuts[about[0]][about[1]] = int(amount)
            case Obstacle.TIMETABLE:
                changes.append(_run_also(book, *about))
            case Obstacle.UNIT_SIZE | Obstacle.ACCESS | Obstacle.CLASS:
                grouped[obstacle][about[0]].append(about[1])
            case Obstacle.FROZEN:
                changes.append(_thaw(book, int(amount)))
            case Obstacle.NO_RATE:
                changes.append(_add_rate(book, *about))
            case Obstacle.NOT_MADE:
                changes.append(_make(book, *about))
            case Obstacle.NO_ROUTE:
                changes.append(_add_route(book, *about))
    changes += widen(book, "Early window", windows[0]) + widen(book, "Late window", windows[1])
    changes += [_shorten(book, *each) for each in cuts.items()]
    changes += [_admit(book, *each) for each in grouped[Obstacle.ACCESS].items()]
    changes += [_carry(book, *each) for each in grouped[Obstacle.CLASS].items()]
    changes += _lengthen(book, [about for obstacle, about in chosen if obstacle is Obstacle.HOURS])
    changes += _raise_bands(book, [about for obstacle, about in chosen if obstacle is Obstacle.BAND])
    return changes + [change for each in grouped[Obstacle.UNIT_SIZE].items() for change in _enlarge(book, *each)]


def _route_rows(book: CheckedBook, service: int) -> list[int]:
    wanted = book.service_key(service)
    return [row for row, key in enumerate(book.keys("Routes")) if key[:2] == wanted]


def _shorten(book: CheckedBook, service: int, cuts: dict[int, int]) -> Change:
    scenario = book.scenario
    legs = [after - before for before, after in pairwise(scenario.services[service].offsets)]
    old = " > ".join(map(str, legs))
    for stop, cut in sorted(cuts.items()):
        for leg in reversed(range(stop)):
            taken = min(cut, legs[leg])
            legs[leg], cut = legs[leg] - taken, cut - taken
    new = " > ".join(map(str, legs))
    rows = tuple(row for row in _route_rows(book, service) if book.values("Routes", "Transit")[row] is not None)
    takes = span(scenario, scenario.services[service].offsets[-1])
    text = f"{service_name(scenario, service)} takes {takes}. Cut its Transit from {old} to {new}."
    cells: dict[str, Cell] = {"Transit": legs[0] if len(legs) == 1 else new}
    return Change(Obstacle.TRANSIT, text, Place("Routes", rows[0], "Transit"), "Routes", rows, cells)


def _run_also(book: CheckedBook, service: int, period: int) -> Change:
    scenario, row = book.scenario, _route_rows(book, service)[0]
    cells = {name: book.values("Routes", name)[row] for name in ("Route", "Stops", "Vehicle", "Trip cost", "Unit cost")}
    text = f"{service_name(scenario, service)} does not run {when(scenario, period)}. Add a row for it in Routes."
    cells["Period"] = scenario.period_cell(period)
    return Change(Obstacle.TIMETABLE, text, Place("Routes", row, "Period"), "Routes", (), cells)


def _enlarge(book: CheckedBook, vehicle: int, products: list[int]) -> Iterator[Change]:
    scenario, row = book.scenario, book.row("Vehicles", vehicle) or 0
    for at, dimension in enumerate(DIMENSIONS):
        size, product = max((scenario.size[product, at], product) for product in products)
        if size > (now := scenario.capacity[vehicle, at]):
            column = f"{dimension} capacity"
            text = (
                f"One {scenario.products[product]} does not fit into a {scenario.vehicles[vehicle]}. "
                f"Raise its {column} from {figure(now)} to {figure(size)}."
            )
            place = Place("Vehicles", row, column)
            yield Change(Obstacle.UNIT_SIZE, text, place, "Vehicles", (row,), {column: plain(size)})


def _make(book: CheckedBook, factory: int, product: int, period: int | None = None) -> Change:
    scenario = book.scenario
    name, goods = book.site_names[factory], scenario.products[product]
    cells: dict[str, Cell] = {
        "Factory": scenario.sites[factory],
        "Product": goods,
        "Unit cost": plain(scenario.price[:, product].max()),
    }
    row = None
    if period is None:
        ordered = scenario.orders["quantity"][scenario.orders["product"] == product].sum()
        text = f"{name} does not make {goods}, of which {figure(ordered)} are on order. Add a row for it in Supply."
    else:
        cells["Period"] = scenario.period_cell(period)
        row = next(row for row, key in enumerate(book.keys("Supply")) if key[:2] == (factory, product))
        text = f"{name} does not supply {goods} {when(scenario, period)}. Add a row for it in Supply."
    return Change(Obstacle.NOT_MADE, text, Place("Supply", row, "Period"), "Supply", (), cells)


def _add_route(book: CheckedBook, origin: int, destination: int, vehicle: int) -> Change:
    scenario = book.scenario
    start, end = scenario.sites[origin], scenario.sites[destination]
    names = (f"{start} to {end}{f' ({number})' * (number > 1)}" for number in count(1))
    cost = scenario.trip_cost[scenario.service_vehicle == vehicle].max(initial=0)
    cells: dict[str, Cell] = {
        "Route": next(name for name in names if book.names["Routes"].find(name) < 0),
        "Stops": f"{start} > {end}",
        "Vehicle": scenario.vehicles[vehicle],
        "Trip cost": plain(cost),
    }
    text = (
        f"No route leads from {book.site_names[origin]} to {book.site_names[destination]}. "
        f"Add {start} > {end} by {scenario.vehicles[vehicle]} in Routes, "
        f"and give it its true Trip cost ({figure(cost)} is that vehicle's dearest)."
    )
    return Change(Obstacle.NO_ROUTE, text, Place("Routes", None, "Route"), "Routes", (), cells)


def excess(scenario: Scenario, terms: int, site: int) -> float:
    """From 0 to 1: how far a round to this retailer alone is beyond its limits. Infinite if it cannot be driven."""
    breaches = timetable(scenario, round_route(scenario, terms, [site])).breaches
    if any(each.column == "Km" for each in breaches):
        return math.inf
    return sum(1 - each.limit / each.value for each in breaches) / 5


def _lengthen(book: CheckedBook, calls: list[tuple[int, ...]]) -> Iterator[Change]:
    """Lets a round go straight to each of these retailers. The worst breach of each cell says how far it must give."""
    scenario, worst = book.scenario, dict[Place, tuple[Breach, int, int]]()
    for index, site in calls:
        for breach in timetable(scenario, round_route(scenario, index, [site])).breaches:
            place = Place("Rounds", scenario.rounds[index].row, breach.column)
            if breach.column == "Closes":
                place = Place("Sites", book.row("Sites", breach.site), "Closes")
            if place not in worst or breach.value > worst[place][0].value:
                worst[place] = breach, index, site
    for place, (breach, index, site) in worst.items():
        terms, need = scenario.rounds[index], math.ceil(breach.value)
        van, base, shop = scenario.vehicles[terms.vehicle], book.site_names[terms.base], book.site_names[site]
        value: Cell = need
        if breach.column == "Closes":
            value = time_cell(60 * need) if 60 * need <= DAY else None
            text = f"No {van} from {base} can reach {shop} before it closes at {clock(breach.limit)}."
            if breach.site != site:
                text = f"No {van} can be back from {shop} before {base} closes at {clock(breach.limit)}."
            text += " Clear its Closes." if value is None else f" Keep it open until {clock(need)}."
        else:
            now = breach.limit
            if breach.column == "Max hours":
                value, now = plain(math.ceil(breach.value / 15) / 4), now / 60
            text = (
                f"A round of {van} from {base} to {shop} alone is too long. "
                f"Raise its {breach.column} from {figure(now)} to {value}."
            )
        yield Change(Obstacle.HOURS, text, place, place.table, rows_of(place.row), {place.column: value})


def _admit(book: CheckedBook, site: int, vehicles: list[int]) -> Change:
    names = [book.scenario.vehicles[vehicle] for vehicle in vehicles]
    text = f"No vehicle that {book.site_names[site]} admits can take the goods. Add {listed(names)} to its Vehicles."
    return _extend(book, Obstacle.ACCESS, text, Place("Sites", book.row("Sites", site), "Vehicles"), names)


def _carry(book: CheckedBook, vehicle: int, products: list[int]) -> Change:
    scenario = book.scenario
    classes = list(dict.fromkeys(scenario.classes[product] for product in products))
    text = (
        f"No vehicle that can make the delivery carries {listed(scenario.products[each] for each in products)}. "
        f"Add {listed(classes)} to the Carries of {scenario.vehicles[vehicle]}."
    )
    return _extend(book, Obstacle.CLASS, text, Place("Vehicles", book.row("Vehicles", vehicle), "Carries"), classes)


def _extend(book: CheckedBook, obstacle: Obstacle, text: str, place: Place, words: list[str]) -> Change:
    now = book.values(place.table, place.column)[place.row or 0]
    return Change(obstacle, text, place, place.table, rows_of(place.row), {place.column: ", ".join([str(now), *words])})


def _thaw(book: CheckedBook, periods: int) -> Change:
    scenario, row = book.scenario, book.setting_row("Frozen until")
    until = scenario.frozen_until - periods
    text = f"Only firm trips may leave until {period_name(scenario, scenario.frozen_until)}. "
    text += f"Set Frozen until to {period_name(scenario, until)}." if until > 0 else "Clear Frozen until."
    cells = {"Value": scenario.period_cell(until) if until > 0 else None}
    return Change(Obstacle.FROZEN, text, Place("Settings", row, "Value"), "Settings", rows_of(row), cells)


def _raise_bands(book: CheckedBook, loads: list[tuple[int, ...]]) -> Iterator[Change]:
    scenario, needs = book.scenario, defaultdict[int, list[tuple[float, int, int]]](list)
    for lane, product in loads:
        charged = quote(scenario, lane, *scenario.size[product, :2].tolist()).charged
        needs[lane_terms(scenario, lane)[1].rows[-1]].append((charged, lane, product))
    for row, (charged, lane, product) in ((row, max(each)) for row, each in needs.items()):
        text = (
            f"One {scenario.products[product]} is more than {scenario.vehicles[scenario.lanes['vehicle'][lane]]} has a "
            f"rate for. Raise the last Up to from {figure(book.number('Rates', row, 'Up to') or 0)} "
            f"to {figure(charged)}."
        )
        yield Change(Obstacle.BAND, text, Place("Rates", row, "Up to"), "Rates", (row,), {"Up to": plain(charged)})


def _add_rate(book: CheckedBook, vehicle: int, origin: int, destination: int) -> Change:
    scenario = book.scenario
    name, start, end = scenario.vehicles[vehicle], scenario.sites[origin], scenario.sites[destination]
    own = [scenario.tariffs[at] for at in set(scenario.lanes["tariff"][scenario.lanes["vehicle"] == vehicle].tolist())]
    up_to = max((each.up_to[-1] for each in own), default=scenario.size.max())
    price = max((max(each.minimum[-1], each.price[-1] + each.rate[-1] * each.up_to[-1]) for each in own), default=0)
    text = (
        f"No rate of {name} covers {book.site_names[destination]} from {book.site_names[origin]}. "
        "Check its Postcode and Zones in Sites, or add a row in Rates "
        f"and give it its true Price ({figure(price)} is that carrier's dearest)."
    )
    cells: dict[str, Cell] = {"Vehicle": name, "From": start, "To": end, "Up to": plain(up_to), "Price": plain(price)}
    return Change(Obstacle.NO_RATE, text, Place("Rates", None, "To"), "Rates", (), cells)
