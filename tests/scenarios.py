"""Small scenarios for tests: random ones over every rule, and a short way to write one by hand."""

import random
from datetime import date

from solver.scenario.check import build
from solver.scenario.firm_rounds import made_route
from solver.scenario.tables import make_tables
from tests.version_2_rules import Drawing


def random_tables(
    seed,
    *,
    products=2,
    factories=2,
    warehouses=2,
    retailers=3,
    periods=4,
    pooled=None,
    whole=None,
    solvable=False,
    rounds=False,
    carriers=False,
    rules=False,
    listed=1.0,
):
    """Each rule of the format appears in a good share of the seeds. `pooled` and `whole` are drawn unless given.

    Some seeds have no plan. With `solvable` every order may go unmet and every stock run low, so all seeds have one.
    `rounds`, `carriers` and `rules` add the three parts of version 2. `listed` is the share of the routes to retailers
    that is kept.
    """
    rng = random.Random(seed)

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    def names(prefix, count):
        return [f"{prefix} {number + 1}" for number in range(count)]

    goods, plants = names("Product", products), names("Plant", factories)
    depots, shops = names("Depot", warehouses), names("Shop", retailers)
    horizon = range(1, periods + 1)
    drawn_pooled, drawn_whole = rng.random() < 0.5, rng.random() < 0.7
    pooled, whole = drawn_pooled if pooled is None else pooled, drawn_whole if whole is None else whole
    pooled = pooled and not rounds and not carriers
    start = sometimes(0.3, date(2027, 5, 7))
    settings = {
        "Periods": periods,
        "Start date": start,
        "Whole units": "yes" if whole else "no",
        "Loading": "pooled" if pooled else "per vehicle",
        "Window rule": sometimes(0.15, "paper"),
        "Early window": rng.randint(0, 2),
        "Late window": rng.randint(0, 2),
        "Early penalty": rng.randint(0, 3),
        "Late penalty": rng.randint(0, 6),
        "Outside window penalty": sometimes(0.4, rng.randint(5, 20)),
        "Unmet penalty": sometimes(1 if solvable else 0.5, rng.randint(40, 200)),
        "Safety penalty": sometimes(1 if solvable else 0.6, rng.randint(2, 15)),
    }

    sites = [{"Site": name, "Type": "factory"} for name in plants]
    sites += [
        {"Site": name, "Type": "warehouse", "Storage capacity": sometimes(0.5, products * rng.randint(24, 30))}
        for name in depots
    ]
    sites += [{"Site": name, "Type": "retailer"} for name in shops]
    for site in sites:
        site |= {"Latitude": round(rng.uniform(45, 49), 3), "Longitude": round(rng.uniform(1, 6), 3)}
        site["Closed weekdays"] = sometimes(0.2 if start else 0, "Sun")
        if site["Type"] != "factory":
            site["Receiving capacity"] = sometimes(0.25, products * rng.randint(5, 12))

    vehicles = [
        {
            "Vehicle": name,
            "Volume capacity": volume,
            "Weight capacity": sometimes(0.4, volume * 8),
            "Value capacity": sometimes(0.25, volume * 60),
            "Trips per period": sometimes(0.3, rng.randint(1, retailers + 1)),
        }
        for name, volume in (("Van", rng.randint(5, 9)), ("Truck", rng.randint(14, 22)))
    ]

    tours = [(plant, depot) for plant in plants for depot in depots if rng.random() < 0.8]
    tours += [(depot, shop) for depot in depots for shop in shops if rng.random() < 0.6]
    tours += [(rng.choice(plants), shop) for shop in shops]
    if warehouses > 1 and rng.random() < 0.5:
        tours.append(tuple(rng.sample(depots, 2)))
    if retailers > 1 and rng.random() < 0.6:
        tours.append((rng.choice(depots or plants), *rng.sample(shops, 2)))
    if depots and rng.random() < 0.4:
        tours.append((*rng.sample(plants, min(2, factories)), rng.choice(depots), rng.choice(shops)))
    routes = []
    for stops in tours:
        transit = " > ".join(str(int(rng.random() < 0.2)) for _ in stops[1:])
        fare = rng.randint(20, 60) * (2 if stops[0] in plants and stops[-1] in shops else 1)
        for vehicle, factor in rng.sample([("Van", 2), ("Truck", 3)], rng.randint(1, 2)):
            row = {"Route": " - ".join(stops), "Stops": " > ".join(stops), "Vehicle": vehicle}
            limits = {"Unit cost": sometimes(0.3, rng.randint(1, 3)), "Max trips": sometimes(0.2, rng.randint(1, 2))}
            routes.append(row | limits | {"Trip cost": fare * factor // 2, "Transit": transit})
            if rng.random() < 0.15:
                routes.append(row | {"Period": rng.choice(horizon), "Trip cost": fare // 2})

    supply = []
    for product in goods:
        for plant in rng.sample(plants, rng.randint(1, factories)):
            row = {"Factory": plant, "Product": product}
            supply.append(
                row | {"Capacity": sometimes(0.5, retailers * rng.randint(3, 8)), "Unit cost": rng.randint(1, 6)}
            )
            if rng.random() < 0.2:
                supply.append(row | {"Period": rng.choice(horizon), "Unit cost": rng.randint(0, 9)})

    due = [(shop, product, period) for shop in shops for product in goods for period in horizon if rng.random() < 0.55]
    due += [(shop, goods[0], rng.randint(-1, 0)) for shop in shops if rng.random() < 0.1]
    demand = [
        {
            "Retailer": shop,
            "Product": product,
            "Period": period,
            "Quantity": rng.randint(1, 6) if whole else rng.randint(2, 24) / 4,
            "Order": f"SO-{number + 1}",
        }
        for number, (shop, product, period) in enumerate(due or [(shops[0], goods[0], periods)])
    ]

    policies = [
        {
            "Site": depot,
            "Product": product,
            "Holding cost": rng.randint(0, 2),
            "Opening stock": sometimes(0.4, rng.randint(1, 5)),
            "Safety stock": sometimes(0.2, rng.randint(1, 2)),
            "Closing stock": sometimes(0.2, rng.randint(1, 3)),
        }
        for depot in depots
        for product in goods
    ]
    policies += [
        {
            "Site": shop,
            "Opening stock": sometimes(0.3, rng.randint(1, 2)),
            "Early window": sometimes(0.5, rng.randint(0, 3)),
            "Late window": sometimes(0.5, rng.randint(0, 2)),
            "Late penalty": sometimes(0.5, rng.randint(1, 9)),
            "Unmet penalty": sometimes(0.3, rng.randint(15, 60)),
        }
        for shop in shops
        if rng.random() < 0.5
    ]

    calendar = []
    for site in plants + depots + shops:
        changes = [{"Closed": "yes"}]
        changes += [{"Receiving capacity": rng.randint(0, 6)}] * (site not in plants)
        changes += [{"Storage capacity": products * 24}] * (site in depots)
        if rng.random() < 0.2:
            calendar.append({"Site": site, "Period": rng.choice(horizon)} | rng.choice(changes))

    records = {
        "Settings": [{"Setting": name, "Value": value} for name, value in settings.items() if value is not None],
        "Products": [
            {
                "Product": name,
                "Volume": rng.choice([0.5, 1, 1, 2, 3]),
                "Weight": rng.randint(2, 20),
                "Value": rng.randint(10, 150),
            }
            for name in goods
        ],
        "Sites": sites,
        "Vehicles": vehicles,
        "Routes": routes,
        "Supply": supply,
        "Demand": demand,
        "Policies": policies,
        "Calendar": calendar,
        "Arrivals": [
            {"Warehouse": depot, "Product": rng.choice(goods), "Period": rng.choice(horizon), "Quantity": 3}
            for depot in depots
            if rng.random() < 0.3
        ],
    }
    kept = {" > ".join(stops) for stops in tours if stops[-1] not in shops or rng.random() < listed}
    records["Routes"] = [row for row in routes if row["Stops"] in kept]
    drawing = Drawing(rng, records)
    for wanted, draw in ((rounds, drawing.rounds), (carriers, drawing.carriers), (rules, drawing.rules)):
        if wanted:
            draw()
    return make_tables(records)


def with_firm_trips(tables, seed):
    """Books one trip in the first period, and rules out another dispatch. There may then be no plan."""
    rng, routes = random.Random(seed), tables["Routes"]
    rows = [dict(zip(routes.columns, cells, strict=True)) for cells in routes.rows]
    direct = [cells for cells in rows if cells["Transit"] == "0"]
    for trips, cells in zip((1, 0), rng.sample(direct, min(2, len(direct))), strict=False):
        tables["Firm trips"].append(row(route=cells["Route"], vehicle=cells["Vehicle"], period=1, trips=trips))
    return tables


def with_firm_rounds(tables, seed):
    """Books a round and a consignment, as far as the scenario allows them. There may then be no plan."""
    rng, scenario = random.Random(seed), build(tables)[0]
    drops = rng.sample(scenario.retailers, min(2, len(scenario.retailers)))
    rounds = [(terms.vehicle, (terms.base, *drops)) for terms in scenario.rounds]
    lanes = [(vehicle, (origin, to)) for vehicle, origin, to, _ in scenario.lanes.tolist()]
    for offered in (rounds, lanes):
        routes = [each for each in (made_route(scenario, *trip) for trip in offered) if not isinstance(each, str)]
        if routes := [each for each in routes if each.offsets[-1] < scenario.periods]:
            chosen = rng.choice(routes)
            stops = " > ".join(scenario.sites[site] for site in chosen.stops)
            period = rng.randint(1, scenario.periods - chosen.offsets[-1])
            tables["Firm rounds"].append(row(vehicle=scenario.vehicles[chosen.vehicle], period=period, stops=stops))
    return tables


def with_locks(tables, seed):
    """Locks two orders within their windows, one of them to a vehicle. There may then be no plan."""
    rng, scenario = random.Random(seed), build(tables)[0]
    first, last = scenario.order_windows
    chosen = rng.sample(range(len(scenario.orders)), min(2, len(scenario.orders)))
    for at, vehicle in zip(chosen, (None, rng.choice(scenario.vehicles)), strict=False):
        retailer, product, due, _ = scenario.orders[at].tolist()
        names = row(retailer=scenario.sites[retailer], product=scenario.products[product], vehicle=vehicle)
        tables["Locks"].append(names | row(due=due, period=rng.randint(int(first[at]), int(last[at]))))
    return tables


def route(stops, trip_cost, vehicle="Truck", **cells):
    """A Routes row, named after its stops. Further cells go by keyword: `max_trips=1` fills Max trips."""
    return {"Route": stops.replace(">", "-"), "Stops": stops, "Vehicle": vehicle, "Trip cost": trip_cost} | row(**cells)


def order(quantity, period=1, retailer="Shop", product="Crate"):
    return {"Retailer": retailer, "Product": product, "Period": period, "Quantity": quantity}


def row(**cells):
    return {name.replace("_", " ").capitalize(): value for name, value in cells.items()}


def hand_tables(settings=None, **sheets):
    """Plant sends Crates of volume 1 to Shop on Trucks that hold 10 and cost 100, except where a sheet is given.

    Sites are the stops, typed by their names (Plant..., Depot..., else a retailer). Rows in `sites` add cells.
    """
    records = {
        "Settings": [{"Setting": name, "Value": value} for name, value in (settings or {}).items()],
        "Products": [row(product="Crate")],
        "Vehicles": [row(vehicle="Truck", volume_capacity=10)],
        "Routes": [route("Plant > Shop", 100)],
        "Supply": [row(factory="Plant", product="Crate")],
        "Demand": [order(10)],
    } | row(**sheets)
    given = {cells["Site"]: cells for cells in records.get("Sites", [])}
    stops = [stop.strip() for cells in records["Routes"] for stop in cells["Stops"].split(">")]
    types = {"Plant": "factory", "Depot": "warehouse"}
    records["Sites"] = [
        {"Site": site, "Type": types.get(site[:5], "retailer")} | given.get(site, {})
        for site in dict.fromkeys([*stops, *given])
    ]
    return make_tables(records)
