"""Reads what a planner really has: one list of order number, day and vehicle."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from solver.plan.reading import Lookup, Skipped, Unusable, amount, as_number, rows_of
from solver.scenario.dates import DAY_FIRST, MONTH_FIRST, date_readings
from solver.scenario.names import label_key, name_key, nearest, quoted, text_of
from solver.scenario.scenario import Scenario
from solver.scenario.tolerances import DUST

ORDER_LIST = "Order list"
# Each column, with the other headers that it goes by.
HEADERS = {
    "Order": "Order number, Order no, Order nr, Order ID, Order ref, Sales order",
    "Day": "Delivery day, Delivery date, Delivered, Delivered on, Arrival date, Arrival period, Date, Period",
    "Leaves": "Ship date, Shipped, Dispatch date, Despatch date, Departure, Departure date, Loading date",
    "Vehicle": "Vehicle type, Van, Truck, Carrier",
    "Trip": "Trip number, Trip no, Round, Run, Tour, Load",
    "Stop": "Stop number, Stop no, Drop, Drop number, Sequence, Seq",
    "From": "Depot, Base, Warehouse",
    "Route": "Route name",
    "Retailer": "Customer, Customer code, Shop, Site",
    "Due": "Due date, Due period",
    "Product": "SKU, Item",
    "Quantity": "Qty, Units",
}
# The same in German, French, Spanish, Italian and Dutch, which count only where no English header does.
_FOREIGN = {
    "Order": "Auftrag, Auftragsnummer, Auftrags-Nr, Commande, N° commande, N° de commande, Pedido, Ordine, Ordernummer",
    "Day": "Liefertag, Lieferdatum, Liefertermin, Date de livraison, Fecha de entrega, Data consegna, Leverdatum, "
    "Tag, Datum, Jour, Día, Fecha, Giorno, Data, Dag",
    "Leaves": "Versanddatum, Ladetag, Date d'expédition, Fecha de envío, Data spedizione, Verzenddatum",
    "Vehicle": "Fahrzeug, LKW, Spedition, Véhicule, Camion, Transporteur, Vehículo, Camión, Veicolo, Mezzo, Voertuig",
    "Trip": "Fahrt, Tour-Nr, Tournée, Viaje, Giro, Viaggio, Rit",
    "Stop": "Stopp, Reihenfolge, Arrêt, Parada, Fermata, Volgorde",
    "From": "Lager, Dépôt, Entrepôt, Almacén, Magazzino, Deposito, Magazijn",
    "Retailer": "Kunde, Kunden-Nr, Client, Cliente, Klant",
    "Product": "Artikel, Artikel-Nr, Article, Produit, Artículo, Producto, Articolo, Prodotto",
    "Quantity": "Menge, Quantité, Cantidad, Quantità, Aantal",
}
_NUMBERED = re.compile(r"(.+?)[ #_-]*(\d+)")


class Trip(NamedTuple):
    """What the rows of one trip share, or else those whose trips are not known."""

    vehicle: int
    period: int
    leaves: bool  # `period` is that of the departure, not of the delivery
    label: str  # empty where the list does not tell trips apart
    origin: int  # -1 where the list does not say
    route: str  # a listed route's name, or nothing


class Delivery(NamedTuple):
    retailer: int
    product: int
    quantity: float
    stop: float  # NaN where the list does not say
    row: int
    line: int  # index into Scenario.order_lines


def list_columns(header: Sequence[Any]) -> dict[str, int]:
    """Where each known column stands; nothing if this is not the header of a list of orders."""
    keys, found = [label_key(cell) for cell in header], {}
    for name, others in HEADERS.items():
        names = f"{name},{others},{_FOREIGN.get(name, name)}".split(",")
        known = [key for key in map(label_key, names) if key in keys]
        if known:
            found[name] = keys.index(known[0])
    names_orders = "Order" in found or {"Retailer", "Due"} <= found.keys()
    return found if names_orders and "Vehicle" in found and found.keys() & {"Day", "Leaves"} else {}


def listed_trips(scenario: Scenario, frame: pd.DataFrame, sheet: str, skipped: Skipped) -> dict[Trip, list[Delivery]]:
    frame = frame.reindex(columns=list(HEADERS))
    reader = _Reader(scenario, frame)
    trips: dict[Trip, list[Delivery]] = defaultdict(list)
    rows = [(row, row, dict(zip(HEADERS, cells, strict=True))) for row, *cells in rows_of(frame, list(HEADERS))]
    # A row without a Quantity takes what those with one leave.
    rows.sort(key=lambda row: row[2]["Quantity"] is None)
    for trip, deliveries in skipped.read(sheet, iter(rows), reader.read):
        trips[trip] += deliveries
    return {trip: deliveries for trip, deliveries in trips.items() if deliveries}


class _Reader:
    def __init__(self, scenario: Scenario, frame: pd.DataFrame) -> None:
        self.scenario, self.lookup, lines = scenario, Lookup(scenario), scenario.order_lines
        self.lines, self.left = lines.tolist(), (lines["quantity"] - lines["covered"]).tolist()
        self.by_number: dict[str, list[int]] = defaultdict(list)
        self.by_due: dict[tuple[int, int], list[int]] = defaultdict(list)
        for line, label in enumerate(scenario.order_labels):
            self.by_number[name_key(label)].append(line)
            self.by_due[self.lines[line][0], self.lines[line][2]].append(line)
        self.routes = {name_key(each.route) for each in scenario.services if each.terms < 0}
        self.last_trip: dict[int, Trip] = {}
        self.date_orders = self._date_orders({*frame["Day"], *frame["Leaves"]})

    def read(self, row: int, cells: dict[str, Any]) -> tuple[Trip, list[Delivery]]:
        lines, (vehicle, number) = self._lines(cells), self._vehicle(cells["Vehicle"])
        leaves = cells["Day"] is None and cells["Leaves"] is not None
        period = self.lookup.within_horizon(self._day(cells["Leaves" if leaves else "Day"]))
        origin = -1 if cells["From"] is None else self.lookup.sites[cells["From"]]
        if origin >= self.scenario.first_retailer:
            raise Unusable(f"{quoted(cells['From'])} is a retailer, so no goods leave From it")
        # A name under Route that Routes does not list is the planner's name for a round.
        route = name_key(cells["Route"])
        parts = (number, name_key(cells["Trip"]), "" if route in self.routes else route)
        trip = Trip(vehicle, period, leaves, "/".join(filter(None, parts)), origin, route * (route in self.routes))
        stop = np.nan if cells["Stop"] is None else amount("Stop", cells["Stop"])
        one_product = len({self.lines[line][1] for line in lines}) == 1
        wanted = amount("Quantity", cells["Quantity"]) if cells["Quantity"] is not None and one_product else np.inf
        if not any(self.left[line] > DUST for line in lines) and any(
            self.last_trip.get(at, trip) != trip for at in lines
        ):
            raise Unusable("An earlier row has taken all of this order. To split an order, give Product and Quantity")
        deliveries = []
        for line in lines:
            if (units := min(wanted, self.left[line])) > DUST:
                self.left[line], self.last_trip[line], wanted = self.left[line] - units, trip, wanted - units
                deliveries.append(Delivery(self.lines[line][0], self.lines[line][1], units, stop, row, line))
        return trip, deliveries

    def _lines(self, cells: dict[str, Any]) -> list[int]:
        retailer = None if cells["Retailer"] is None else self.lookup.sites.folded.get(name_key(cells["Retailer"]))
        if cells["Order"] is not None:
            lines = self.by_number.get(name_key(cells["Order"]), [])
            if not lines:
                raise Unusable(f"Demand has no Order {quoted(cells['Order'])}")
            # The number is enough, unless several retailers share it.
            lines = [line for line in lines if self.lines[line][0] == retailer] or lines
        elif cells["Retailer"] is None or cells["Due"] is None:
            raise Unusable("Order is blank")
        else:
            key = self.lookup.sites[cells["Retailer"]], self.lookup.period(self._day(cells["Due"]))
            if not (lines := self.by_due.get(key, [])):
                raise Unusable(f"Demand has no order for {quoted(cells['Retailer'])} that is due then")
        if cells["Product"] is not None:
            product = self.lookup.products[cells["Product"]]
            if not (lines := [line for line in lines if self.lines[line][1] == product]):
                raise Unusable(f"In Demand this order has no {quoted(cells['Product'])}")
        return lines

    def _vehicle(self, cell: Any) -> tuple[int, str]:
        """Planners name single vans: Van 2 is one of the vehicle Van."""
        known, numbered = self.lookup.vehicles, _NUMBERED.fullmatch(name_key(cell)[:200])
        if name_key(cell) not in known.folded and numbered and numbered[1] in known.folded:
            return known.folded[numbered[1]], numbered[2]
        if name_key(cell) not in known.folded and (meant := nearest(cell, self.scenario.vehicles[:200])):
            raise Unusable(f"{quoted(cell)} is not in Vehicles, which has {quoted(meant)}")
        return known[cell], ""

    def _date_orders(self, cells: set[Any]) -> list[str]:
        """The orders of day and month that put most of the written dates within the horizon."""
        first, end = self.scenario.date_of(1), self.scenario.date_of(self.scenario.periods + 1)
        inside = Counter(dict.fromkeys((DAY_FIRST, MONTH_FIRST), 0))
        for text in (cell for cell in cells if isinstance(cell, str)):
            inside.update(order for order, day in date_readings(text).items() if first and end and first <= day < end)
        return [
            order for order in (DAY_FIRST, MONTH_FIRST) if inside[order] == max(inside[DAY_FIRST], inside[MONTH_FIRST])
        ]

    def _day(self, cell: Any) -> Any:
        if not isinstance(cell, str) or as_number(cell) is not None or not (found := date_readings(text_of(cell))):
            return cell
        days = {found[order] for order in self.date_orders if order in found} or set(found.values())
        if len(days) > 1:
            raise Unusable(f"{quoted(cell)} may be {min(days)} or {max(days)}. Write it as one of these")
        return days.pop()
