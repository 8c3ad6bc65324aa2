"""The commonest reasons why no plan exists, which can be seen without solving."""

import numpy as np

from solver.scenario.arrays import Flags
from solver.scenario.names import quoted
from solver.scenario.network import Sites
from solver.scenario.roads import is_placed
from solver.scenario.rounds import within_reach
from solver.scenario.rows import Rows
from solver.scenario.scenario import Scenario


def report_stranded_orders(scenario: Scenario, demand: Rows, sites: Sites) -> None:
    lines = scenario.order_lines[scenario.order_lines["quantity"] > scenario.order_lines["covered"]]
    reached = np.zeros(len(scenario.sites), dtype=bool)
    reached[list({stop for service in scenario.services for stop in service.stops[1:]})] = True
    reached[scenario.lanes["destination"]] = True
    if scenario.rounds:
        reached |= within_reach(scenario.roads, [terms.base for terms in scenario.rounds], scenario.first_retailer)
        _report_off_the_roads(scenario, sites, reached)
        reached[:] = True
    available = (
        scenario.supply.any(axis=(0, 2)) | scenario.opening_stock.any(axis=0) | scenario.arrivals.any(axis=(0, 2))
    )
    no_way = "No route leads to this retailer, so its orders cannot be delivered. Add one in Routes."
    if scenario.carriers:
        no_way = "No rate or route leads to this retailer. Check its Postcode and Zones, or add a row in Rates."
    no_source = "No factory supplies this product and no warehouse has it. Add a row in Supply"
    no_source += ", or set Unlimited stock to yes in Settings." if scenario.version > 1 else "."
    no_vehicle = "No vehicle may carry this product's Class. Add it to a vehicle's Carries."
    for column, served, message in (
        ("Retailer", reached, no_way),
        ("Product", available, no_source),
        ("Product", scenario.carries.any(axis=0), no_vehicle),
    ):
        stranded = lines[~np.asarray(served)[lines[column.lower()]]]
        first = np.unique(stranded[column.lower()], return_index=True)[1]
        demand.warn(sorted(stranded["row"][first].tolist()), column, message)


def _report_off_the_roads(scenario: Scenario, sites: Sites, reached: Flags) -> None:
    """An error, unless the retailer's orders may go unmet."""
    ordering, placed = scenario.orders["retailer"], is_placed(scenario.coordinates)
    bases = sorted({terms.base for terms in scenario.rounds})
    roadless = (
        np.setdiff1d([base for base in bases if not placed[base]], scenario.roads.keys // len(placed))
        .astype(int)
        .tolist()
    )
    needed = np.unique(ordering[np.isinf(scenario.order_unmet) & ~reached[ordering]])
    advice = "Give it a Latitude and Longitude, or add its legs to Distances."
    names = dict(zip(sites.row.tolist(), map(quoted, scenario.sites), strict=True))
    no_start = roadless == bases and placed[needed].all()
    sites.rows.report(
        sites.row[roadless].tolist(),
        "Latitude",
        lambda row: f"No round can leave {names[row]}, which has no distance to any retailer. {advice}",
        is_error=bool(no_start and len(needed)),
    )
    if no_start:
        return
    for stranded, is_error in ((needed, True), (np.setdiff1d(ordering[~reached[ordering]], needed), False)):
        sites.rows.report(
            sorted(sites.row[stranded].tolist()),
            "Latitude",
            lambda row: f"No round has a distance to {names[row]}, and no route or rate leads there. {advice}",
            is_error,
        )
