"""How well a header's words suit each of a table's columns. 0 rules it out; merits count within one column only."""

from solver.excel.wording import Header, read_header
from solver.scenario.names import label_key, name_key
from solver.scenario.schema import SHEETS, Column

EXACT = 10
_NO_NAME = """date week quantity pieces money status state type group firm note contact town postcode country unit
    weight volume ratio batch purchase total latitude longitude"""
_NO_COUNT = "money weight volume ratio date week code status type factor contents per batch postcode"

# By column: each meaning that suits it with its merit, the first that the header has counting; and those that do not.
_SITE = "product supplier vehicle reference"
_RULES: dict[str, tuple[dict[str, float], str]] = {
    "Retailer": (
        {"bill_to": 1, "ship_to": 3, "shop": 2.6, "customer": 2, "place": 1.6, "warehouse": 0.3},
        f"{_NO_NAME} {_SITE}",
    ),
    "Warehouse": ({"ship_to": 3, "warehouse": 2.6, "place": 2}, f"{_NO_NAME} {_SITE} address"),
    "Factory": ({"supplier": 3, "warehouse": 2, "place": 1.6}, f"{_NO_NAME} product address"),
    "Site": ({"ship_to": 2.6, "warehouse": 3, "shop": 2.6, "place": 2.3, "customer": 2}, f"{_NO_NAME} {_SITE} address"),
    "Product": ({"barcode": 0.8, "product": 2}, f"{_NO_NAME} customer supplier ship_to class stock"),
    "Vehicle": ({"vehicle": 2}, "date quantity money weight volume status"),
    "Route": ({"route": 2}, _NO_NAME),
    "Order": (
        {"purchase": 0.6, "customer": 0, "order": 2, "document": 1.8, "delivery": 0.7},
        "date week quantity pieces money status state type group note contact unit weight ratio total product line "
        "created address ship_to bill_to billing rejection ordered open held",
    ),
    "Opening stock": (
        {"available": 2, "stock": 3, "quantity": 2.3, "pieces": 1.4, "pack": 1.2},
        f"{_NO_COUNT} set_aside returned to_ship blocked safety movement order done purchase planned requested",
    ),
    "Safety stock": ({"safety": 2}, _NO_COUNT),
    "Weight": ({"weight": 2}, "total pallet money ratio"),
    "Volume": ({"volume": 2}, "total pallet money ratio"),
    "Value": ({"cost": 2, "money": 1}, "total stock ratio date"),
    "Unit cost": ({"cost": 2, "money": 1}, "total ratio date route"),
    "Trip cost": ({"cost": 2, "money": 1}, "total ratio date unit"),
    "Description": (
        {"description": 2, "name": 1.8, "product": 1},
        f"{_NO_NAME} customer ship_to bill_to shop code barcode",
    ),
    "Name": (
        {"name": 2, "description": 1, "shop": 0.8, "ship_to": 0.8, "customer": 0.7},
        f"{_NO_NAME} product code address",
    ),
    "Address": ({"address": 2}, "town postcode country code name state group contact type"),
    "Town": ({"town": 2}, "postcode code"),
    "Postcode": ({"postcode": 2}, "town"),
    "Country": ({"country": 2}, "product supplier"),
    "Latitude": ({"latitude": 2}, ""),
    "Longitude": ({"longitude": 2}, ""),
    "Note": ({"note": 2}, "code reference id date quantity money status type product line bill_to billing purchase"),
    "Opens": ({"opens": 2}, ""),
    "Closes": ({"closes": 2}, ""),
}


def merit(column: Column, text: str) -> float:
    header = read_header(text)
    if column.name == "Period":
        return _date_merit(header) + 5 * (label_key(text) == "period")
    if column.name == "Quantity":
        return quantity_merit(header)
    if label_key(text.partition("(")[0]) == label_key(column.name):
        # Beside `Product code`, a column `Product` may hold either the code or a description.
        return 2.1 if column.name == "Product" else EXACT
    if column.name == "Units per pallet":
        return 2 * (header.has("pallet") and header.has("per quantity pack pieces") and not header.has("weight money"))
    if column.name not in _RULES:
        return float(f" {name_key(column.name)} " in f" {name_key(text)} " and len(column.name) > 5)
    suited, unsuited = _RULES[column.name]
    if column.name in ("Retailer", "Site") and (header.only("contact") or header.meanings == {"firm", "name"}):
        return 0.55
    if header.has(unsuited) and not (_is_own(column) and header.only("code reference")):
        return 0
    best = next((value for meaning, value in suited.items() if header.has(meaning)), 0) or _bare_merit(column, header)
    return max(best + _refinement(column, header) - 0.5 * header.unknown, 0.05) if best else 0


def _is_own(column: Column) -> bool:
    return column.required and not column.refers_to


def _bare_merit(column: Column, header: Header) -> float:
    """`No.` and `Name` do not say of what: of the row itself, more likely than not."""
    is_own = _is_own(column)
    if header.only("code id reference surrogate"):
        return 1.9 if is_own else {"Product": 0.9, "Order": 0.5}.get(column.name, 0)
    if header.only("name"):
        is_of_stock = column is SHEETS["Policies"].column("Product")
        return 1.5 if is_own else 0.6 if is_of_stock else {"Retailer": 0.6, "Order": 0.3}.get(column.name, 0)
    return 0.7 if header.only("description") and column.name == "Product" else 0


def _refinement(column: Column, header: Header) -> float:
    if column.name in ("Name", "Address", "Town", "Postcode", "Country"):
        return header.has("ship_to") - 1.5 * header.has("bill_to") - 5 * header.has("warehouse supplier")
    if column.name in ("Weight", "Volume"):
        return 0.5 * header.has("gross")
    if column.name == "Opening stock":
        is_usable = header.has("available") and header.has("stock")
        return 0.5 * header.has("base") + 0.4 * is_usable + 0.6 * header.has("place") - 0.3 * header.has("total")
    if column.name == "Description":
        return 0.3 * header.has("product")
    if column.name == "Retailer" and header.has("address"):
        return -0.2 if header.has("ship_to") else -1.5
    is_of_order = column.name != "Order" and header.has("order document line") and header.has("code product")
    # An ID is often one that only the database knows, and an internal ID always is.
    coded = -0.45 if header.has("surrogate") else 0.1 if header.has("id") else 0.2 * header.has("code")
    return coded - 0.02 * header.has("name") - 0.3 * header.has("description") - 1.2 * is_of_order


def _date_merit(header: Header) -> float:
    if header.has("billing money quantity pieces ratio status address code done actual cancelled held"):
        return 0
    if header.has("delivery"):
        best = 5.0
    elif header.has("requested"):
        best = 4.6
    elif header.has("ship"):
        best = 4.2
    elif header.has("confirmed planned"):
        best = 3.8
    elif header.has("due"):
        best = 3.5
    elif header.has("date week created"):
        best = 1 if header.has("order document") else 2
    else:
        return 0
    best = 0.5 if header.has("created") else best
    return max(0.1, best + 0.3 * header.of_line - 0.4 * header.has("week") - 0.3 * bool(header.unknown))


def is_order_date(text: str) -> bool:
    return 0 < _date_merit(read_header(text)) < 1.5 and read_header(text).has("order document created")


def is_count(header: Header) -> bool:
    """Whether it may count goods at all. Money never does."""
    return not header.has(_NO_COUNT) or (header.has("base") and header.has("quantity") and not header.has("money"))


def is_open(header: Header) -> bool:
    """Whether, in a list of orders, it heads what is left to deliver."""
    return header.has("open to_ship balance") or header.meanings == {"quantity", "due"}


def quantity_merit(header: Header) -> float:
    if not is_count(header) or header.has(
        "done billing set_aside returned cancelled available safety movement purchase"
    ):
        return 0
    if header.has("stock") and not header.has("balance"):
        return 0
    if is_open(header) and not header.has("to_ship"):
        best = 8.0 if header.has("quantity pieces pack") else 7.5
    elif header.has("to_ship"):
        best = 7
    elif header.has("quantity"):
        best = 3 if header.has("pack") else 2 if header.has("pallet") else 5
        best -= 1.5 * header.has("confirmed backorder delivery ship total")
        best += 0.3 * header.has("demand")  # beside it, Odoo's Quantity is what has been picked so far
    elif header.has("pieces"):
        best = 4.5
    elif header.only("order ordered requested") and header.has("ordered requested"):
        best = 4
    else:
        best = 3 if header.has("pack") else 2 if header.has("pallet backorder") else 0
    return best and max(0.1, best + 0.4 * header.has("base") + 0.3 * header.of_line - 0.6 * header.unknown)
