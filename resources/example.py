"""The example with listed routes: a fortnight at an imaginary grocery maker in Burgundy and the Rhône valley.

Two plants fill two depots, which serve 25 shops. The towns are real. Tariffs follow the distance between them.
"""

import math
import random
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, pairwise

from solver.scenario.tables import Cell, Tables, make_tables

MONDAY = date(2027, 3, 1)
DAYS = 14
MILL, CANNERY, NORTH, SOUTH = "Chalon mill", "Valence cannery", "Dijon depot", "Lyon depot"

PLACES = {
    MILL: (46.80, 4.86), CANNERY: (44.91, 4.92), NORTH: (47.27, 5.07), SOUTH: (45.68, 4.93),
    "Auxerre": (47.80, 3.57), "Avallon": (47.49, 3.91), "Montbard": (47.62, 4.34), "Langres": (47.86, 5.33),
    "Chaumont": (48.11, 5.14), "Vesoul": (47.62, 6.16), "Besançon": (47.24, 6.02), "Dole": (47.09, 5.49),
    "Beaune": (47.03, 4.84), "Autun": (46.95, 4.30), "Le Creusot": (46.81, 4.43), "Lons-le-Saunier": (46.67, 5.55),
    "Mâcon": (46.31, 4.83), "Bourg-en-Bresse": (46.21, 5.23), "Oyonnax": (46.26, 5.66), "Villefranche": (45.99, 4.72),
    "Roanne": (46.04, 4.07), "Saint-Étienne": (45.44, 4.39), "Annonay": (45.24, 4.67), "Vienne": (45.53, 4.87),
    "Bourgoin": (45.59, 5.28), "Voiron": (45.36, 5.59), "Grenoble": (45.19, 5.72), "Chambéry": (45.56, 5.92),
    "Annecy": (45.90, 6.13),
}  # fmt: skip
SHOPS = tuple(PLACES)[4:]
LARGE_SHOPS = ("Besançon", "Auxerre", "Saint-Étienne", "Grenoble", "Annecy", "Chambéry")
ALSO_SHUT_ON_MONDAY = ("Avallon", "Langres", "Annonay")
SERVED_BY_BOTH = ("Mâcon", "Bourg-en-Bresse", "Lons-le-Saunier")

ROUNDS = {
    "Yonne round": (NORTH, "Montbard", "Avallon", "Auxerre"),
    "Haute-Marne round": (NORTH, "Langres", "Chaumont"),
    "Comté round": (NORTH, "Dole", "Besançon", "Vesoul"),
    "Morvan round": (NORTH, "Beaune", "Le Creusot", "Autun"),
    "Jura round": (NORTH, "Dole", "Lons-le-Saunier"),
    "Bresse round": (SOUTH, "Mâcon", "Bourg-en-Bresse", "Oyonnax"),
    "Beaujolais round": (SOUTH, "Villefranche", "Roanne"),
    "Pilat round": (SOUTH, "Vienne", "Annonay", "Saint-Étienne"),
    "Isère round": (SOUTH, "Bourgoin", "Voiron", "Grenoble"),
    "Savoie round": (SOUTH, "Chambéry", "Annecy"),
}
# The stops, and the days on the road
TRUNKS: dict[str, tuple[tuple[str, ...], Cell]] = {
    "Chalon to Dijon": ((MILL, NORTH), None),
    "Chalon to Lyon": ((MILL, SOUTH), 1),
    "Valence to Lyon": ((CANNERY, SOUTH), None),
    "Valence to Dijon": ((CANNERY, NORTH), 1),
    "Valence to Lyon and Dijon": ((CANNERY, SOUTH, NORTH), "0 > 1"),
    "Lyon to Dijon": ((SOUTH, NORTH), 1),
}

# A case's cubic metres, kilograms and price, its plant, and the cases that a usual shop takes in an order
PRODUCTS = {
    "Flour": (0.018, 12.0, 7.2, MILL, 24),
    "Biscuits": (0.055, 4.5, 13.5, MILL, 28),
    "Breakfast cereal": (0.085, 5.0, 11.8, MILL, 20),
    "Fruit juice": (0.016, 12.5, 8.4, CANNERY, 30),
    "Jam": (0.012, 7.5, 14.6, CANNERY, 12),
}
# Cubic metres, kilograms, trips a day, and the tariff: euros a trip and a kilometre, there and back
VEHICLES = {
    "Van": (12, 1300, 10, 45, 0.55),
    "Rigid truck": (38, 5500, 5, 95, 0.90),
    "Semi-trailer": (88, 24000, 3, 160, 1.30),
}
EUROS_A_FURTHER_STOP = 18
ROAD_FACTOR = 1.25  # roads are this much longer than the straight line


def listed_example_tables() -> Tables:
    return make_tables(
        {
            "Settings": _settings(),
            "Products": (
                {"Product": name, "Volume": volume, "Weight": weight, "Value": price}
                for name, (volume, weight, price, _, _) in PRODUCTS.items()
            ),
            "Sites": _sites(),
            "Vehicles": (
                {"Vehicle": name, "Volume capacity": volume, "Weight capacity": weight, "Trips per period": trips}
                for name, (volume, weight, trips, _, _) in VEHICLES.items()
            ),
            "Routes": _routes(),
            "Supply": (
                # Only the cost of loading: the goods themselves cost the same in every plan, and would swamp the total.
                {"Factory": plant, "Product": name, "Capacity": 25 * usual, "Unit cost": 0.1}
                for name, (_, _, _, plant, usual) in PRODUCTS.items()
            ),
            "Demand": _orders(),
            "Policies": _policies(),
            "Calendar": [{"Site": "Grenoble", "Period": MONDAY + timedelta(9), "Closed": True}],
            "Arrivals": [{"Warehouse": NORTH, "Product": "Fruit juice", "Period": MONDAY, "Quantity": 240}],
        }
    )


def _settings() -> Iterator[dict[str, Cell]]:
    settings: dict[str, Cell] = {
        "Format version": 1,
        "Name": "Saône Valley Foods, 1 to 14 March",
        "Currency": "EUR",
        "Start date": MONDAY,
        "Periods": DAYS,
        "Early window": 2,
        "Late window": 1,
        "Early penalty": 0.15,
        "Late penalty": 0.6,
    }
    return ({"Setting": name, "Value": value} for name, value in settings.items())


def _sites() -> Iterator[dict[str, Cell]]:
    particulars: dict[str, dict[str, Cell]] = {
        MILL: {"Type": "factory", "Closed weekdays": "Sat, Sun"},
        CANNERY: {"Type": "factory", "Closed weekdays": "Sat, Sun"},
        NORTH: {"Type": "warehouse", "Storage capacity": 110},
        SOUTH: {"Type": "warehouse", "Storage capacity": 140},
    }
    for name, (latitude, longitude) in PLACES.items():
        closed = "Sun, Mon" if name in ALSO_SHUT_ON_MONDAY else "Sun"
        site: dict[str, Cell] = {"Site": name, "Closed weekdays": closed, "Latitude": latitude, "Longitude": longitude}
        yield site | particulars.get(name, {"Type": "retailer"})


def _routes() -> Iterator[dict[str, Cell]]:
    routes = [(name, stops, transit, ("Rigid truck", "Semi-trailer")) for name, (stops, transit) in TRUNKS.items()]
    routes += [(name, stops, None, ("Van", "Rigid truck")) for name, stops in ROUNDS.items()]
    for shop in SHOPS:
        depots = sorted((NORTH, SOUTH), key=lambda depot: _kilometres(depot, shop))
        for depot in depots[: 2 if shop in SERVED_BY_BOTH else 1]:
            routes.append((f"{depot.split()[0]} to {shop}", (depot, shop), None, ("Van", "Rigid truck")))
    for name, stops, transit, vehicles in routes:
        distance = sum(_kilometres(*leg) for leg in pairwise((*stops, stops[0])))
        for vehicle in vehicles:
            fixed, per_kilometre = VEHICLES[vehicle][3:]
            cost = round(fixed + per_kilometre * distance + EUROS_A_FURTHER_STOP * (len(stops) - 2))
            yield {"Route": name, "Stops": " > ".join(stops), "Vehicle": vehicle, "Trip cost": cost, "Transit": transit}


def _orders() -> Iterator[dict[str, Cell]]:
    """Each shop orders for the same two weekdays, three days apart."""
    chance = random.Random(2027).random  # the one method whose sequence Python promises to keep
    first_day = {shop: 1 + int(2 * chance()) if shop in ALSO_SHUT_ON_MONDAY else int(3 * chance()) for shop in SHOPS}
    numbers = count(24101)
    for day in range(DAYS):
        for shop in SHOPS:
            if day % 7 - first_day[shop] in (0, 3):
                order: dict[str, Cell] = {"Retailer": shop, "Period": MONDAY + timedelta(day)}
                order["Order"] = f"SO-{next(numbers)}"
                for product, (*_, usual) in PRODUCTS.items():
                    cases = round(usual * (1.9 if shop in LARGE_SHOPS else 1) * (0.55 + 0.9 * chance()))
                    if chance() < 0.85:
                        yield order | {"Product": product, "Quantity": cases}


def _policies() -> Iterator[dict[str, Cell]]:
    for depot, orders_in_stock in ((NORTH, 14), (SOUTH, 18)):
        for product, (volume, _, price, _, usual) in PRODUCTS.items():
            yield {
                "Site": depot,
                "Product": product,
                "Opening stock": orders_in_stock * usual,
                "Holding cost": round(0.4 * volume + 0.001 * price, 3),
                "Safety stock": 3 * usual,
                "Closing stock": 10 * usual,
            }
    for shop in ("Besançon", "Grenoble"):  # town centres, with little room behind the shop
        yield {"Site": shop, "Early window": 1, "Late penalty": 1.2}


def _kilometres(one: str, other: str) -> float:
    (north, east), (other_north, other_east) = PLACES[one], PLACES[other]
    across = (east - other_east) * math.cos(math.radians((north + other_north) / 2))
    return ROAD_FACTOR * 111.2 * math.hypot(north - other_north, across)
