"""A depot, three shops on one road, a van and a carrier: small enough to price by hand."""

from datetime import time

from solver.plan.costing import make_plan
from solver.plan.made import route_for
from solver.scenario.check import build
from tests.scenarios import hand_tables, order, row

KM = {"Depot": 0, "A": 10, "B": 20, "C": 30}
HOURS = {"Depot": {"Opens": time(6)}, "B": {"Opens": time(9), "Closes": time(12)}}


def van_tables(settings=None, terms=None, sites=None, van=None, carrier=None, **sheets):
    """Each shop wants 4 crates of 50 kg. A round costs 50, and 1 a km. Freight costs 0.5 a kg, or 0.3 above 250 kg."""
    names = list(KM)
    legs = [(one, other) for at, one in enumerate(names) for other in names[at + 1 :]]
    lane = {"Vehicle": "Freight", "From": "Depot", "To": "Shops"}
    usual = {
        "products": [row(product="Crate", weight=50)],
        "vehicles": [
            row(vehicle="Van", volume_capacity=12) | (van or {}),
            row(vehicle="Freight", charged_by="weight", surcharge=0.1) | (carrier or {}),
        ],
        "routes": [],
        "supply": [],
        "sites": [
            row(site=name, zones=None if name == "Depot" else "Shops")
            | HOURS.get(name, {})
            | (sites or {}).get(name, {})
            for name in names
        ],
        "rounds": [row(base="Depot", vehicle="Van", trip_cost=50, cost_per_km=1) | (terms or {})],
        "distances": [{"From": one, "To": other, "Km": KM[other] - KM[one]} for one, other in legs],
        "rates": [lane | row(up_to=250, rate=0.5, max_trips=2), lane | row(up_to=500, rate=0.3)],
        "demand": [order(4, 1, shop) | {"Order": f"SO-{shop}"} for shop in "ABC"],
    }
    return hand_tables(
        {"Unlimited stock": "yes", "Stop minutes": 10, "Periods": 2} | (settings or {}), **usual | sheets
    )


def van_scenario(*arguments, **keywords):
    return build(van_tables(*arguments, **keywords))[0]


def trips_plan(scenario, *trips, unmet=()):
    """A trip is (vehicle, period, {shop: crates}), from the first site."""
    made, sent, goods = [], [], []
    for vehicle, period, drops in trips:
        service = len(scenario.services) + len(made)
        made.append(route_for(scenario, scenario.vehicles.index(vehicle), [0, *map(scenario.sites.index, drops)]))
        sent.append((service, period, 1))
        goods += [(service, period, 0, stop, 0, crates) for stop, crates in enumerate(drops.values(), 1)]
    missed = [(scenario.sites.index(shop), 0, due, crates) for shop, due, crates in unmet]
    return make_plan(scenario, sent, goods, unmet=missed, made=made)
