"""The workbook format, stated once. Reading, writing, checking, the editors and the manual all follow it."""

from dataclasses import dataclass
from enum import Enum, auto

FORMAT_VERSION = 1
SITE_TYPES = ("factory", "warehouse", "retailer")


class Kind(Enum):
    NAME = auto()
    TEXT = auto()
    NUMBER = auto()
    WHOLE = auto()
    QUANTITY = auto()  # whole unless the Whole units setting says no
    PERIOD = auto()  # a period's number, or a date
    DATE = auto()
    YES_NO = auto()
    CHOICE = auto()
    STOPS = auto()
    TRANSIT = auto()
    WEEKDAYS = auto()


@dataclass(frozen=True)
class Column:
    """A column of a table, or one setting."""

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    blank: str = ""  # what an empty cell means, in the planner's words
    required: bool = False
    refers_to: str = ""  # the table whose names this column holds
    site_types: tuple[str, ...] = ()  # for a site's name, the types allowed; for a value, those it affects
    choices: tuple[str, ...] = ()
    minimum: float = 0
    maximum: float = 1e12


@dataclass(frozen=True)
class Sheet:
    name: str
    purpose: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    required: bool = False
    adds_up: bool = False  # rows with the same key are summed instead of refused

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def _site(name: str, meaning: str, *types: str) -> Column:
    return Column(name, Kind.NAME, meaning, required=True, refers_to="Sites", site_types=types or SITE_TYPES)


def _product(meaning: str) -> Column:
    return Column("Product", Kind.NAME, meaning, required=True, refers_to="Products")


def _period(meaning: str, blank: str = "") -> Column:
    return Column("Period", Kind.PERIOD, meaning, "period or date", blank, required=not blank)


def _limit(name: str, meaning: str, unit: str, *types: str, kind: Kind = Kind.NUMBER) -> Column:
    return Column(name, kind, meaning, unit, "no limit", site_types=types)


def _delivery_terms(blank: str | None, *types: str) -> tuple[Column, ...]:
    """The terms that Settings gives to all retailers, and Policies to one."""
    terms = (
        ("Early window", Kind.WHOLE, "How long before it is due an order may arrive", "periods", "0"),
        ("Late window", Kind.WHOLE, "How long after it is due an order may arrive", "periods", "0"),
        ("Early penalty", Kind.NUMBER, "The price of arriving early", "cost per unit and period", "0"),
        ("Late penalty", Kind.NUMBER, "The price of arriving late", "cost per unit and period", "0"),
        ("Unmet penalty", Kind.NUMBER, "The price of never delivering", "cost per unit", "forbidden"),
    )
    return tuple(Column(*term[:4], blank or term[4], site_types=types) for term in terms)


SETTINGS: dict[str, Column] = {
    setting.name: setting
    for setting in (
        Column("Format version", Kind.WHOLE, "The version of the workbook format", blank="1", minimum=1),
        Column("Name", Kind.TEXT, "A title for the scenario and its plans"),
        Column("Currency", Kind.TEXT, "A label shown beside costs"),
        Column("Periods", Kind.WHOLE, "How far ahead to plan", "periods",
               "the last period with demand, plus the longest Late window", minimum=1),
        Column("Start date", Kind.DATE, "The first day of period 1", "date", "the earliest date in Demand"),
        Column("Period days", Kind.WHOLE, "The length of one period", "days", "1", minimum=1),
        *_delivery_terms(None),
        Column("Outside window penalty", Kind.NUMBER, "The further price of arriving outside the window",
               "cost per unit and period", "forbidden"),
        Column("Safety penalty", Kind.NUMBER, "The price of stock below Safety stock or Closing stock",
               "cost per unit and period", "forbidden"),
        Column("Whole units", Kind.YES_NO, "Whether goods move in whole units; no suits bulk goods", blank="yes"),
        Column("Loading", Kind.CHOICE, "Whether goods must fit single vehicles, or only a dispatch's total capacity",
               blank="per vehicle", choices=("per vehicle", "pooled")),
        Column("Window rule", Kind.CHOICE, "paper widens each window by the present period's demand, as the paper does",
               blank="exact", choices=("exact", "paper")),
        Column("Frozen until", Kind.PERIOD, "Up to and including this period, only Firm trips may leave",
               "period or date", "nothing is frozen"),
    )
}  # fmt: skip

_ROUTE_VEHICLE = Column("Vehicle", Kind.NAME, "The vehicle that runs the route", required=True, refers_to="Vehicles")

SHEETS: dict[str, Sheet] = {
    sheet.name: sheet
    for sheet in (
        Sheet("Settings", "Choices that hold for the whole scenario.", (
            Column("Setting", Kind.CHOICE, "The setting's name", required=True, choices=tuple(SETTINGS)),
            Column("Value", Kind.TEXT, "Its value", blank="the setting's default"),
        ), key=("Setting",)),
        Sheet("Products", "What you ship, and the room that one unit takes.", (
            Column("Product", Kind.NAME, "The product's name or code", required=True),
            Column("Volume", Kind.NUMBER, "The room that one unit takes", "volume per unit", "1"),
            Column("Weight", Kind.NUMBER, "What one unit weighs", "weight per unit", "0"),
            Column("Value", Kind.NUMBER, "What one unit is worth, for insurance limits", "value per unit", "0"),
        ), key=("Product",), required=True),
        Sheet("Sites", "Your factories, warehouses and retailers.", (
            Column("Site", Kind.NAME, "The site's name", required=True),
            Column("Type", Kind.CHOICE, "What the site does", required=True, choices=SITE_TYPES),
            _limit("Storage capacity", "The most that a warehouse holds at the end of a period", "volume", "warehouse"),
            _limit("Receiving capacity", "The most that the site unloads", "units a period", "warehouse", "retailer"),
            Column("Closed weekdays", Kind.WEEKDAYS, "Days without loading or unloading, such as Sat, Sun",
                   blank="always open"),
            Column("Latitude", Kind.NUMBER, "For the map and for generating routes", "degrees north",
                   minimum=-90, maximum=90),
            Column("Longitude", Kind.NUMBER, "For the map and for generating routes", "degrees east",
                   minimum=-180, maximum=180),
        ), key=("Site",), required=True),
        Sheet("Vehicles", "The kinds of vehicle that you can hire, and what one holds.", (
            Column("Vehicle", Kind.NAME, "The name of this kind of vehicle", required=True),
            _limit("Volume capacity", "The room in one vehicle", "volume"),
            _limit("Weight capacity", "The payload of one vehicle", "weight"),
            _limit("Value capacity", "The most that one vehicle's load may be worth", "value"),
            _limit("Trips per period", "The most departures over all routes", "trips a period", kind=Kind.WHOLE),
        ), key=("Vehicle",), required=True),
        Sheet("Routes", "The price list: one row for each route and each vehicle that may run it.", (
            Column("Route", Kind.NAME, "The route's name", required=True),
            Column("Stops", Kind.STOPS, "Two or more different sites in order, such as Plant > Depot > Shop",
                   required=True, refers_to="Sites"),
            _ROUTE_VEHICLE,
            _period("The period of departure that this row is for", "every period"),
            Column("Trip cost", Kind.NUMBER, "Paid for each vehicle sent, full or not", "cost per trip", "0"),
            Column("Unit cost", Kind.NUMBER, "Paid once for each unit carried", "cost per unit", "0"),
            Column("Transit", Kind.TRANSIT, "The time on each leg, such as 1 or 1 > 0", "periods", "0"),
            _limit("Max trips", "The most trips of this vehicle on this route", "trips a period", kind=Kind.WHOLE),
        ), key=("Route", "Vehicle", "Period"), required=True),
        Sheet("Supply", "Which factory makes which product, how much, and at what price.", (
            _site("Factory", "The factory that makes the product", "factory"),
            _product("The product that it makes"),
            _period("The period that this row is for", "every period"),
            _limit("Capacity", "The most that the factory ships", "units a period"),
            Column("Unit cost", Kind.NUMBER, "The price of one unit at the factory", "cost per unit", "0"),
        ), key=("Factory", "Product", "Period"), required=True),
        Sheet("Demand", "The orders still to be shipped: who wants how much of what, and when.", (
            _site("Retailer", "The retailer that ordered", "retailer"),
            _product("The product ordered"),
            _period("When the order is due; before period 1 it is overdue"),
            Column("Quantity", Kind.QUANTITY, "How much is ordered", "units", required=True),
            Column("Order", Kind.TEXT, "The order's number, printed on load lists"),
        ), key=("Retailer", "Product", "Period"), required=True, adds_up=True),
        Sheet("Policies", "Stock rules for warehouses, and delivery terms for retailers.", (
            _site("Site", "The warehouse or retailer"),
            Column("Product", Kind.NAME, "The product that this row is for", blank="every product",
                   refers_to="Products"),
            Column("Opening stock", Kind.QUANTITY, "Stock at the start; a retailer's covers its earliest demand",
                   "units", "0", site_types=("warehouse", "retailer")),
            Column("Holding cost", Kind.NUMBER, "The price of keeping stock", "cost per unit and period", "0",
                   site_types=("warehouse",)),
            Column("Safety stock", Kind.QUANTITY, "The least stock at the end of every period", "units", "0",
                   site_types=("warehouse",)),
            Column("Closing stock", Kind.QUANTITY, "The least stock at the end of the last period", "units", "0",
                   site_types=("warehouse",)),
            *_delivery_terms("as in Settings", "retailer"),
        ), key=("Site", "Product")),
        Sheet("Calendar", "Holidays, and periods in which a site's limits differ from its usual ones.", (
            _site("Site", "The site"),
            _period("The period that differs"),
            Column("Closed", Kind.YES_NO, "Whether loading and unloading stop", blank="as in Sites"),
            Column("Storage capacity", Kind.NUMBER, "Replaces the warehouse's own", "volume", "as in Sites",
                   site_types=("warehouse",)),
            Column("Receiving capacity", Kind.NUMBER, "Replaces the site's own", "units", "as in Sites",
                   site_types=("warehouse", "retailer")),
        ), key=("Site", "Period")),
        Sheet("Arrivals", "Goods already on the road to a warehouse.", (
            _site("Warehouse", "Where the goods arrive", "warehouse"),
            _product("The product on the road"),
            _period("When the goods arrive"),
            Column("Quantity", Kind.QUANTITY, "How much arrives", "units", required=True),
        ), key=("Warehouse", "Product", "Period"), adds_up=True),
        Sheet("Firm trips", "Dispatches that you have booked or ruled out. The solver fits the rest around them.", (
            Column("Route", Kind.NAME, "The route", required=True, refers_to="Routes"),
            _ROUTE_VEHICLE,
            _period("The period of departure"),
            Column("Trips", Kind.WHOLE, "Exactly this many trips leave and are paid for; 0 forbids the dispatch",
                   "trips", required=True),
        ), key=("Route", "Vehicle", "Period")),
    )
}  # fmt: skip
