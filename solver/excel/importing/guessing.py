"""A first Matching, from an export's headers and values."""

from collections.abc import Mapping
from datetime import date

from solver.excel.importing.export import Export
from solver.excel.importing.matching import Matching
from solver.excel.layout import is_blank
from solver.excel.statuses import FINISHED, header_words, is_status
from solver.scenario.cells import DATED, NUMERIC, readings
from solver.scenario.dates import date_readings, is_partial
from solver.scenario.names import label_key, name_key, text_of
from solver.scenario.schema import SHEETS, Column, Kind
from solver.scenario.tables import Cell, Tables

IMPORTABLE = tuple(name for name in SHEETS if name != "Settings")

# Other systems' words for a column, the likeliest first.
_SYNONYMS = {
    "Retailer": "shop, store, ship to, customer, client, consignee, outlet, location, destination, site, kunde",
    "Warehouse": "destination, depot, dc, location, site, plant, lager",
    "Factory": "plant, supplier, vendor, source, origin, location, site, werk",
    "Site": "location, store, shop, customer, depot, plant, name",
    "Product": "item, sku, article, material, part, artikel, produit, producto, name",
    "Vehicle": "truck, equipment, mode, name",
    "Route": "lane, tour, name",
    "Period": "due, delivery date, requested, required, receipt date, arrival, eta, liefertermin, lieferdatum, "
    "date, datum, day, week",
    "Quantity": "open quantity, open qty, outstanding, qty, units, pieces, pcs, menge, quantité, cantidad, demand",
    "Order": "order number, order no, order id, reference, document, doc, po, auftrag, name",
    "Opening stock": "onhand, on hand, stock, inventory, quantity",
    "Value": "price, cost",
    "Unit cost": "price, rate, cost",
    "Trip cost": "freight, price, rate, cost",
    "Latitude": "lat",
    "Longitude": "lon, lng, long",
}
_OF_A_NAME = {"id", "code", "no", "nr", "number", "name"}
_STILL_DUE = {"open", "outstanding", "remaining", "unshipped", "offen", "offene"}
_OF_THE_ORDER = {"status", "state", "order", "sales", "line", "item", "delivery", "shipment", "document", "so", "po"}
_SAMPLE = 300


def guess(export: Export, tables: Tables, table: str = "Demand") -> Matching:
    """Matches what it can, and leaves out orders whose status says that they are finished."""
    columns = {column: header for column, (header, _) in _pairs(export, tables, table).items()}
    skip: dict[str, tuple[str, ...]] = {}
    for header in filter(is_status, export.headers) if table in FINISHED else ():
        # Also the words that this file lacks: the matching is used again, and next week an order may be cancelled.
        spelt = {name_key(value): value for value in export.values(header)}
        words = set(header_words(header))
        # A State may be Ohio, and a Payment status says nothing of the goods.
        if words <= _OF_THE_ORDER and ("status" in words or spelt.keys() & {"open", *FINISHED[table]}):
            skip[header] = tuple(spelt.get(word, word) for word in FINISHED[table])
        elif "payment" not in words and (seen := tuple(spelt[word] for word in FINISHED[table] if word in spelt)):
            skip[header] = seen
    return Matching(table, export.sheet, columns, skip=skip)


def best_export(exports: Mapping[str, Export], tables: Tables, table: str = "Demand") -> Export:
    """The sheet that looks most like the table."""
    return max(exports.values(), key=lambda export: sum(merit for _, merit in _pairs(export, tables, table).values()))


def _pairs(export: Export, tables: Tables, table: str) -> dict[str, tuple[str, float]]:
    """The header for each column, and how well it fits. The best pairs are taken first."""
    rows = export.rows[:: len(export.rows) // _SAMPLE + 1]
    samples = [[row[at] for row in rows if not is_blank(row[at])] for at in range(min(len(export.headers), 500))]
    merits = [
        (_merit(column, header, sample, known), column.name, header)
        for column in SHEETS[table].columns
        for known in [{name_key(row[0]) for row in tables[column.refers_to].rows} if column.refers_to else set()]
        for header, sample in zip(export.headers, samples, strict=False)
    ]
    pairs: dict[str, tuple[str, float]] = {}
    for merit, name, header in sorted(merits, key=lambda each: -each[0]):
        if merit > 0 and name not in pairs and all(header != taken for taken, _ in pairs.values()):
            pairs[name] = header, merit
    return {column.name: pairs[column.name] for column in SHEETS[table].columns if column.name in pairs}


def _merit(column: Column, header: str, sample: list[Cell], known: set[str]) -> float:
    merit = _header_merit(column, header)
    if not sample:
        return merit / 10
    if column.kind in NUMERIC or column.kind in DATED:
        return merit if merit and sum(_is_value(column, cell) for cell in sample) > len(sample) / 2 else 0
    if all(isinstance(cell, date) or (not text_of(cell).isdigit() and date_readings(text_of(cell))) for cell in sample):
        return 0
    if column.kind is Kind.NAME:
        distinct = set(map(name_key, sample))
        # Small numbers match numbered names by chance, so alone they prove nothing.
        if merit or not all(text.isdigit() for text in distinct):
            merit += 2 * len(distinct & known) / len(distinct)
        if len(distinct) == 1 and label_key(header) != label_key(column.name):
            merit *= 0.7  # such as one generic customer, beside a column of shops
    return merit


def _header_merit(column: Column, header: str) -> float:
    words = header_words(header)
    core = [word for word in words if word not in _OF_A_NAME]
    best = 0.0
    for rank, synonym in enumerate([column.name.casefold(), *_SYNONYMS.get(column.name, "").split(", ")]):
        key = "" if synonym == "name" and column.refers_to else label_key(synonym)  # Name is the row's own
        if key and key in ("".join(words), "".join(core)):
            best = max(best, 1 - 0.02 * rank + 0.5 * (rank == 0))
        elif key and synonym != "name" and f" {synonym} " in f" {' '.join(words)} ":
            best = max(best, 0.85 - 0.02 * rank)
    # Beside the quantity ordered, the one still open is what is left to ship.
    return best + 0.8 * bool(best and column.name == "Quantity" and _STILL_DUE & set(words))


def _is_value(column: Column, cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(readings(column, text_of(cell))) or (column.kind in DATED and is_partial(cell))
    return column.kind in DATED if isinstance(cell, date) else not isinstance(cell, bool)
