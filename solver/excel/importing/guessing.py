"""A first Matching, from an export's headers and values together."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from solver.excel.importing import evidence
from solver.excel.importing.classes import with_class
from solver.excel.importing.export import Export
from solver.excel.importing.headings import HEADING
from solver.excel.importing.matching import ORDER_TABLES, STATUS_TABLES, Matching
from solver.excel.importing.merits import EXACT, is_order_date, merit
from solver.excel.importing.naming import KnownNames
from solver.excel.importing.quantities import with_open_quantity
from solver.excel.importing.sizes import SIZES, with_units
from solver.excel.importing.statuses import with_statuses
from solver.excel.importing.stocks import with_site
from solver.excel.importing.tariffs.carriers import with_carrier
from solver.excel.wording import is_wanted, read_header
from solver.scenario.cells import DATED, NUMERIC, as_value
from solver.scenario.dates import date_readings
from solver.scenario.names import name_key, text_of
from solver.scenario.schema import SHEETS, Column, Kind
from solver.scenario.tables import Cell, Tables

_MOST_HEADERS = 300
_CLOSE = 0.25  # merits this close settle nothing
_LONGEST_DELAY = 21  # days
_DETAILS = {
    "Sites": ("Name", "Address", "Town", "Postcode", "Country", "Latitude", "Longitude", "Note"),
    "Products": ("Description",),
}


def guess(export: Export, tables: Tables, table: str = "Demand") -> Matching:
    """Matches what it can. What it cannot settle becomes a question when the matching is applied."""
    export = export.for_table(table)
    guesser = _Guesser(export, tables, table)
    matching = replace(
        guesser.matching(), add_names=table in ("Demand", "Policies", "Arrivals", "Rates"), is_guess=True
    )
    if table in ORDER_TABLES:
        matching = with_open_quantity(export, matching)
    if table in STATUS_TABLES:
        matching = _without_idle_doubts(export, with_statuses(export, matching))
    if table in ("Policies", "Arrivals"):
        matching = with_site(export, matching, tables)
    matching = with_carrier(export, matching, tables) if table == "Rates" else with_units(export, matching)
    matching = with_class(export, matching, tables)
    if table == "Demand":
        matching = replace(matching, site_columns=guesser.details("Sites", "Retailer", matching))
        matching = replace(matching, product_columns=guesser.details("Products", "Product", matching))
    return matching


def best_export(exports: Mapping[str, Export], tables: Tables, table: str = "Demand") -> Export:
    """The sheet that looks most like the table."""
    if len(exports) == 1:
        return next(iter(exports.values()))
    return max(exports.values(), key=lambda export: _Guesser(export.for_table(table), tables, table).fit())


def best_table(export: Export, tables: Tables) -> str:
    """What a file is most likely for, where the planner has not said."""
    names = ("Demand", "Policies", "Sites", "Products")
    orders, stock, sites, products = (_Guesser(export, tables, name).matching().columns for name in names)
    known = KnownNames(tables, "Products")
    has_known = "Product" in products and any(map(known.has, export.sample(products["Product"])))
    if (export.tariff and not has_known and not _lists_sizes(export, products)) or export.find("Up to") is not None:
        return "Rates"
    if {"Product", "Quantity", "Period"} <= orders.keys() and orders.keys() & {"Order", "Retailer"}:
        return "Demand"
    if {"Site", "Town"} <= sites.keys() and not has_known:
        return "Sites"
    if {"Retailer", "Product", "Quantity"} <= orders.keys():
        is_stock = read_header(orders["Retailer"]).has("warehouse place") or read_header(
            stock.get("Opening stock", "")
        ).has("stock")
        return "Policies" if is_stock else "Demand"
    # A list of products often shows their stock too. It is a list of stock if it has nothing new to say of them.
    is_known_stock = has_known and not products.keys() & {"Weight", "Volume"}
    if {"Product", "Opening stock"} <= stock.keys() and ("Site" in stock or is_known_stock):
        return "Policies"
    return "Products" if "Product" in products and len(products) > 1 else "Demand"


def _lists_sizes(export: Export, columns: Mapping[str, str]) -> bool:
    """A column of weights can pass for a tariff's bands, but beside those no product is named in each row."""
    if {"Product", "Description", "Weight"} <= columns.keys():
        return True
    sizes = [columns[name] for name in ("Weight", "Volume", "Units per pallet") if name in columns]
    names = export.sample(columns["Product"]) if "Product" in columns else []
    return len(set(names)) == len(names) > 0 and any(not _has_digit(header) for header in sizes)


def _without_idle_doubts(export: Export, matching: Matching) -> Matching:
    """Two columns that differ only in cancelled orders need no question."""
    rows = export.rows
    for rules, wanted in ((matching.skip, False), (matching.only, True)) if matching.unsure else ():
        for header, values in rules.items():
            at, keys = export.position(header), set(map(name_key, values))
            rows = [row for row in rows if (name_key(row[at]) in keys) == wanted]
    if rows is export.rows:
        return matching
    taken = replace(export, rows=rows)
    unsure = {
        column: headers
        for column, headers in matching.unsure.items()
        if len(headers) < 2 or any(taken.column(headers[0]) != taken.column(other) for other in headers[1:])
    }
    return replace(matching, unsure=unsure)


class _Guesser:
    def __init__(self, export: Export, tables: Tables, table: str) -> None:
        self.export, self.tables, self.sheet = export, tables, SHEETS[table]
        self.samples = {header: export.sample(header) for header in export.headers[:_MOST_HEADERS]}
        self.shares: dict[tuple[str, str], float] = {}  # of a header's names that the scenario has, by column

    def fit(self) -> float:
        matching = self.matching()
        merits = (self._merits(self.sheet.column(name), set())[header] for name, header in matching.columns.items())
        required = sum(column.name in matching.columns for column in self.sheet.columns if column.required)
        return 100 * required + sum(min(each, 5) for each in merits)

    def matching(self) -> Matching:
        found: dict[str, str] = {}
        unsure: dict[str, tuple[str, ...]] = {}
        otherwise: dict[str, str] = {}
        # A header that is a column's very name is that column's, whatever else its words may suit.
        exact = {h: c.name for c in self.sheet.columns for h in self.samples if c.required and merit(c, h) == EXACT}
        exact |= {
            h: c.name for c in self.sheet.columns for h in self.samples if name_key(h) == name_key(c.name) != "name"
        }
        for column in sorted(self.sheet.columns, key=lambda column: column.name not in self.sheet.key):
            merits = self._merits(column, {*found.values(), *(h for h, own in exact.items() if own != column.name)})
            if not merits:
                continue
            best, rivals = self._best(column, merits)
            found[column.name] = best
            if rivals:
                unsure[column.name] = (best, *rivals)
            if other := self._stand_in(column, best, merits):
                otherwise[column.name] = other
        lacking = [name for name in self.sheet.key if name in ("Retailer", "Product") and name not in found]
        if "Site" not in found and self.shares.get(("Site", HEADING)):  # otherwise they may be groups of products
            lacking.append("Site")
        if len(lacking) == 1 and HEADING in self.samples and HEADING not in found.values():
            found[lacking[0]], unsure[lacking[0]] = HEADING, (HEADING,)
        if {"Volume", "Units per pallet"} <= found.keys():  # the one stands in place of the other
            has_volumes = any(cell is not None for cell in self.tables["Products"].values("Volume"))
            del found["Units per pallet" if has_volumes else "Volume"]
        figures = [
            h
            for h, sample in self.samples.items()
            if h not in found.values() and sample and evidence.are_counts(sample)
        ]
        if {"Opening stock", "Closing stock"} <= found.keys() and len(figures) > 1:
            # With receipts and issues between them they are a report on the past, whose end is our start.
            unsure["Opening stock"] = (found.pop("Closing stock"), found["Opening stock"])
        columns = {column.name: found[column.name] for column in self.sheet.columns if column.name in found}
        return Matching(self.sheet.name, self.export.sheet, columns, otherwise=otherwise, unsure=unsure)

    def details(self, table: str, key: str, matching: Matching) -> dict[str, str]:
        """The columns that describe the site or the product of each row."""
        found: dict[str, str] = {}
        own = matching.columns.get(key)
        for name in _DETAILS[table] if own else ():
            column, taken = (
                SHEETS[table].column(name),
                {*matching.headers, *found.values(), *matching.site_columns.values()},
            )
            merits = self._merits(column, taken - {*matching.otherwise.values()})
            fitting = (header for header in merits if merits[header] > 0.6 and self.samples[header])
            if name == "Note":  # even a column that is empty today, since the matching is remembered
                fitting = (h for h in merits if merits[h] > 0.6 or (merit(column, h) > 0.6 and not self.samples[h]))
                fitting = (h for h in fitting if "intern" not in name_key(h))  # the customer sees the driver's page
                fitting = (h for h in fitting if not self.samples[h] or any(map(_has_words, self.samples[h])))
            if name == "Name":  # beside an order's line, Description is the product's
                fitting = (header for header in fitting if not read_header(header).only("description"))
            if name == "Name" and read_header(own or "").has("ship_to"):  # head office's name is not the shop's
                fitting = (h for h in fitting if read_header(h).has("ship_to") or not read_header(h).has("customer"))
            if name in ("Name", "Description"):
                fitting = (header for header in fitting if not evidence.are_counts(self.samples[header]))
                fitting = (header for header in fitting if evidence.determines(self.export, own or "", header))
            if header := next(fitting, None):
                found[name] = header
        return found

    def _merits(self, column: Column, taken: set[str]) -> dict[str, float]:
        """The headers that could serve, the best first."""
        defining = column.refers_to or (self.sheet.name if column is self.sheet.columns[0] else "")
        known = KnownNames(self.tables, defining, column.site_types) if defining and column.kind is Kind.NAME else None
        merits = {header: self._merit(column, header, known) for header in self.samples if header not in taken}
        return {
            header: merits[header] for header in sorted(merits, key=lambda each: -merits[each]) if merits[header] > 0
        }

    def _merit(self, column: Column, header: str, known: KnownNames | None) -> float:
        worded, sample = merit(column, header), self.samples[header]
        if not sample:
            return worded / 100
        if column.kind in DATED:
            are_dates = evidence.mostly(map(evidence.is_date, sample))
            if not worded and are_dates and not read_header(header).meanings and not evidence.are_counts(sample):
                return 0.4
            if not are_dates and read_header(header).has("ship created") and not read_header(header).has("date week"):
                return 0  # such as a charge for Shipping
            # Dates that cannot be read are an error in the right column, and no reason to take another.
            is_hopeless = not any(sign.isdigit() for cell in sample for sign in text_of(cell))
            return worded if are_dates or (read_header(header).has("date week") and not is_hopeless) else worded / 50
        if column.kind in NUMERIC:
            if column.kind is Kind.QUANTITY:
                return worded if worded and evidence.are_counts(sample) else 0
            return worded if worded and evidence.mostly(evidence.number_in(cell) is not None for cell in sample) else 0
        if column.choices:
            return worded if any(as_value(column, cell) in column.choices for cell in sample) else 0
        if known is None:
            return worded if worded and not all(map(_is_written_date, sample)) else 0
        distinct = set(sample)
        share = self.shares[column.name, header] = sum(known.find(cell) is not None for cell in distinct) / len(
            distinct
        )
        if not share and all(name_key(cell) in known.of_other_types for cell in distinct):
            return 0  # such as the warehouse that ships, where the retailer is sought
        if not share and evidence.mostly(is_wanted(text_of(cell)) is not None for cell in sample):
            return worded / 5  # types of line, such as Item and Resource
        if evidence.are_positions(sample) and share < 1:
            return worded / 5
        if not worded:  # small numbers match numbered names by chance, so alone they prove nothing
            are_numbers = all(text_of(cell).isdigit() and len(text_of(cell)) < 5 for cell in distinct)
            is_other = read_header(header).has("document order date") and share < 1  # with headings among its own
            return 2.9 * share if share > 0.5 and not are_numbers and not is_other else 0
        if not column.refers_to and 2 * len(distinct) <= len(sample):  # such as the depot of each customer
            return worded / 2
        if len(set(map(name_key, distinct))) == 1 and len(sample) > 20 and not share and worded <= 2.5:
            worded *= 0.7  # such as one generic customer, beside a column of shops
        return worded + (2 + 0.5 * share if share else 0)

    def _best(self, column: Column, merits: dict[str, float]) -> tuple[str, list[str]]:
        """The header to take, and those that could serve as well but would give other rows."""
        export, (best, *others) = self.export, merits
        close = [header for header in others if merits[header] > merits[best] - _CLOSE and self.samples[header]]
        if column.name not in self.sheet.key and column.kind is not Kind.QUANTITY and column.name not in SIZES:
            return best, []
        if column.kind in DATED:
            close += [h for h in self.samples if h not in (best, *close) and _may_be_due(export, h, best)]
        if column.name == "Opening stock" and not read_header(best).has("stock available"):
            close += [h for h in others if h not in close and self.samples[h] and read_header(h).unknown]
        if column.kind is not Kind.NAME:
            return best, [header for header in close if not evidence.agree(export, best, header)]
        rivals = [header for header in close if not evidence.determines(export, best, header)]
        if column.name != "Retailer":
            return best, rivals
        is_known = self.shares.get((column.name, best), 0) > 0
        buyer = next((h for h in merits if read_header(h).has("customer") and not read_header(h).has("ship_to")), None)
        places = [h for h in others if read_header(h).has("ship_to shop") and self.samples[h]]
        if best == buyer:  # it has won by its known names, but may have its goods sent to several places
            return best, rivals + [
                h for h in places[:1] if h not in rivals and not evidence.determines(export, best, h)
            ]
        if buyer and not is_known and read_header(best).has("ship_to"):
            is_street = read_header(best).has("address") and evidence.mostly(map(_has_digit, self.samples[best]))
            if is_street and evidence.determines(export, buyer, best):
                return buyer, []
            if read_header(best).has("code") and not evidence.determines(export, best, buyer):
                # Each customer numbers its own addresses, so two that share a code may be far apart.
                named = [h for h in places if evidence.determines(export, h, buyer)]
                return (named[0], []) if named else (best, rivals if places else [buyer])
        return best, rivals

    def _stand_in(self, column: Column, best: str, merits: dict[str, float]) -> str | None:
        """Without an address of its own an order goes to the customer, and without a promised date another holds."""
        others = [header for header in merits if header != best]
        if column.name == "Retailer" and read_header(best).has("ship_to"):
            others = [h for h in others if read_header(h).has("customer") and not read_header(h).has("ship_to")]
        elif column.name == "Period":
            others = [header for header in others if merits[header] > 3.6]
        else:
            return None
        return next((header for header in others if evidence.fills_gaps(self.export, best, header)), None)


def _may_be_due(export: Export, header: str, taken: str) -> bool:
    """Whether it holds later dates, under words that are not known: those of delivery, or a postponed one."""
    words, sample = read_header(header), export.sample(header)
    if not words.unknown or words.meanings - {"date", "delivery", "confirmed", "planned"}:
        return False
    if not evidence.mostly(map(evidence.is_date, sample)):
        return False
    if is_order_date(taken):
        return evidence.lies_after(export, header, taken)
    if evidence.are_counts(sample) and not words.meanings:  # any number of eight digits may pass for a date
        return False
    # A date of payment or expiry lies further off.
    return words.has("delivery") or evidence.lies_after(export, header, taken, _LONGEST_DELAY)


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, text_of(cell)))


def _is_written_date(cell: Cell) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and not cell.isdigit() and bool(date_readings(cell)))


def _has_words(cell: Cell) -> bool:
    """A column such as Delivery note may hold the numbers of documents."""
    return any(word.isalpha() and len(word) > 2 for word in text_of(cell).split())
