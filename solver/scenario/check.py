"""From tables to a Scenario, listing every problem on the way."""

from dataclasses import replace

import numpy as np

from solver.scenario import limits
from solver.scenario.doubts import same_order_rows
from solver.scenario.firm_rounds import with_firm_rounds
from solver.scenario.goods import Arrivals, Demand, Policies, Supply, shelf_opening, with_unlimited_stock
from solver.scenario.locks import read_locks
from solver.scenario.names import name_key
from solver.scenario.network import RETAILER, Products, Sites, Vehicles
from solver.scenario.problems import InputError, Problem
from solver.scenario.rates import Rates
from solver.scenario.rounds import Distances, read_rounds
from solver.scenario.routes import FirmTrips, ListedRoutes
from solver.scenario.rows import Rows
from solver.scenario.scenario import LOCK, Scenario
from solver.scenario.schema import SHEETS, sheets_of
from solver.scenario.settings import Settings
from solver.scenario.site_calendar import Calendar
from solver.scenario.spelling import Spelling
from solver.scenario.stranded import report_stranded_orders
from solver.scenario.tables import Tables
from solver.scenario.unread_columns import report_unread_columns
from solver.scenario.versions import OPT_IN, OWN, version_of


def check(tables: Tables) -> list[Problem]:
    """Every error and warning: errors first, each kind in the order of the workbook."""
    return _assemble(tables)[1]


def build(tables: Tables) -> tuple[Scenario, list[Problem]]:
    """The Scenario and the warnings. Raises InputError, with every problem, if there is an error."""
    scenario, problems = _assemble(tables)
    if scenario is None or any(problem.is_error for problem in problems):
        raise InputError(problems)
    return scenario, problems


def in_order(problems: list[Problem]) -> list[Problem]:
    """Errors first, then by sheet and row. Rows made from one cell of wide demand name it only once."""
    rank = {name: at for at, name in enumerate(SHEETS)}
    distinct: dict[tuple[str, str], Problem] = {}
    for problem in problems:
        distinct.setdefault((problem.cell, problem.message), problem)
    return sorted(
        distinct.values(),
        key=lambda problem: (
            not problem.is_error,
            rank.get(problem.table, -1),
            -1 if problem.row is None else problem.row,
        ),
    )


def _assemble(tables: Tables) -> tuple[Scenario | None, list[Problem]]:
    refused: list[Problem] = []
    for name, most in limits.TABLE_ROWS.items():
        _too_large(f"the number of rows in {name}", len(tables[name].rows), most, name, refused)
    if refused:
        return None, refused
    spelling, version = Spelling(tables), version_of(tables)
    problems, rows = list(spelling.notes), {}
    for name, sheet in SHEETS.items():
        if name != "Settings":
            columns = {column.name: spelling.columns[name, column.name] for column in sheet.columns}
            rows[name] = Rows(tables[name], columns, problems)
            _check_shape(rows[name], version)
    twice = "This row is the same as an earlier one, and both are planned. If it is a duplicate, delete it."
    rows["Demand"].warn(same_order_rows(tables["Demand"]), "Order", twice)
    settings = Settings(tables["Settings"], spelling, problems, version)
    _check_transport(tables, rows, settings, problems)
    return _scenario(rows, settings, problems), in_order(problems)


def _check_transport(tables: Tables, rows: dict[str, Rows], settings: Settings, problems: list[Problem]) -> None:
    made = [name for name in ("Rounds", "Rates") if rows[name].used.any()]
    if made and settings.pooled:
        settings.report("Loading", f"Loading cannot be pooled with {made[0]}, where each trip has its own load.")
    if not made and not rows["Routes"].used.any():
        message = "Routes has no rows, and nor have Rounds and Rates. Fill in at least one of the three."
        if unread := [name for name in ("Rounds", "Rates") if name + OWN in tables and settings.version == 1]:
            message = (
                f"Routes has no rows, and {unread[0]} is not read, because the workbook has format version 1. "
                f"Fill in Routes, or {OPT_IN}."
            )
        origin = rows["Routes"].table.origin
        problems.append(Problem(message, origin.sheet if origin else "Routes", True, "Routes"))


def _check_shape(rows: Rows, version: int) -> None:
    table, sheet = rows.table, SHEETS[rows.table.name]
    known = sheets_of(version).get(table.name, sheet)
    place = table.origin.sheet if table.origin else table.name
    if known.required and table.name != "Routes" and not rows.used.any():
        # Stock alone may serve the orders, and a quiet week may have none.
        is_error = table.name not in ("Supply", "Demand")
        rows.problems.append(Problem(f"{table.name} has no rows. {sheet.purpose}", place, is_error, table.name))
    rows.require()
    report_unread_columns(rows, [column for column in known.columns if not rows.filled[column.name].any()])


def _too_large(what: str, size: int, limit: int, table: str, problems: list[Problem]) -> bool:
    if size > limit:
        message = f"The scenario is too large: {what} is {size:,}, and the limit is {limit:,}. Plan a part of it."
        problems.append(Problem(message, table, True, table))
    return size > limit


def _scenario(rows: dict[str, Rows], settings: Settings, problems: list[Problem]) -> Scenario | None:
    """Checks every table. Rows at fault are left out, so that the rest can still be checked against each other."""
    settings.guess_start(rows["Demand"])
    pairs = rows["Vehicles"].count * max(rows["Sites"].count, rows["Products"].count)
    if _too_large("vehicles × sites or products", pairs, limits.VEHICLE_PAIRS, "Vehicles", problems):
        return None
    if _too_large_for_rounds(rows, problems):
        return None
    products = Products(rows["Products"])
    vehicles = Vehicles(rows["Vehicles"], products, rows["Rates"])
    sites = Sites(rows["Sites"], settings, vehicles)
    rounds, distances = read_rounds(rows["Rounds"], sites, vehicles), Distances(rows["Distances"], sites)
    tariffs, lanes = Rates(rows["Rates"], sites, vehicles).lanes()
    routes = ListedRoutes(rows["Routes"], settings, sites, vehicles)
    firm = FirmTrips(rows["Firm trips"], settings, routes, vehicles)
    supply = Supply(rows["Supply"], settings, sites, products)
    policies = Policies(rows["Policies"], settings, sites, products)
    calendar = Calendar(rows["Calendar"], settings, sites)
    arrivals = Arrivals(rows["Arrivals"], "Warehouse", settings, sites, products)
    demand = Demand(rows["Demand"], settings, sites, products)
    demand.check_periods(settings.periods)
    labels = rows["Demand"].texts("Order")

    pairs = len(sites.row) * len(products.row)
    if _too_large("sites × products", pairs, limits.SITE_PRODUCTS, "Sites", problems):
        return None
    late_window = policies.array("Late window")
    periods = settings.periods or demand.horizon(late_window)
    if (
        settings.periods > limits.PERIODS
        or _too_large("the last due period plus the Late window", periods, limits.PERIODS, "Demand", problems)
        or _too_large("sites × products × periods", pairs * periods, limits.SITE_PRODUCT_PERIODS, "Sites", problems)
        or _too_many_routes(routes, len(vehicles.row) + rows["Firm rounds"].count, periods, problems)
    ):
        return None
    runs, costs, max_trips = routes.timetable(periods)
    firm_trips = firm.fix(runs, max_trips)
    closed, storage, receiving = calendar.arrays(periods)
    if (sites.kind < 0).any() or not pairs:
        return None
    stocking = sites.first_retailer
    capacity, price = supply.arrays(sites.first_warehouse, len(products.row), periods)
    opening_stock = policies.array("Opening stock")
    orders, lines = demand.orders(opening_stock)
    longest_window = 2 * limits.PERIODS + 1  # any longer one allows no more
    scenario = Scenario(
        version=settings.version,
        name=settings.name,
        currency=settings.currency,
        periods=periods,
        start_date=settings.start_date,
        period_days=settings.period_days,
        whole_units=settings.whole_units,
        pooled=settings.pooled,
        paper_windows=settings.paper_windows,
        outside_penalty=settings.outside_penalty,
        safety_penalty=settings.safety_penalty,
        frozen_until=firm.frozen_until,
        unlimited_stock=settings.unlimited_stock,
        products=tuple(products.names.spelt),
        size=products.size,
        descriptions=products.descriptions,
        classes=products.classes,
        sites=tuple(sites.names.spelt),
        first_warehouse=sites.first_warehouse,
        first_retailer=sites.first_retailer,
        coordinates=sites.coordinates,
        closed=closed,
        storage=storage,
        receiving=receiving,
        site_details=sites.details,
        opens=sites.opens,
        closes=sites.closes,
        stop_minutes=sites.stop_minutes,
        most_deliveries=sites.most_deliveries,
        shelf=sites.shelf,
        shelf_opening=shelf_opening(opening_stock, lines, products.size[:, 0], stocking, periods),
        handling_cost=sites.handling_cost,
        whole_orders=sites.whole_orders,
        admits=sites.admits,
        vehicles=tuple(vehicles.names.spelt),
        capacity=vehicles.capacity,
        fleet=vehicles.fleet,
        carries=vehicles.carries,
        rounds=rounds,
        roads=distances.roads(settings.road_factor, rounds),
        carriers=vehicles.carriers,
        tariffs=tariffs,
        lanes=lanes,
        services=routes.services,
        runs=runs,
        trip_cost=costs["Trip cost"],
        unit_cost=costs["Unit cost"],
        volume_cost=costs["Volume cost"],
        weight_cost=costs["Weight cost"],
        max_trips=max_trips,
        firm_trips=firm_trips,
        supply=capacity,
        price=price,
        opening_stock=opening_stock[:stocking],
        holding_cost=policies.array("Holding cost")[:stocking],
        safety_stock=policies.array("Safety stock")[:stocking],
        closing_stock=policies.array("Closing stock")[:stocking],
        arrivals=arrivals.array(stocking, len(products.row), periods),
        early_window=np.minimum(policies.array("Early window"), longest_window).astype(np.int64),
        late_window=np.minimum(late_window, longest_window).astype(np.int64),
        early_penalty=policies.array("Early penalty"),
        late_penalty=policies.array("Late penalty"),
        orders=orders,
        policy_unmet=policies.array("Unmet penalty"),
        order_unmet=demand.unmet_penalties(policies.array("Unmet penalty"), lines),
        order_lines=lines,
        order_labels=tuple(map(labels.__getitem__, lines["row"].tolist())),
        locks=np.zeros(0, LOCK),
    )
    if settings.unlimited_stock:
        scenario = with_unlimited_stock(scenario)
    scenario = with_firm_rounds(scenario, rows["Firm rounds"], settings, sites, vehicles)
    scenario = replace(scenario, locks=read_locks(scenario, rows["Locks"], settings, sites, products, vehicles))
    if not any(problem.is_error for problem in problems):
        report_stranded_orders(scenario, rows["Demand"], sites)
    return scenario


def _too_large_for_rounds(rows: dict[str, Rows], problems: list[Problem]) -> bool:
    """By counting cells, since it would take long to make sense of so many."""
    bases = set(map(name_key, rows["Rounds"].texts("Base"))) - {""}
    sites = len(bases) + int((rows["Sites"].choices("Type") == RETAILER).sum()) if bases else 0
    stops = sum(text.count(">") + text.count("→") + 1 for text in rows["Firm rounds"].texts("Stops") if text)
    return _too_large(
        "the number of retailers and bases for rounds", sites, limits.ROUND_SITES, "Sites", problems
    ) or _too_large("the number of stops in Firm rounds", stops, limits.FIRM_STOPS, "Firm rounds", problems)


def _too_many_routes(routes: ListedRoutes, vehicles: int, periods: int, problems: list[Problem]) -> bool:
    services = max(len(routes.services), vehicles)
    stops = np.array([len(service.stops) for service in routes.services], dtype=np.int64)
    rides = int((stops * (stops - 1) // 2).sum())
    return _too_large(
        "routes with their vehicles × periods", services * periods, limits.SERVICE_PERIODS, "Routes", problems
    ) or _too_large("pairs of stops on all routes × periods", rides * periods, limits.RIDES, "Routes", problems)
