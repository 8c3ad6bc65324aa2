"""The example with rounds: a fortnight at an imaginary food wholesaler in the north of England.

A packhouse fills two depots, whose vans and trucks serve 40 shops. A pallet network takes what is too far to drive.
The towns and their postal districts are real. Shops, streets, the ends of postcodes and all prices are invented.
"""

import random
from collections.abc import Iterator
from datetime import date, time, timedelta
from itertools import count

from solver.scenario.tables import Cell, Tables, make_tables

MONDAY = date(2027, 3, 1)
DAYS = 12  # to the second Friday
PACKHOUSE, EAST, WEST = "Selby packhouse", "Leeds depot", "Preston depot"
VAN, TRUCK, ARTIC, CARRIER = "Chilled van", "Rigid truck", "Artic", "Pallet network"

# Latitude, longitude and postal district
OWN_SITES = {PACKHOUSE: (53.78, -1.05, "YO8"), EAST: (53.77, -1.51, "LS10"), WEST: (53.79, -2.65, "PR2")}
TOWNS = {
    "York": (53.96, -1.08, "YO1"), "Harrogate": (53.99, -1.54, "HG1"), "Ripon": (54.14, -1.52, "HG4"),
    "Thirsk": (54.23, -1.34, "YO7"), "Wetherby": (53.93, -1.39, "LS22"), "Otley": (53.91, -1.69, "LS21"),
    "Ilkley": (53.93, -1.82, "LS29"), "Skipton": (53.96, -2.02, "BD23"), "Keighley": (53.87, -1.91, "BD21"),
    "Halifax": (53.72, -1.86, "HX1"), "Hebden Bridge": (53.74, -2.01, "HX7"), "Huddersfield": (53.65, -1.78, "HD1"),
    "Holmfirth": (53.57, -1.79, "HD9"), "Wakefield": (53.68, -1.50, "WF1"), "Pontefract": (53.69, -1.31, "WF8"),
    "Barnsley": (53.55, -1.48, "S70"), "Sheffield": (53.38, -1.47, "S1"), "Doncaster": (53.52, -1.13, "DN1"),
    "Malton": (54.14, -0.80, "YO17"), "Beverley": (53.84, -0.43, "HU17"), "Scarborough": (54.28, -0.40, "YO11"),
    "Whitby": (54.49, -0.61, "YO21"), "Lancaster": (54.05, -2.80, "LA1"), "Kendal": (54.33, -2.75, "LA9"),
    "Settle": (54.07, -2.28, "BD24"), "Clitheroe": (53.87, -2.39, "BB7"), "Burnley": (53.79, -2.24, "BB11"),
    "Blackburn": (53.75, -2.48, "BB1"), "Garstang": (53.90, -2.77, "PR3"), "Lytham": (53.74, -2.96, "FY8"),
    "Southport": (53.65, -3.01, "PR8"), "Ormskirk": (53.57, -2.88, "L39"), "Wigan": (53.55, -2.63, "WN1"),
    "Bolton": (53.58, -2.43, "BL1"), "Rochdale": (53.62, -2.16, "OL16"), "Knutsford": (53.30, -2.37, "WA16"),
    "Carlisle": (54.89, -2.93, "CA3"), "Hexham": (54.97, -2.10, "NE46"), "Alnwick": (55.41, -1.71, "NE66"),
    "Louth": (53.37, -0.01, "LN11"),
}  # fmt: skip
LARGE_SHOPS = ("York", "Harrogate", "Sheffield", "Huddersfield", "Lancaster", "Bolton", "Carlisle")
FAR_SHOPS = ("Carlisle", "Hexham", "Alnwick", "Louth", "Whitby")  # they take no chilled goods, and one order a week
NARROW_STREETS = ("York", "Hebden Bridge", "Holmfirth", "Settle")
NOTES = {
    "York": "The street closes to traffic at half past ten",
    "Hebden Bridge": "Unload in the lay-by opposite",
    "Sheffield": "Ring the bell at the yard gate",
    "Lytham": "Goods go to the side door",
}
OWNERS = ("Alder", "Birch", "Hazel", "Holly", "Larch", "Linden", "Rowan", "Willow")
TRADES = ("Grocers", "Food Hall", "Larder", "Stores", "Provisions")
STREETS = ("Drovers Way", "Tenter Lane", "Old Mart Street", "Fullers Row", "Maltkiln Road", "Wool Hall Yard")
# Opens and Closes
HOURS = ((time(7), time(12)), (time(8), time(16)), (time(7, 30), time(14)), (time(9), time(17)))

# Description, cases on a pallet, a case's kilograms, its class, and the cases in a usual order. Volume counts pallets.
PRODUCTS = {
    "OAT-12": ("Porridge oats, 12 × 1 kg", 50, 12.5, "ambient", 12),
    "TEA-24": ("Tea, 24 × 250 g", 80, 6.8, "ambient", 10),
    "JUI-08": ("Apple juice, 8 × 1 l", 80, 8.9, "ambient", 16),
    "CRI-30": ("Crisps, 30 × 150 g", 32, 5.2, "ambient", 10),
    "CHE-10": ("Cheese, 10 × 400 g", 100, 4.3, "chilled", 12),
    "YOG-12": ("Yoghurt, 12 × 450 g", 100, 5.9, "chilled", 14),
}
# The pallet network's price for one pallet and for each further one, by the starts of postcodes
ZONES = (
    (46, 31, "LS BD HG HX HD WF S DN PR BB BL OL WN FY L WA"),
    (54, 37, "YO HU LA LN"),
    (66, 45, "CA NE YO21"),
)


def rounds_example_tables() -> Tables:
    settings: dict[str, Cell] = {
        "Format version": 2,
        "Name": "Two Dales Wholefoods, 1 to 12 March",
        "Currency": "GBP",
        "Start date": MONDAY,
        "Periods": DAYS,
        "Early window": 2,
        "Late window": 1,
        "Early penalty": 0.03,
        "Late penalty": 0.25,
        "Stop minutes": 20,
        "Whole orders": "yes",
    }
    return make_tables(
        {
            "Settings": ({"Setting": name, "Value": value} for name, value in settings.items()),
            "Products": (
                {"Product": code, "Description": words, "Volume": 1 / cases, "Weight": weight, "Class": kind}
                for code, (words, cases, weight, kind, _) in PRODUCTS.items()
            ),
            "Sites": [*_own_sites(), *_shops()],
            "Vehicles": [
                {"Vehicle": VAN, "Volume capacity": 4, "Weight capacity": 1400},
                {"Vehicle": TRUCK, "Volume capacity": 10, "Weight capacity": 5000},
                {"Vehicle": ARTIC, "Volume capacity": 26, "Weight capacity": 24000, "Trips per period": 2},
                {"Vehicle": CARRIER, "Carries": "ambient", "Round up to": 1, "Surcharge": 0.08},
            ],
            "Routes": [
                {"Route": "Selby to Leeds", "Stops": f"{PACKHOUSE} > {EAST}", "Vehicle": ARTIC, "Trip cost": 190},
                {"Route": "Selby to Preston", "Stops": f"{PACKHOUSE} > {WEST}", "Vehicle": ARTIC, "Trip cost": 420},
            ],
            "Rounds": _rounds(),
            "Rates": _rates(),
            "Supply": ({"Factory": PACKHOUSE, "Product": code} for code in PRODUCTS),
            "Demand": _orders(),
            "Policies": _policies(),
        }
    )


def _own_sites() -> Iterator[dict[str, Cell]]:
    for number, (name, (latitude, longitude, district)) in enumerate(OWN_SITES.items()):
        site: dict[str, Cell] = {"Site": name, "Type": "factory", "Latitude": latitude, "Longitude": longitude}
        site |= {"Address": f"Unit {number + 3}, Two Dales Park", "Town": name.split()[0], "Country": "GB"}
        site |= {"Postcode": f"{district} 0ZZ", "Closed weekdays": "Sat, Sun"}
        if name != PACKHOUSE:
            site |= {"Type": "warehouse", "Storage capacity": 70, "Zones": "Depots"}
            site |= {"Opens": time(6), "Closes": time(18)}
        yield site


def _shops() -> Iterator[dict[str, Cell]]:
    for number, (town, (latitude, longitude, district)) in enumerate(TOWNS.items()):
        opens, closes = (time(7), time(10)) if town == "York" else HOURS[number % len(HOURS)]
        yield {
            "Site": town,
            "Type": "retailer",
            "Closed weekdays": "Sun",
            "Latitude": latitude,
            "Longitude": longitude,
            "Name": f"{OWNERS[number % len(OWNERS)]} {TRADES[number % len(TRADES)]}",
            "Address": f"{1 + 7 * number % 45} {STREETS[number % len(STREETS)]}",
            "Town": town,
            "Postcode": f"{district} 0ZZ",
            "Country": "GB",
            "Opens": opens,
            "Closes": closes,
            "Stop minutes": 30 if town in LARGE_SHOPS else None,
            "Vehicles": VAN if town in NARROW_STREETS else None,
            "Note": NOTES.get(town),
        }


def _rounds() -> Iterator[dict[str, Cell]]:
    for base, vans in ((EAST, 3), (WEST, 2)):
        for vehicle, trip_cost, km_cost, speed, most in ((VAN, 70, 0.42, 58, vans), (TRUCK, 115, 0.68, 52, 1)):
            terms: dict[str, Cell] = {"Trip cost": trip_cost, "Cost per km": km_cost, "Cost per stop": 4}
            yield terms | {"Base": base, "Vehicle": vehicle, "Max hours": 9, "Speed": speed, "Max trips": most}


def _rates() -> Iterator[dict[str, Cell]]:
    for first, further, starts in ZONES:
        for start in starts.split():
            for pallets in range(1, 5):
                lane: dict[str, Cell] = {"Vehicle": CARRIER, "From": "Depots", "To": start, "Transit": 1}
                yield lane | {"Up to": pallets, "Price": first + further * (pallets - 1)}


def _orders() -> Iterator[dict[str, Cell]]:
    """A shop orders for the same weekdays each week."""
    chance = random.Random(2027).random  # the one method whose sequence Python promises to keep
    twice, once = ((0, 3), (1, 3), (1, 4), (2, 4)), ((2,), (3,), (4,))
    habits = {town: once if town in FAR_SHOPS else twice for town in TOWNS}
    weekdays = {town: habit[int(len(habit) * chance())] for town, habit in habits.items()}
    numbers = count(50801)
    for day in range(DAYS):
        for town in (town for town in TOWNS if day % 7 in weekdays[town]):
            order: dict[str, Cell] = {"Retailer": town, "Period": MONDAY + timedelta(day)}
            order["Order"] = f"SO-{next(numbers)}"
            scale = (1.8 if town in LARGE_SHOPS else 1) * (1.7 if town in FAR_SHOPS else 1)
            for code, (*_, kind, usual) in PRODUCTS.items():
                cases = round(usual * scale * (0.5 + chance()))
                if chance() < 0.8 and not (kind == "chilled" and town in FAR_SHOPS):
                    yield order | {"Product": code, "Quantity": cases}


def _policies() -> Iterator[dict[str, Cell]]:
    for depot, orders_in_stock in ((EAST, 22), (WEST, 16)):
        for code, (_, cases, _, kind, usual) in PRODUCTS.items():
            yield {
                "Site": depot,
                "Product": code,
                "Opening stock": orders_in_stock * usual,
                "Holding cost": round((1.6 if kind == "chilled" else 0.7) / cases, 3),
                "Safety stock": 2 * usual,
                "Closing stock": 8 * usual,
            }
