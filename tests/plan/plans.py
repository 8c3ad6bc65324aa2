"""Plans for tests, written by hand in the planner's words."""

from datetime import date

from solver.plan.costing import make_plan
from solver.scenario.check import build
from tests.scenarios import hand_tables, order, route, row


def scenario_of(settings=None, **sheets):
    return build(hand_tables(settings, **sheets))[0]


def plan_of(scenario, trips, goods, loads=None, unmet=(), bound=0.0):
    """Trips are (route, period, trips), and goods (route, period, from, to, quantity[, product]).

    Loads are goods with the trip before them, and unmet is (retailer, due, quantity). A route is its position.
    """

    def ride(service, period, origin, destination, quantity, product=0):
        stops = [scenario.sites[site] for site in scenario.services[service].stops]
        return service, period, stops.index(origin), stops.index(destination), product, quantity

    return make_plan(
        scenario,
        trips,
        [ride(*each) for each in goods],
        loads and [(*ride(*each), trip) for trip, *each in loads],
        [(scenario.sites.index(retailer), 0, due, quantity) for retailer, due, quantity in unmet],
        bound,
    )


def milk_round(north="North", south="South", crate="Crate", first_order="SO-1", settings=None):
    """Plant fills Depot with two trucks overnight; one truck then calls at two shops. It costs 313.

    North gets its second order a day early. South gets its order a day late, and one unit short.
    """
    scenario = scenario_of(
        {"Name": "Milk round", "Start date": date(2027, 3, 1), "Periods": 3, "Early window": 1, "Late window": 1}
        | {"Early penalty": 1, "Late penalty": 2, "Unmet penalty": 30}
        | (settings or {}),
        products=[row(product=crate, weight=2.5)],
        supply=[row(factory="Plant", product=crate, unit_cost=1)],
        routes=[
            route("Plant > Depot", 100, transit=1) | {"Route": "Trunk"},
            route(f"Depot > {north} > {south}", 50, unit_cost=0.5) | {"Route": "Round"},
        ],
        policies=[row(site="Depot", holding_cost=1, opening_stock=1)],
        demand=[
            order(4, 2, north, crate) | {"Order": first_order},
            order(2, 3, north, crate) | {"Order": "SO-2"},
            order(3, 1, south, crate) | {"Order": "SO-3"},
        ],
    )
    trunk, north_drop, south_drop = (0, 1, "Plant", "Depot"), (1, 2, "Depot", north, 6), (1, 2, "Depot", south, 2)
    return scenario, plan_of(
        scenario,
        [(0, 1, 2), (1, 2, 1)],
        [(*trunk, 12), north_drop, south_drop],
        [(1, *trunk, 10), (2, *trunk, 2), (1, *north_drop), (1, *south_drop)],
        [(south, 1, 1)],
        bound=250,
    )
