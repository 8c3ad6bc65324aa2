"""A small firm with three vans and a pallet carrier, and a plan for it that is made by rule of thumb."""

import random
from datetime import date, time

from solver.plan.costing import make_plan
from solver.scenario.check import build
from solver.scenario.pricing import lane_route, round_route
from solver.scenario.tables import make_tables
from tests.scenarios import row

MONDAY = date(2027, 3, 1)
GOODS = ("Oat Biscuits", "Ginger Beer", "Rye Flour", "Plum Jam", "Green Tea", "Sea Salt Crisps", "Apple Juice", "Rice")
PACKS = ("12x150g", "24x330ml", "6x1kg", "catering pack", "gift box of 8")
TOWNS = ("Ashby", "Brayford", "Colne Bridge", "Dunmere", "Elswick")
TRADES = ("Stores", "Farm Shop", "Tea Rooms", "Delicatessen", "Village Market", "Bakery and Café", "Co-operative")


def firm(shops=65, hours=True, most_stops=None):
    """Each shop has one order of two to six lines. The last is for Tuesday, and the others are for Monday."""
    rng = random.Random(1)
    products = [
        row(product=f"{at:04}", description=f"{GOODS[at % 8]} {PACKS[at // 8]}", volume=0.01, weight=2.5)
        for at in range(40)
    ]
    depot = row(site="DC", type="warehouse", name="Mill Road depot", address="1 Mill Road", town="Ashby")
    sites = [depot | row(latitude=53.0, longitude=-1.0, opens=time(6) if hours else None)]
    demand = []
    for at in range(shops):
        site = row(site=f"C{at:03}", type="retailer", name=f"{TOWNS[at % 5]} {TRADES[at % 7]} {at // 35 or ''}".strip())
        site |= row(address=f"{at + 1} Long Street", town=TOWNS[at % 5], postcode=f"AB{at % 9 + 1} 2CD")
        site |= row(latitude=53 + rng.uniform(-0.1, 0.1), longitude=-1 + rng.uniform(-0.1, 0.1))
        if at % 4 == 0:
            site |= row(note="Ring at the side door", opens=time(7) if hours else None)
        sites.append(site)
        demand += [
            row(retailer=site["Site"], product=each["Product"], quantity=rng.randint(1, 12), order=f"SO{700 + at}")
            | row(period=1 + (at == shops - 1))
            for each in rng.sample(products, rng.randint(2, 6))
        ]
    settings = {"Format version": 2, "Name": "Mill Road Foods", "Start date": MONDAY, "Periods": 3, "Currency": "GBP"}
    settings |= {"Unlimited stock": "yes", "Stop minutes": 8}
    rate = {"Vehicle": "Pallet line", "From": "DC", "To": "AB"}
    steps = row(round_up_to=0.25)
    return make_tables({
        "Settings": [row(setting=name, value=value) for name, value in settings.items()],
        "Products": products,
        "Sites": sites,
        "Vehicles": [row(vehicle="Van", volume_capacity=8), row(vehicle="Pallet line", surcharge=0.1) | steps],
        "Rounds": [row(base="DC", vehicle="Van", trip_cost=60, cost_per_km=0.5, max_trips=3, max_stops=most_stops)],
        "Rates": [rate | row(up_to=0.5, rate=200), rate | row(up_to=4, rate=80)],
        "Demand": demand,
    })  # fmt: skip


def planned(tables):
    """The vans take the shops in turn, and every sixth goes by carrier."""
    scenario, _ = build(tables)
    orders = scenario.orders.tolist()
    calls = {}
    for at, (shop, due) in enumerate(sorted({(shop, due) for shop, _, due, _ in orders})):
        calls.setdefault((due, -shop if at % 6 == 5 else (at - at // 6) % 3), []).append(shop)
    made, sent, goods = [], [], []
    for (due, van), shops in calls.items():
        lane = scenario.lane_of(1, 0, shops[0])
        sent.append((len(made), due, 1))
        goods += [
            (len(made), due, 0, shops.index(shop) + 1, product, units)
            for shop, product, _, units in orders
            if shop in shops
        ]
        made.append(lane_route(scenario, lane) if van < 0 else round_route(scenario, 0, shops))
    return scenario, make_plan(scenario, sent, goods, made=made)
