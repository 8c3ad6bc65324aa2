"""The scenario's orders as the kernels' bundles and lines."""

import numpy as np

from solver.plan.records import group
from solver.scenario.scenario import Flags, Floats, Ints, Records, Scenario
from solver.search.local.goods import locked_parts
from solver.search.round_kernels.problem import NEVER, NONE, Bundle, Line
from solver.search.rounds.stock import Goods

FEW_LINES = 200  # so few are not worth bundling: apart, they can fill a vehicle in more ways
SIZES = ("volume", "weight", "value")


def make_bundles(scenario: Scenario, goods: Goods) -> tuple[Records, Records, Flags, Floats]:
    """Bundles sorted by retailer and due period, their lines, and the tables `fits` and `prices`."""
    order, units, earliest, lock = locked_parts(scenario)
    orders, locks = scenario.orders[order], np.append(scenario.locks, np.full(1, NONE, scenario.locks.dtype))[lock]
    site, product, locked = orders["retailer"], orders["product"], lock != NONE
    earliest = np.where(locked, locks["arrives"], earliest)
    latest = np.where(locked, locks["arrives"], scenario.order_windows[1][order])
    unmet = np.where(locked, np.inf, scenario.order_unmet[order])
    optional, cheapest = np.isfinite(unmet), goods.prices.min(axis=(1, 2), initial=np.inf)[product]
    fits, fitting = _fitting(scenario, site, product, locks["vehicle"])
    whereabouts = _distinct(np.isfinite(goods.prices).reshape(len(scenario.products), -1))[1]
    stock = np.where(goods.scarce, goods.scarce.cumsum() - 1, NONE)[product]
    keys = site, orders["due"], optional, unmet <= cheapest, earliest, latest, locked, locks["service"], fitting, stock
    _, bundle_of = group(
        *(key.astype(np.int64) for key in (*keys, whereabouts[product] if len(order) > FEW_LINES else product))
    )

    # What is left unmet is a bundle's end, so the lines that lose least for the room that they take come last.
    room = (scenario.size / np.maximum(scenario.size.mean(axis=0), 1e-30)).max(axis=1)[product] if len(order) else units
    loss = np.where(optional, np.nan_to_num(unmet, posinf=0) - np.nan_to_num(cheapest, posinf=0), 0) / (room + 1e-9)
    turn = np.lexsort((-room, -loss, bundle_of))
    starts = np.flatnonzero(np.diff(bundle_of[turn], prepend=-1))
    heads = turn[starts]

    lines = Line.zeros(len(turn))
    lines["order"], lines["product"], lines["units"] = order[turn], product[turn], units[turn]
    lines["volume"], lines["weight"], lines["value"] = scenario.size[product[turn]].T
    lines["early"], lines["late"] = (
        each[site, product][turn] for each in (scenario.early_penalty, scenario.late_penalty)
    )
    lines["unmet"] = np.where(optional, unmet, 0)[turn]
    counts = np.diff(np.append(starts, len(turn)))
    for place in range(1, counts.max(initial=0)):
        at = starts[counts > place] + place
        lines["start"][at] = lines["start"][at - 1] + lines["units"][at - 1]

    bundles = Bundle.zeros(len(starts))
    bundles["first_line"], bundles["end_line"] = starts, starts + counts
    bundles["units"] = (lines["start"] + lines["units"])[starts + counts - 1]
    for name in (*SIZES, "early", "late", "unmet"):
        bundles[name] = np.bincount(bundle_of[turn], lines[name] * lines["units"], len(starts))
    bundles["site"], bundles["order_due"] = site[heads], orders["due"][heads]
    bundles["due"], bundles["earliest"], bundles["latest"] = (
        np.maximum(orders["due"][heads], 1),
        earliest[heads],
        latest[heads],
    )
    bundles["outside"] = np.where(locked[heads], NEVER, min(scenario.outside_penalty, NEVER))
    bundles["fits"], bundles["locked_to"] = fitting[heads], locks["service"][heads]
    bundles["stock"], bundles["optional"] = stock[heads], optional[heads]
    several = counts > 1
    bundles["row"] = np.where(several, len(scenario.products) + several.cumsum() - 1, product[heads])
    bundles["factor"] = np.where(several, 1, bundles["units"])
    prices = price_bundles(bundles, lines, goods.prices)
    return bundles, lines, fits, prices


def price_bundles(bundles: Records, lines: Records, by_product: Floats) -> Floats:
    """The table `prices`, given its rows for the products. Also sets each bundle's floor."""
    several = bundles["end_line"] - bundles["first_line"] > 1
    prices = np.concatenate([by_product, np.zeros((several.sum(), *by_product.shape[1:]))])
    for base in range(by_product.shape[1] if several.any() else 0):
        by_line = by_product[lines["product"], base] * lines["units"][:, None]
        prices[len(by_product) :, base] = np.add.reduceat(by_line, bundles["first_line"])[several]
    floor = prices.min(axis=(1, 2), initial=np.inf)[bundles["row"]] * bundles["factor"]
    bundles["floor"] = np.where(
        bundles["optional"], np.minimum(floor, bundles["unmet"]), np.nan_to_num(floor, posinf=0)
    )
    return np.minimum(prices, 1e3 * NEVER**2)


def _fitting(scenario: Scenario, site: Ints, product: Ints, vehicle: Ints) -> tuple[Flags, Ints]:
    """The distinct sets of vehicles that may bring a part, and each part's set. A locked part may name its vehicle."""
    holds = (scenario.size[:, None] <= scenario.capacity * (1 + 1e-9)).all(axis=2) | (not scenario.whole_units)
    (by_site, site_row), (by_product, product_row) = _distinct(scenario.admits), _distinct(scenario.carries.T & holds)
    first, member = group(site_row[site], product_row[product], vehicle)
    named = (vehicle[first, None] == NONE) | (vehicle[first, None] == np.arange(len(scenario.vehicles)))
    fits, row = _distinct(by_site[site_row[site[first]]] & by_product[product_row[product[first]]] & named)
    return fits, row[member]


def _distinct(rows: Flags) -> tuple[Flags, Ints]:
    numbers: dict[bytes, int] = {}
    member = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows], np.int64)
    return rows[np.unique(member, return_index=True)[1]], member
