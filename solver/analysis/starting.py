"""A first scenario for a firm that only delivers: its orders, one depot, its vans, and perhaps a carrier."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time
from statistics import median

from solver.scenario.names import label_key, name_key, quoted, text_of
from solver.scenario.tables import Cell, Table, Tables, copy_tables, make_tables
from solver.scenario.versions import with_version

DEPOT = "Depot"
PALLETS, VOLUME, UNITS, WEIGHT_ONLY = "pallets", "volume", "units", "weight only"
LEAST_DAYS = 7
_WEEKEND = {5: "Sat", 6: "Sun"}
_NEVER_IN_DAYS = 100  # an order that never comes is as bad as one that is this late


@dataclass(frozen=True)
class Size:
    """Of one unit."""

    room: float
    weight: float


@dataclass(frozen=True)
class Vans:
    """Those of one kind. A room or payload of 0 is no limit."""

    name: str = "Van"
    count: int = 3
    room: float = 6
    payload: float = 0
    trip_cost: float = 90
    km_cost: float = 0.45


@dataclass(frozen=True)
class Firm:
    town: str
    vans: Sequence[Vans] = (Vans(),)
    name: str = ""
    postcode: str = ""
    first_day: date | None = None
    opens: time = time(7)
    hours: float = 9
    stop_minutes: float = 15
    speed: float = 55
    days_early: int = 0
    currency: str = ""


def blank_start() -> Tables:
    """What the firm's files are imported into. It has the depot already, since a tariff starts there."""
    settings: dict[str, Cell] = {"Format version": 2, "Unlimited stock": "yes", "Whole orders": "yes"}
    return make_tables(
        {
            "Settings": [{"Setting": name, "Value": value} for name, value in settings.items()],
            "Sites": [{"Site": DEPOT, "Type": "warehouse"}],
        }
    )


def due_dates(tables: Tables) -> list[date]:
    return sorted({cell for cell in tables["Demand"].values("Period") if isinstance(cell, date)})


def first_day(tables: Tables, today: date) -> date | None:
    """Today, if the orders are those of these days; otherwise the day of the first."""
    days = due_dates(tables)
    return None if not days else today if days[0] <= today <= days[-1] else days[0]


def room_measure(tables: Tables) -> str:
    """What a van's room is counted in, given what is known of the products."""
    measures = {"Units per pallet": PALLETS, "Volume": VOLUME, "Weight": WEIGHT_ONLY}
    return next((measure for column, measure in measures.items() if any(tables["Products"].values(column))), UNITS)


def ordered_sizes(tables: Tables) -> dict[str, Size]:
    """Of each product in Demand, by its name key."""
    products, measure, sizes = tables["Products"], room_measure(tables), {}
    rows = {name_key(row[0]): dict(zip(products.columns, row, strict=True)) for row in products.rows}
    for key in set(map(name_key, tables["Demand"].values("Product"))):
        row = rows.get(key, {})
        room = 1 / per if (per := _number(row.get("Units per pallet"))) else _number(row.get("Volume"))
        sizes[key] = Size(1 if measure == UNITS else room, _number(row.get("Weight")))
    return sizes


def usual_vans(tables: Tables) -> Vans:
    """A guess for the planner to correct: three that can carry the busiest day between them."""
    sizes, measure = ordered_sizes(tables), room_measure(tables)
    room, weight = Counter[Cell](), Counter[Cell]()
    for _, product, due, quantity, *_ in tables["Demand"].rows:
        size, units = sizes[name_key(product)], _number(quantity)
        room[due] += math.ceil(1000 * units * size.room)
        weight[due] += math.ceil(1000 * units * size.weight)
    most_room, most_weight = (max(each.values(), default=0) / 1000 / Vans.count for each in (room, weight))
    return Vans(room=Vans.room if measure == PALLETS else _round_up(most_room), payload=_round_up(most_weight))


def with_firm(tables: Tables, firm: Firm) -> Tables:
    """`tables` are `blank_start` with the files imported."""
    tables, days = copy_tables(tables), due_dates(tables)
    worked = {day.weekday() for day in (*days, firm.first_day) if day}
    closed = ", ".join(name for weekday, name in _WEEKEND.items() if days and weekday not in worked)
    depot = {"Name": firm.name, "Town": firm.town, "Postcode": firm.postcode, "Closed weekdays": closed}
    _fill(tables["Sites"], DEPOT, depot | {"Opens": firm.opens})
    for vans in firm.vans:
        sizes = {"Volume capacity": vans.room or None, "Weight capacity": vans.payload or None}
        tables["Vehicles"].append({"Vehicle": vans.name, **sizes})
        costs = {"Trip cost": vans.trip_cost, "Cost per km": vans.km_cost}
        limits = {"Max hours": firm.hours, "Speed": firm.speed, "Max trips": vans.count}
        tables["Rounds"].append({"Base": DEPOT, "Vehicle": vans.name, **costs, **limits})
    late = _price_of_a_day(tables, firm)
    settings: dict[str, Cell] = {
        "Name": firm.name,
        "Currency": firm.currency,
        "Start date": firm.first_day,
        "Periods": (firm.first_day and days and max(LEAST_DAYS, (days[-1] - firm.first_day).days + 1)) or None,
        "Stop minutes": firm.stop_minutes,
        "Early window": firm.days_early,
        "Outside window penalty": late,
        "Unmet penalty": late * _NEVER_IN_DAYS,
    }
    for name, value in settings.items():
        _fill(tables["Settings"], name, {"Value": value})
    return with_version(tables)


def with_usual_sizes(tables: Tables, names: Iterable[Cell]) -> tuple[Tables, str]:
    """Gives each named product without a size the middle one of the others, or a case would count as a pallet."""
    products = tables["Products"].copy()
    columns = [products.columns.index(name) for name in ("Volume", "Units per pallet", "Weight")]
    known = {at: sizes for at in columns if (sizes := [size for row in products.rows if (size := _number(row[at]))])}
    if columns[1] in known:
        known.pop(columns[0], None)
    ordered = set(map(name_key, names))
    deciding = columns[:2] if known.keys() & set(columns[:2]) else columns
    bare = [row for row in products.rows if name_key(row[0]) in ordered and all(row[at] is None for at in deciding)]
    if not bare or not known:
        return tables, ""
    for at, sizes in known.items():
        middle = median(sizes)
        for row in (row for row in bare if row[at] is None):
            row[at] = middle
    listed = ", ".join(quoted(row[0]) for row in bare[:5]) + f" and {len(bare) - 5:,} more" * (len(bare) > 5)
    return tables | {"Products": products}, f"No size is known for {listed}, so a usual one is taken. Check Products."


def _price_of_a_day(tables: Tables, firm: Firm) -> float:
    """For one unit: so much that the smallest order is worth a van of its own. Only what cannot be helped is late."""
    units = Counter[tuple[str, str]]()
    for retailer, _, due, quantity, *_ in tables["Demand"].rows:
        units[text_of(retailer), text_of(due)] += math.ceil(_number(quantity))
    dearest = max((vans.trip_cost + vans.km_cost * firm.speed * firm.hours for vans in firm.vans), default=0)
    return _round_up(max(dearest, 1) / min((+units).values(), default=1))


def _fill(table: Table, name: str, cells: Mapping[str, Cell]) -> None:
    given = {column: cell for column, cell in cells.items() if cell not in (None, "")}
    row = next((row for row in table.rows if label_key(row[0]) == label_key(name)), None)
    if row is None and given:
        table.append({table.columns[0]: name, **given})
    elif row is not None:
        for column, cell in given.items():
            row[table.columns.index(column)] = cell


def _number(cell: Cell) -> float:
    return cell if isinstance(cell, int | float) else 0


def _round_up(amount: float) -> float:
    """To one leading digit, and a little more."""
    if amount <= 0:
        return 0
    step = 10 ** math.floor(math.log10(amount))
    return round((math.floor(amount / step) + 1) * step, 12)
