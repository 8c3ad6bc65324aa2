"""The workbook format, stated once. Reading, writing, checking, the editors and the manual all follow it."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache

FORMAT_VERSION = 2
SITE_TYPES = ("factory", "warehouse", "retailer")
SENT_STATES = ("sent", "booked", "put back")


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
    TIME = auto()  # of day
    NAMES = auto()  # separated by commas


SEPARATORS = {Kind.STOPS: " > ", Kind.NAMES: ", "}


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
    may_name: str = ""  # the table whose names it holds beside other words
    site_types: tuple[str, ...] = ()  # for a site's name, the types allowed; for a value, those it affects
    choices: tuple[str, ...] = ()
    minimum: float = 0
    maximum: float = 1e12
    positive: bool = False  # 0 makes no sense
    since: int = 1  # the format version that added it to an older sheet


@dataclass(frozen=True)
class Sheet:
    name: str
    purpose: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    required: bool = False
    adds_up: bool = False  # rows with the same key are summed instead of refused
    since: int = 1
    by_product: bool = False  # Freightplan fills it, under any version, and saves it only if it has rows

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


def _added(*columns: Column) -> tuple[Column, ...]:
    """Version 2's columns of an older sheet. They stand after the older ones."""
    return tuple(replace(column, since=2) for column in columns)


def _vehicle(meaning: str) -> Column:
    return Column("Vehicle", Kind.NAME, meaning, required=True, refers_to="Vehicles")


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
        *_added(
            Column("Road factor", Kind.NUMBER, "How much longer roads are than the straight line, where Distances "
                   "has no row", blank="1.3", positive=True, maximum=1000),
            Column("Stop minutes", Kind.NUMBER, "How long a round stays at each retailer", "minutes", "0"),
            Column("Whole orders", Kind.YES_NO, "Whether all that a retailer gets of one period's demand must arrive "
                   "in one period", blank="no"),
            Column("Unlimited stock", Kind.YES_NO, "Whether every factory and warehouse can ship anything at no cost, "
                   "so that only transport is planned", blank="no"),
        ),
    )
}  # fmt: skip

_ROUTE_VEHICLE = _vehicle("The vehicle that runs the route")
_AREA = "a site, a zone or the start of a postcode"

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
            *_added(
                Column("Units per pallet", Kind.NUMBER, "In place of Volume, which is then counted in pallets", "units",
                       positive=True),
                Column("Class", Kind.NAME, "A word such as chilled, for the vehicles' Carries",
                       blank="goes on any vehicle"),
                Column("Description", Kind.TEXT, "Shown beside the product's code"),
            ),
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
            *_added(
                Column("Name", Kind.TEXT, "Shown beside the site's code"),
                Column("Address", Kind.TEXT, "The street and number, for the driver"),
                Column("Town", Kind.TEXT, "The town, for the driver"),
                Column("Postcode", Kind.NAME, "For the driver, and for carriers' Rates"),
                Column("Country", Kind.TEXT, "The country, for the driver"),
                Column("Opens", Kind.TIME, "When rounds may start to load or unload", "time of day", "00:00"),
                Column("Closes", Kind.TIME, "The latest that a round starts to unload, or is back at its base",
                       "time of day", "no limit"),
                Column("Stop minutes", Kind.NUMBER, "How long a round stays", "minutes", "as in Settings",
                       site_types=("retailer",)),
                Column("Vehicles", Kind.NAMES, "The vehicles that may load or unload here, separated by commas",
                       blank="all", refers_to="Vehicles"),
                Column("Zones", Kind.NAMES, "The zones of Rates in which the site lies, separated by commas"),
                _limit("Deliveries per period", "The most trips that unload here", "trips a period",
                       "warehouse", "retailer", kind=Kind.WHOLE),
                _limit("Shelf capacity", "The most that a retailer has on hand after a delivery", "volume", "retailer"),
                Column("Whole orders", Kind.YES_NO, "Whether all that it gets of one period's demand must arrive in "
                       "one period", blank="as in Settings", site_types=("retailer",)),
                Column("Handling cost", Kind.NUMBER, "Paid for what is unloaded at a warehouse", "cost per volume", "0",
                       site_types=("warehouse",)),
                Column("Note", Kind.TEXT, "For the driver"),
            ),
        ), key=("Site",), required=True),
        Sheet("Vehicles", "The kinds of vehicle that you can hire, and what one holds.", (
            Column("Vehicle", Kind.NAME, "The name of this kind of vehicle", required=True),
            _limit("Volume capacity", "The room in one vehicle", "volume"),
            _limit("Weight capacity", "The payload of one vehicle", "weight"),
            _limit("Value capacity", "The most that one vehicle's load may be worth", "value"),
            _limit("Trips per period", "The most departures over all routes", "trips a period", kind=Kind.WHOLE),
            *_added(
                Column("Carries", Kind.NAMES, "The classes of product that it may carry, separated by commas",
                       blank="everything"),
                Column("Charged by", Kind.CHOICE, "What a carrier's Rates measure", blank="volume",
                       choices=("volume", "weight")),
                Column("Weight per volume", Kind.NUMBER, "The least that a carrier takes bulky goods to weigh",
                       "weight per volume", "0"),
                Column("Round up to", Kind.NUMBER, "A carrier charges for a multiple of this, such as 1 pallet",
                       "volume or weight", "no rounding"),
                Column("Surcharge", Kind.NUMBER, "Added to a carrier's prices: 0.12 is 12%", "share", "0"),
            ),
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
            *_added(
                Column("Volume cost", Kind.NUMBER, "Paid once for the volume carried", "cost per volume", "0"),
                Column("Weight cost", Kind.NUMBER, "Paid once for the weight carried", "cost per weight", "0"),
            ),
        ), key=("Route", "Vehicle", "Period")),
        Sheet("Rounds", "Vehicles whose delivery rounds Freightplan designs: one row for each base and vehicle.", (
            _site("Base", "The factory or warehouse where the rounds load", "factory", "warehouse"),
            _vehicle("The vehicle that drives the rounds"),
            Column("Trip cost", Kind.NUMBER, "Paid for each round", "cost per trip", "0"),
            Column("Cost per km", Kind.NUMBER, "Paid for each km, with the way back", "cost per km", "0"),
            Column("Cost per stop", Kind.NUMBER, "Paid for each drop", "cost per stop", "0"),
            _limit("Max stops", "The most drops on a round", "stops", kind=Kind.WHOLE),
            _limit("Max km", "The longest round", "km"),
            _limit("Max hours", "The longest time from leaving to the round's end", "hours"),
            Column("Speed", Kind.NUMBER, "For legs without Minutes in Distances", "km/h", "60", positive=True),
            Column("Returns", Kind.YES_NO, "Whether the round ends back at its base", blank="yes"),
            Column("Transit", Kind.WHOLE, "The time from leaving to the drops", "periods", "0"),
            _limit("Max trips", "The most departures, such as the vans kept at this base", "trips a period",
                   kind=Kind.WHOLE),
        ), key=("Base", "Vehicle"), since=2),
        Sheet("Distances", "The roads that rounds drive. A leg without a row is estimated from the coordinates.", (
            _site("From", "Where the leg starts"),
            _site("To", "Where it ends; the row also holds for the way back, unless that has its own"),
            Column("Km", Kind.NUMBER, "Its length", "km", required=True),
            Column("Minutes", Kind.NUMBER, "Its driving time", "minutes", "follows from Speed"),
        ), key=("From", "To"), since=2),
        Sheet("Rates", "The prices of carriers that charge by the consignment: one row for each band.", (
            _vehicle("The carrier"),
            Column("From", Kind.NAME, f"Where it collects: {_AREA}", required=True, may_name="Sites"),
            Column("To", Kind.NAME, f"Where it delivers: {_AREA}", required=True, may_name="Sites"),
            Column("Up to", Kind.NUMBER, "The largest consignment in this band", "volume or weight", required=True,
                   positive=True),
            Column("Price", Kind.NUMBER, "Paid for the consignment", "cost", "0"),
            Column("Rate", Kind.NUMBER, "Paid on top, for its size", "cost per volume or weight", "0"),
            Column("Minimum", Kind.NUMBER, "The least that a consignment costs in this band", "cost", "0"),
            Column("Transit", Kind.WHOLE, "The time from collection to delivery", "periods", "0"),
            _limit("Max trips", "The most consignments between two sites", "trips a period", kind=Kind.WHOLE),
        ), key=("Vehicle", "From", "To", "Up to"), since=2),
        Sheet("Supply", "Which factory makes which product, how much, and at what price.", (
            _site("Factory", "The factory that makes the product", "factory"),
            _product("The product that it makes"),
            _period("The period that this row is for", "every period"),
            _limit("Capacity", "The most that the factory ships", "units a period"),
            Column("Unit cost", Kind.NUMBER, "The price of one unit at the factory", "cost per unit", "0"),
        ), key=("Factory", "Product", "Period")),
        Sheet("Demand", "The orders still to be shipped: who wants how much of what, and when.", (
            _site("Retailer", "The retailer that ordered", "retailer"),
            _product("The product ordered"),
            _period("When the order is due; before period 1 it is overdue"),
            Column("Quantity", Kind.QUANTITY, "How much is ordered", "units", required=True),
            Column("Order", Kind.TEXT, "The order's number, printed on load lists"),
            *_added(
                Column("Unmet penalty", Kind.NUMBER, "The price of never delivering this order", "cost per unit",
                       "as for the retailer"),
            ),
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
        Sheet("Firm rounds", "Rounds and consignments that you have booked. The solver fits the rest around them.", (
            _vehicle("The vehicle or carrier"),
            _period("The period of departure"),
            Column("Stops", Kind.STOPS, "The base and the drops in order, without the way back", required=True,
                   refers_to="Sites"),
            Column("Trips", Kind.WHOLE, "This many trips leave and are paid for", "trips", "1"),
            Column("Route", Kind.NAME, "A name for it, which no other route has", blank="Firm 1, Firm 2 and so on"),
        ), key=("Vehicle", "Period", "Stops"), adds_up=True, by_product=True),
        Sheet("Locks", "Deliveries that you have settled: when an order arrives, and perhaps on what.", (
            _site("Retailer", "The retailer that ordered", "retailer"),
            Column("Order", Kind.TEXT, "The order's number", blank="all that is Due then"),
            Column("Due", Kind.PERIOD, "When the order is due", "period or date", "whenever the Order is"),
            Column("Product", Kind.NAME, "The product", blank="all of the order's", refers_to="Products"),
            Column("Quantity", Kind.QUANTITY, "How much is locked", "units", "all"),
            _period("When it arrives"),
            Column("Vehicle", Kind.NAME, "The vehicle that brings it", blank="any", refers_to="Vehicles"),
            Column("Route", Kind.NAME, "The listed or firm route on which it comes", blank="any", may_name="Routes"),
        ), key=("Retailer", "Order", "Due", "Product", "Period", "Vehicle", "Route"), adds_up=True, by_product=True),
        Sheet("Sent", "What has left, by order line. It is taken off an export that still lists it.", (
            Column("Retailer", Kind.NAME, "The retailer that ordered", required=True, may_name="Sites"),
            Column("Order", Kind.TEXT, "The order's number"),
            Column("Product", Kind.NAME, "The product", required=True, may_name="Products"),
            Column("Due", Kind.PERIOD, "When the order was due", "period or date", required=True),
            Column("Quantity", Kind.NUMBER, "How much left", "units", required=True),
            Column("Left", Kind.PERIOD, "When it left", "period or date", required=True),
            Column("From", Kind.NAME, "Where it was loaded", blank="the retailer's own stock", may_name="Sites"),
            Column("Vehicle", Kind.NAME, "What it left on", may_name="Vehicles"),
            Column("Listed", Kind.NUMBER, "What your export then had for the whole line", "units", required=True),
            Column("State", Kind.CHOICE, "booked once your export has dropped it; put back if the delivery failed",
                   blank="sent", choices=SENT_STATES),
        ), key=("Retailer", "Order", "Product", "Due", "Left"), adds_up=True, by_product=True),
    )
}  # fmt: skip


@cache
def settings_of(version: int) -> dict[str, Column]:
    return {name: setting for name, setting in SETTINGS.items() if setting.since <= version}


@cache
def sheets_of(version: int) -> dict[str, Sheet]:
    """The sheets and columns that a workbook of this version is read by."""
    if version >= FORMAT_VERSION:
        return SHEETS
    sheets = {}
    for name, sheet in SHEETS.items():
        if sheet.since <= version:
            columns = tuple(
                replace(column, choices=tuple(settings_of(version))) if column.name == "Setting" else column
                for column in sheet.columns
                if column.since <= version
            )
            sheets[name] = replace(sheet, columns=columns, required=sheet.required or name in ("Routes", "Supply"))
    return sheets
