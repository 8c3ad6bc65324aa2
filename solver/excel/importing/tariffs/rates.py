"""A carrier's tariff as an export with the columns of Rates."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise

from solver.excel.formats.grid import Book, Grid
from solver.excel.importing.evidence import number_in
from solver.excel.importing.export import Export
from solver.excel.importing.tariffs.bands import KG, PALLET, Band, closed, per_in, unit_in
from solver.excel.importing.tariffs.matrix import Entry, Matrix, Zone, find_matrix
from solver.excel.importing.tariffs.postcodes import are_postcodes, areas_in, exception_in
from solver.excel.layout import is_blank
from solver.excel.wording import tariff_meanings
from solver.scenario.names import label_key, quoted, text_of
from solver.scenario.numerals import number_readings, plain_number
from solver.scenario.problems import Problem
from solver.scenario.tables import BadCell, Cell

HEADERS = ("Zone", "From", "To", "Up to", "Price", "Rate", "Minimum", "Transit")
PER_KG, PER_100_KG = "Rate", "Rate, if the amounts are per 100 kg"
SERVICE = "Service"
_DEAR_FOR_A_KG = 5
_PLACE = ("origin", "area", "postcode", "first postcode")


def tariff_of(grid: Grid, book: Book, zones: Collection[str] = (), period_days: int = 1) -> Export | None:
    """`zones` are the label keys of those that the scenario's sites are in."""
    matrix = find_matrix(grid)
    return _Tariff(grid, book, matrix, zones, period_days).export if matrix else None


class _Tariff:
    def __init__(self, grid: Grid, book: Book, matrix: Matrix, zones: Collection[str], period_days: int) -> None:
        self.matrix, self.known_zones, self.period_days = matrix, zones, period_days
        self.export = Export(grid.name.strip(), list(HEADERS), [], [], [""] * len(HEADERS), separator=grid.separator)
        rest = [
            [
                cell
                for at, cell in enumerate(cells)
                if not is_blank(cell) and (each is not grid or (row, at) not in matrix.used)
            ]
            for each in book.grids.values()
            for row, cells in enumerate(each.rows[:5000])
        ]
        self.keys = _zone_keys(filter(None, rest), {_zone_key(zone.labels.get("area")) for zone in matrix.zones} - {""})
        self.notes = [" ".join(map(text_of, cells)) for cells in rest[: len(book.grids) * 5000] if cells][:60]
        self.export.title = " ".join(self.notes)
        bands = [band for zone in matrix.zones for band in zone.bands]
        self.unit = (
            next((band.unit for band in bands if band.unit), "")
            or unit_in(matrix.heading)
            or unit_in(self.export.title)
            or KG
        )
        texts = {entry.cell for zone in matrix.zones for entry in zone.amounts if isinstance(entry.cell, str)}
        self.marks = {mark for found in map(number_readings, texts) if len(found) == 1 for mark in found}
        self.per = self._per()
        self.digits = max((len(text_of(zone.labels.get("postcode"))) for zone in matrix.zones), default=0)
        # Blocks that price the same places and sizes are alternatives, and otherwise parts of one tariff.
        prices = {(tuple(z.labels.get(name) for name in _PLACE), z.bands[0], z.service) for z in matrix.zones}
        self.has_services = len({each[:2] for each in prices}) < len(prices)
        if self.has_services:
            self.export.headers.append(SERVICE)
            self.export.letters.append("")
        for zone in matrix.zones:
            self._add(zone)
            book.expect(len(self.export.rows) * len(HEADERS))
        self._finish()

    def _say(self, message: str, entry: Entry | None = None, is_error: bool = False) -> None:
        if all(message != problem.message for problem in self.export.problems[-50:]):
            sheet = self.export.sheet
            self.export.problems.append(Problem(message, f"{sheet}!{entry.place}" if entry else sheet, is_error))

    def _per(self) -> float:
        """The size that the amounts are for; 0 for the consignment. Amounts that fall with the size are rates."""
        mark, steps = min(self.marks, default="."), []
        for zone in self.matrix.zones:
            amounts = (
                number_in(entry.cell, mark)
                for band, entry in zip(zone.bands, zone.amounts, strict=True)
                if not band.per
            )
            steps += [later - earlier for earlier, later in pairwise(filter(None, amounts))]
        has_own = any(band.per for zone in self.matrix.zones for band in zone.bands)
        stated = (not has_own and per_in(self.matrix.heading)) or next(
            (
                per
                for note in self.notes
                if (per := per_in(note)) and not tariff_meanings(note) & {"surcharge", "extra"}
            ),
            0,
        )
        self.is_per_assumed = False
        if sum(step > 0 for step in steps) > sum(step < 0 for step in steps):
            return 0
        if not stated and any(step < 0 for step in steps):
            self.is_per_assumed = True
            self._say("The amounts fall as the size grows, so they were read as rates, and not as prices.")
            return 1
        return stated

    def _amount(self, cell: Cell, factor: float = 1) -> Cell:
        """None where the carrier gives no price, as in `on request`."""
        if isinstance(cell, str):
            if not any(map(str.isdigit, cell)):
                return None
            found = number_readings(re.sub(r"(?i)\s*(?:/|per\b|pro\b|je\b).*", "", cell))
            values = {found[mark] for mark in self.marks & found.keys()} or set(found.values())
            if len(values) != 1:
                return (
                    cell if factor == 1 else BadCell(cell, f"{quoted(cell)} is no clear amount. Enter it as a number.")
                )
            cell = values.pop()
        if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e15:
            return plain_number(round(cell * factor, 9)) or None  # nobody carries for nothing: 0 is "not served"
        return cell

    def _prices(self, zone: Zone) -> Iterator[tuple[Entry, float, Cell, Cell]]:
        """The cell, Up to, Price and Rate of each band."""
        below, price_below = 0.0, None
        for own, band, entry in zip(zone.bands, closed(zone.bands, self.unit), zone.amounts, strict=True):
            top, per = band.high or 0, band.per or (isinstance(entry.cell, str) and per_in(entry.cell)) or self.per
            if self._amount(entry.cell) is None:
                self._say("Cells without an amount make no rate. The next band that has one holds instead.", entry)
                continue
            if own.high is None and own is zone.bands[-1]:
                self._say(
                    f"The last band has no end, so it was given one: {top:,} {self.unit}{'s' * (self.unit == PALLET)}.",
                    entry,
                )
            if band.is_extra:
                yield from self._extra(entry, band, below, price_below)
            elif per and self.unit == PALLET and top >= 1:
                # A Rate would let one pallet go at the rate for two, so each count gets its own price.
                for count in range(math.floor(below) + 1, min(math.floor(top), 100) + 1):
                    yield entry, count, self._amount(entry.cell, count / per), None
            elif per and self.unit == KG:
                yield entry, top, None, self._amount(entry.cell, 1 / per)
            else:
                yield entry, top, self._amount(entry.cell), None
            below, price_below = top, self._amount(entry.cell, top / per if per else 1)

    def _extra(self, entry: Entry, band: Band, below: float, price: Cell) -> Iterator[tuple[Entry, float, Cell, Cell]]:
        rate, top = self._amount(entry.cell, 1 / band.per), band.high or 0
        if isinstance(rate, int | float) and isinstance(price, int | float) and self.unit == PALLET:
            for count in range(math.floor(below) + 1, math.floor(top) + 1):
                yield entry, count, plain_number(round(price + rate * (count - below), 9)), None
        elif isinstance(rate, int | float) and isinstance(price, int | float) and price >= rate * below:
            yield entry, top, plain_number(round(price - rate * below, 9)), rate
        else:
            self._say("Rates cannot state this charge for what goes beyond the last band, so it is left out.", entry)

    def _areas(self, zone: Zone) -> list[str]:
        labels, entry = zone.labels, zone.amounts[0]
        name, codes = text_of(labels.get("area")), labels.get("postcode")
        if "first postcode" in labels:
            codes = _range(labels["first postcode"], labels.get("last postcode", codes or labels["first postcode"]))
        elif isinstance(codes, int) and self.digits in (2, 5):  # a spreadsheet has made 1 of 01
            codes = str(codes).zfill(self.digits)
        elif codes is None:
            codes = labels.get("last postcode")
        elif named := re.fullmatch(r"(\d{2,5})[ :–-]+[^\W\d]\D{2,}", text_of(codes)):  # 01 - Ain
            codes = codes if exception_in(codes) else named[1]
        inside = re.fullmatch(r"[^:(\n]+[:(\n]\s*([^)]+)\)?", name)
        if codes is None and inside and are_postcodes(inside[1]):
            codes = inside[1]
        if left_out := exception_in(codes):
            self._say(f"Rates cannot state {quoted(left_out)}. Give those postcodes rates of their own.", entry)
        if codes is not None:
            return areas_in(codes)
        if label_key(name) in self.known_zones:
            return [name]
        if _zone_key(name) in self.keys:
            return self.keys[_zone_key(name)]
        if len(name) < 3 and name.isalnum() and not name.startswith("0"):  # as To it would be the start of a postcode
            return [f"Zone {name}"]
        return areas_in(name)

    def _add(self, zone: Zone) -> None:
        export, labels, prices = self.export, zone.labels, list(self._prices(zone))
        days = _days_in(text_of(labels["transit"])) if "transit" in labels else self._stated_days(zone)
        if days is None and "transit" in labels:
            self._say(f"{quoted(labels['transit'])} is no number of days, so Transit is left blank.", zone.amounts[0])
        transit = None if days is None else days // self.period_days
        for origin in areas_in(labels["origin"]) if "origin" in labels else [None]:
            for area in self._areas(zone):
                for entry, top, price, rate in prices:
                    export.places |= {(len(export.rows), header): entry.place for header in ("Price", "Rate", "To")}
                    minimum = self._amount(labels.get("minimum"))
                    export.rows.append([labels.get("area"), origin, area, top, price, rate, minimum, transit])
                    export.rows[-1] += [zone.service] * self.has_services
                    export.row_numbers.append(entry.row + 1)

    def _stated_days(self, zone: Zone) -> int | None:
        notes = [zone.service] if self.has_services else self.notes
        found = {note: days for note in notes if "transit" in tariff_meanings(note) and (days := _days_in(note, True))}
        if len(set(found.values())) != 1:
            return None
        note, days = next(iter(found.items()))
        if not self.has_services:
            self._say(f"Transit was taken from {quoted(note)}: {days} day{'s' * (days > 1)}.")
        return days

    def _finish(self) -> None:
        export = self.export
        export.terms["Charged by"] = "weight" if self.unit == KG else "volume"
        if self.unit == PALLET and all(isinstance(row[3], int) for row in export.rows):
            export.terms["Round up to"] = 1
        shares = {share for note in self.notes for share in _surcharges(note)}
        if len(shares) == 1:
            export.terms["Surcharge"] = shares.pop()
        for note in self.notes:
            is_charge = (
                re.search(r"[£€$%]|\d ?(?:EUR|GBP|USD|CHF|kg)", note) and re.search(r"\d", note) and not per_in(note)
            )
            if is_charge and not ("Surcharge" in export.terms and any(_surcharges(note))):
                self._say(f"This is not in the rates: {quoted(note)}. If it applies, add it to Rates or Vehicles.")
        for entry in self.matrix.unread:
            self._say(f"{quoted(entry.cell)} is no band that Freightplan knows, and is left out.", entry)
        rates = [row[5] for row in export.rows if isinstance(row[5], int | float)]
        if self.is_per_assumed and rates and max(rates) > _DEAR_FOR_A_KG:
            export.headers.append(PER_100_KG)
            export.letters.append("")
            for row in export.rows:
                row.append(self._amount(row[5], 0.01))


def _range(first: Cell, last: Cell) -> str:
    end = text_of(last)
    return f"{text_of(first).zfill(len(end) * end.isdigit())}-{end}"


def _zone_key(cell: Cell) -> str:
    """Equal for `Zone 1`, `Z1` and `1`."""
    return re.sub(r"^(?:zon[ea]|z(?=\d))", "", label_key(cell))


def _zone_keys(rows: Iterable[list[Cell]], zones: set[str]) -> dict[str, list[str]]:
    """The postcodes of each zone, from a list beside the prices or on another sheet, whichever way round it is."""
    keys: dict[str, list[str]] = {}
    side: int | None = None
    ends: list[int] = []  # the columns of a range's first and last postcode
    for cells in rows:
        cells = cells if len(cells) > 1 else list(re.split(r"\s*[:=]\s*", text_of(cells[0]), maxsplit=1))
        heads = [tariff_meanings(text_of(cell)) for cell in cells[:6]]
        has_figures = any(sign.isdigit() for cell in cells[:6] for sign in text_of(cell))
        if {"area"} in heads and any("postcode" in head for head in heads) and not has_figures:
            side = heads.index(frozenset({"area"}))
            ends = [at for at, head in enumerate(heads) if head & {"from", "to"}]
            continue
        if len(ends) == 2 and len(cells) > max(*ends, side or 0) and side is not None:
            cells = [*[None] * side, cells[side], _range(cells[ends[0]], cells[ends[1]])]
        places = [at for at, cell in enumerate(cells[:6]) if _zone_key(cell) in zones and side in (None, at)]
        if places and (lists := [cell for at, cell in enumerate(cells) if at != places[0] and are_postcodes(cell)]):
            keys.setdefault(_zone_key(cells[places[0]]), []).extend(area for cell in lists for area in areas_in(cell))
    return keys


def _days_in(text: str, needs_word: bool = False) -> int | None:
    """The longer, of a range."""
    if "next_day" in tariff_meanings(text):
        return 1
    if match := re.search(r"(?i)\b(24|48|72|96) ?(?:h|hrs?|hours?|std|stunden|heures|horas|ore|uur)\b", text):
        return int(match[1]) // 24
    match = None if needs_word else re.fullmatch(r"\D*(?:\d\d? ?[-–/] ?)?(\d\d?)\D*", text)
    return int(match[1]) if match else None


def _surcharges(note: str) -> Iterator[float]:
    for sentence in re.split(r"[.;] ", note):
        meanings, match = tariff_meanings(sentence), re.search(r"(\d{1,2}(?:[.,]\d+)?) ?%", sentence)
        if match and "fuel" in meanings and "included" not in meanings:
            yield round(float(match[1].replace(",", ".")) / 100, 6)
