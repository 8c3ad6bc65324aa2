"""Whose tariff it is and from where, what it says of the carrier, and which shops it leaves without a rate."""

from dataclasses import replace

from solver.excel.importing.export import Export
from solver.excel.importing.matching import Doubt, Matching
from solver.excel.importing.tariffs.rates import PER_100_KG, PER_KG, SERVICE
from solver.excel.wording import words_of
from solver.scenario.areas import Areas
from solver.scenario.names import name_key, quoted, text_of
from solver.scenario.problems import Problem
from solver.scenario.tables import Cell, Table, Tables

_MOST_ANSWERS = 5


def _carriers(tables: Tables) -> tuple[list[str], set[str]]:
    """The vehicles that are carriers or may become one, and the keys of those that have rates."""
    own = {name_key(cell) for name in ("Routes", "Rounds") for cell in set(tables[name].values("Vehicle"))}
    rated, vehicles = set(map(name_key, set(tables["Rates"].values("Vehicle")))), tables["Vehicles"]
    sizes = zip(vehicles.values("Volume capacity"), vehicles.values("Weight capacity"), strict=True)
    free = [
        row[0] for row, size in zip(vehicles.rows, sizes, strict=True) if name_key(row[0]) in rated or not any(size)
    ]
    return [text_of(name) for name in free if name and name_key(name) not in own], rated


def _depots(tables: Tables) -> list[list[str]]:
    """Each with its Site, Name and Town. The warehouses come first."""
    sites = tables["Sites"]
    places = [sites.columns.index(column) for column in ("Site", "Name", "Town")]
    kinds = ("warehouse", "factory")
    return [[text_of(row[at]) for at in places] for kind in kinds for row in sites.rows if name_key(row[1]) == kind]


def with_carrier(export: Export, matching: Matching, tables: Tables) -> Matching:
    if export.terms:  # a matrix, made into just these columns
        columns = {header: header for header in export.headers[1:] if export.sample(header)}
        columns = {name: header for name, header in columns.items() if header not in (PER_100_KG, SERVICE)}
        unsure: dict[str, tuple[str, ...]] = {"Rate": (PER_KG, PER_100_KG)} if PER_100_KG in export.headers else {}
        matching = replace(matching, columns=columns, unsure=unsure)
    words = f" {' '.join(word for text in (export.sheet, *export.title.split()) for word in words_of(text))} "

    def is_named(name: str) -> bool:
        return bool(name) and f" {' '.join(words_of(name))} " in words

    constants = {}
    carriers, rated = _carriers(tables)
    named = list(filter(is_named, carriers)) or [name for name in carriers if name_key(name) not in rated]
    if len(named) == 1 or not carriers:
        constants["Vehicle"] = named[0] if named else _new_name(tables)
    depots = _depots(tables)
    warehouses = tables["Sites"].values("Type").count("warehouse")
    starts = [names for names in depots if any(map(is_named, names))] or depots[: warehouses or None]
    if len(starts) == 1:
        constants["From"] = starts[0][0]
    return replace(matching, constants={name: text for name, text in constants.items() if name not in matching.columns})


def _new_name(tables: Tables) -> str:
    taken = set(map(name_key, tables["Vehicles"].values("Vehicle")))
    names = ("Carrier", *(f"Carrier {number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name_key(name) not in taken)


def carrier_doubts(export: Export, matching: Matching, tables: Tables) -> list[Doubt]:
    doubts = []
    for column, question, names in (
        ("Vehicle", "Whose tariff is this?", [*_carriers(tables)[0][:_MOST_ANSWERS], _new_name(tables)]),
        ("From", "From where does the carrier collect?", [names[0] for names in _depots(tables)[:_MOST_ANSWERS]]),
    ):
        if names and column not in matching.columns and column not in matching.constants:
            answers = {name: replace(matching, constants=matching.constants | {column: name}) for name in names}
            doubts.append(Doubt(question, answers))
    if export.terms and SERVICE in export.headers and SERVICE not in {*matching.only, *matching.skip}:
        services = list(export.values(SERVICE))[:_MOST_ANSWERS]
        question = "The tariff has several services. Which is to be taken? Import each other as a carrier of its own."
        doubts.append(Doubt(question, {s: replace(matching, only=matching.only | {SERVICE: (s,)}) for s in services}))
    return doubts


def with_terms(tables: Tables, export: Export, carrier: str) -> tuple[Table, list[Problem]]:
    """Vehicles, with what the tariff says of how the carrier charges."""
    vehicles, changed = tables["Vehicles"].copy(), []
    for row in (row for row in vehicles.rows if name_key(row[0]) == name_key(carrier)):
        for column, value in export.terms.items():
            at = vehicles.columns.index(column)
            if row[at] != value and not (column == "Round up to" and row[at] is not None):
                was = f", in place of {_shown(column, row[at])}" * (row[at] is not None)
                row[at] = value
                changed.append(f"{column}: {_shown(column, value)}{was}")
    problems = [f"{quoted(carrier)} now has the tariff's terms. {'. '.join(changed)}."] * bool(changed)
    products = tables["Products"]
    if export.terms.get("Charged by") == "weight" and products.rows and not any(products.values("Weight")):
        problems.append("The tariff goes by weight, and no product has a Weight. Give them theirs, in kg.")
    elif export.terms.get("Charged by") == "volume" and products.rows and not any(products.values("Units per pallet")):
        problems.append("The tariff counts pallets. Give the products their Volume in pallets, or Units per pallet.")
    return vehicles, [Problem(message, "Vehicles", False, "Vehicles") for message in problems]


def _shown(column: str, term: Cell) -> str:
    return f"{term * 100:g}%" if column == "Surcharge" and isinstance(term, int | float) else text_of(term)


def uncovered(tables: Tables, carriers: set[str]) -> list[str]:
    """The retailers to which none of these carriers has a rate, each with its postcode. `carriers` are name keys."""
    sites, rates = tables["Sites"], tables["Rates"]
    names, codes = (list(map(text_of, sites.values(column))) for column in ("Site", "Postcode"))
    zones = [[zone.strip() for zone in text_of(cell).split(",") if zone.strip()] for cell in sites.values("Zones")]
    areas, pairs = Areas(names, zones, codes), set(zip(rates.values("Vehicle"), rates.values("To"), strict=True))
    ends = {text_of(area) for vehicle, area in pairs if name_key(vehicle) in carriers} - {""}
    covered = {site for area in ends for site, _ in areas.covered(area)}
    return [
        f"{names[at]} ({codes[at] or 'no postcode'})"
        for at, row in enumerate(sites.rows)
        if name_key(row[1]) == "retailer" and at not in covered
    ]
