"""Rounds and carriers, small enough to plan by hand."""

from tests.scenarios import hand_tables, order, row

TWO_GOODS = {
    "products": [row(product="Crate"), row(product="Milk", **{"class": "chilled"})],
    "supply": [row(factory="Plant", product=name) for name in ("Crate", "Milk")],
}


def legs(**km):
    return [{"From": name[0].replace("P", "Plant"), "To": name[1], "Km": length} for name, length in km.items()]


def vans(settings=None, terms=None, sites=(), **sheets):
    """Shops A and B lie 10 km from Plant and 4 km apart, and want 4 each. A Truck costs 20 and 1 a km."""
    given = {each["Site"]: each for each in sites}
    usual = {
        "routes": [],
        "sites": [given.get(name, row(site=name)) for name in ("Plant", "A", "B")],
        "rounds": [row(base="Plant", vehicle="Truck", trip_cost=20, cost_per_km=1, **terms or {})],
        "distances": legs(PA=10, PB=10, AB=4),
        "demand": [order(4, retailer="A"), order(4, retailer="B")],
    }
    return hand_tables(settings, **usual | sheets)


def carrier(quantity, bands, settings=None, shop=None, demand=None, **terms):
    """Crates weigh 1. Each band is its cells in Rates."""
    return hand_tables(
        settings,
        routes=[],
        products=[row(product="Crate", weight=1)],
        sites=[row(site="Plant"), row(site="Shop", **shop or {})],
        vehicles=[row(vehicle="Post", **terms)],
        rates=[{"Vehicle": "Post", "From": "Plant", "To": "Shop"} | band for band in bands],
        demand=demand or [order(quantity)],
    )
