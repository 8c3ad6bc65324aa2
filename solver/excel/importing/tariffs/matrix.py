"""Finds the prices on a carrier's sheet: zones down or across, or a row for each price."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from solver.excel.formats.grid import Grid
from solver.excel.importing.evidence import number_in
from solver.excel.importing.tariffs.bands import Band, ascend, band_in, unit_in
from solver.excel.importing.tariffs.postcodes import are_postcodes
from solver.excel.layout import is_blank
from solver.excel.wording import tariff_meanings
from solver.scenario.names import text_of
from solver.scenario.tables import Cell, column_letter

_WIDEST, _HEADER_WITHIN = 400, 60


@dataclass(frozen=True)
class Entry:
    cell: Cell
    row: int
    column: int

    @property
    def place(self) -> str:
        return f"{column_letter(self.column)}{self.row + 1}"


@dataclass
class Zone:
    """One line of prices."""

    bands: list[Band]
    amounts: list[Entry]
    labels: dict[str, Cell] = field(default_factory=dict)  # by what they are: area, postcode, origin, minimum, transit
    service: str = ""  # what stands above its block of prices, such as Next day


@dataclass
class Matrix:
    zones: list[Zone]
    heading: str  # the words beside and above the bands
    used: set[tuple[int, int]]  # the cells that are accounted for
    unread: list[Entry] = field(default_factory=list)  # the heads of further lines of prices


Lines = list[list[Entry]]


def find_matrix(grid: Grid) -> Matrix | None:
    width = min(max(map(len, grid.rows), default=0), _WIDEST)
    top = [cell for cells in grid.rows[:_HEADER_WITHIN] for cell in cells[:width] if isinstance(cell, str)]
    meanings = set[str]().union(*(tariff_meanings(re.sub(r"\d+", " ", cell)) for cell in set(top)))
    if "goods" in meanings or not meanings & {"pallet", "kg", "tonne", "half"} or len(grid.rows) * width > 1_000_000:
        return None
    lines = [
        [Entry(None if is_blank(cell := grid.cell(row, at)) else cell, row, at) for at in range(width)]
        for row in range(len(grid.rows))
    ]
    turned = [list(column) for column in zip(*lines, strict=True)]
    if listed := _listed(lines):
        return listed
    for are_bare in (False, True):
        for view in (lines, turned):
            if matrix := _across(view, are_bare, view is turned):
                return matrix
    return None


def _role(head: str) -> str:
    meanings = tariff_meanings(head)
    if "postcode" in meanings and meanings & {"from", "to"} and "origin" not in meanings:
        return "first postcode" if "from" in meanings else "last postcode"
    if meanings == {"from"}:
        return "origin"
    roles = ("origin", "postcode", "minimum", "transit", "area")
    return next((role for role in roles if role in meanings), "area" if meanings == {"to"} else "")


def _bands(line: list[Entry], are_bare: bool) -> dict[int, Band]:
    found = {at: band for at, entry in enumerate(line) if (band := band_in(entry.cell))}
    if are_bare and len(found) > 2:  # the numbers under a later head, such as Postcode, are another list's
        heads = (at for at in range(min(found), max(found)) if at not in found and _role(text_of(line[at].cell)))
        end = next((at for at in heads if line[at - 1].cell is None), len(line))
        found = {at: band for at, band in found.items() if at < end}
    bare = [band.is_bare for band in found.values()]
    if not any(bare) and not ascend(list(found.values())):
        found = dict(reversed(found.items()))
    if len(found) < 2 or not ascend(list(found.values())):
        runs = [] if are_bare or any(bare) else _runs(dict(sorted(found.items())))
        return dict(sorted(found.items())) if len(runs) > 1 and min(map(len, runs)) > 1 else {}
    if are_bare:
        return found if all(bare[:-1]) else {}
    return found if 2 * sum(bare) < len(bare) and not all(_is_postal(line[at].cell) for at in found) else {}


def _runs(bands: dict[int, Band]) -> list[list[int]]:
    """The columns of each block of prices, where several stand side by side and each starts with the same band."""
    runs: list[list[int]] = []
    for at, band in bands.items():
        if not runs or band == bands[runs[0][0]]:
            runs.append([])
        runs[-1].append(at)
    return runs if all(ascend([bands[at] for at in run]) for run in runs) else []


def _service(lines: Lines, top: int, first: int) -> str:
    """The name of the block of prices whose first band is here: the nearest words above it, or else its place."""
    above = lines[top - 1] if top else []
    texts = [text_of(entry.cell) for entry in above[: first + 1] if entry.cell is not None]
    is_named = texts and all(number_in(entry.cell) is None for entry in above)
    return texts[-1] if is_named else f"The prices at {lines[top][first].place}"


def _is_postal(cell: Cell) -> bool:
    """A range of postcodes has ends of one length, as 01-09 has. Bands soon outgrow that."""
    lengths = set(map(len, re.findall(r"\d+", text_of(cell))))
    return are_postcodes(cell) and not unit_in(cell) and len(lengths) == 1 and lengths != {1}


def _across(lines: Lines, are_bare: bool, is_turned: bool) -> Matrix | None:
    """With the bands along one of these lines, and a zone in each line after it."""
    firsts = (
        at
        for at, line in enumerate(lines[:_HEADER_WITHIN])
        if _bands(line, are_bare) or (are_bare and sum(number_in(entry.cell) is not None for entry in line) > 1)
    )
    top = next(firsts, None)
    if top is None or not (bands := _bands(line := lines[top], are_bare)):
        return None
    corner = " ".join(text_of(entry.cell) for entry in line[: min(bands)][-2:])
    # In `Zone \ Pallets` the first word is for the rows.
    rows_are_sizes = bool(unit_in(re.split(r"[\\/]", text_of(line[min(bands) - 1].cell))[0])) and min(bands) > 0
    if are_bare and rows_are_sizes != is_turned and not (is_turned and unit_in(corner)):
        return None
    if are_bare and "from" in tariff_meanings(corner):
        ends = _bands(lines[top + 1], True) if top + 1 < len(lines) else {}
        if ends and "to" in tariff_meanings(" ".join(text_of(e.cell) for e in lines[top + 1][: min(bands)][-2:])):
            bands = {at: replace(ends[at], low=b.high) if at in ends else Band(low=b.high) for at, b in bands.items()}
            top += 1
        else:
            bands = {at: Band(low=band.high) for at, band in bands.items()}
    above = [entry for before in lines[max(top - 1, 0) : top + 1] for entry in before]
    heading = " ".join(text_of(entry.cell) for entry in above if entry.cell is not None)
    matrix = Matrix(
        [], heading, {(entry.row, entry.column) for own in (line, lines[top]) for entry in map(own.__getitem__, bands)}
    )
    heads, blocks = _heads(lines, top, bands), _blocks(lines, top, bands)
    for row, later in enumerate(lines[top + 1 :], top + 1):
        if again := _bands(later, False) if any(isinstance(later[at].cell, str) for at in bands) else {}:
            bands, heads, blocks = again, _heads(lines, row, again), _blocks(lines, row, again)
            matrix.used.update((entry.row, entry.column) for entry in later)
        elif any(number_in(later[at].cell) is not None for at in bands) and not _is_zone_key(later, bands):
            labels = _labels(later, heads, bands, matrix)
            if labels.keys() & {"area", "postcode", "first postcode"}:
                for service, run in blocks:
                    matrix.zones.append(Zone([bands[at] for at in run], [later[at] for at in run], labels, service))
                matrix.used.update((later[at].row, later[at].column) for at in bands)
    return matrix if matrix.zones else None


def _heads(lines: Lines, top: int, bands: dict[int, Band]) -> list[str]:
    """Where the bands stand under a word such as Pallets, the other heads are beside that word."""
    is_alone = top > 0 and all(entry.cell is None for entry in lines[top][: min(bands)])
    return [text_of(entry.cell) for entry in (*lines[top - is_alone][: min(bands)], *lines[top][min(bands) :])]


def _blocks(lines: Lines, top: int, bands: dict[int, Band]) -> list[tuple[str, list[int]]]:
    return [(_service(lines, top, min(run)), run) for run in _runs(bands) or [list(bands)]]


def _is_zone_key(line: list[Entry], bands: dict[int, Band]) -> bool:
    """Below the prices, a short line may say which postcodes a zone has."""
    filled = [entry for entry in line if entry.cell is not None]
    return len(bands) > 2 and len(filled) == 2 and line[max(bands)].cell is None and isinstance(filled[1].cell, int)


def _labels(line: list[Entry], heads: list[str], bands: dict[int, Band], matrix: Matrix) -> dict[str, Cell]:
    labels: dict[str, Cell] = {}
    unnamed = []
    for at, entry in enumerate(line):
        if at in bands or entry.cell is None:
            continue
        if at > max(bands) and _role(text_of(entry.cell)) in ("first postcode", "last postcode"):
            break  # the header of a list of the zones' postcodes
        if (role := _role(heads[at])) and role not in labels:
            labels[role] = entry.cell
        elif at < min(bands):
            unnamed.append(entry.cell)
        elif heads[at] and number_in(entry.cell) is not None:
            matrix.unread.append(replace(entry, cell=heads[at]))
        else:
            continue
        matrix.used.add((entry.row, entry.column))
    for cell in reversed(unnamed[-3:]):
        is_list = are_postcodes(cell) and (len(text_of(cell)) > 1 or len(unnamed) > 1)
        labels.setdefault("postcode" if is_list else "area", cell)
    return labels


def _listed(lines: Lines) -> Matrix | None:
    """A row for each zone and band, with one column of prices."""
    for top, line in enumerate(lines[:_HEADER_WITHIN]):
        heads = [text_of(entry.cell) for entry in line]
        meanings = [tariff_meanings(head) for head in heads]
        prices = [at for at, found in enumerate(meanings) if "price" in found and not found & {"minimum", "area"}]
        sizes = [
            at for at, head in enumerate(heads) if unit_in(head) and at not in prices and not re.search(r"\d", head)
        ]
        roles = {role: at for at, head in enumerate(heads) if at not in prices + sizes and (role := _role(head))}
        if len(prices) == 1 and sizes and roles.keys() & {"area", "postcode", "first postcode"}:
            zones: dict[tuple[Cell, ...], Zone] = {}
            used = {(entry.row, entry.column) for entry in line}
            for later, band in _listed_bands(lines[top + 1 :], sizes, "from" in meanings[sizes[-1]]):
                labels = {role: later[at].cell for role, at in roles.items() if later[at].cell is not None}
                zone = zones.setdefault(tuple(v for k, v in labels.items() if k != "minimum"), Zone([], [], labels))
                zone.bands.append(band)
                zone.amounts.append(later[prices[0]])
                used.update((entry.row, entry.column) for entry in later)
            return Matrix(list(zones.values()), " ".join(heads), used) if zones else None
    return None


def _listed_bands(lines: Lines, sizes: list[int], are_starts: bool) -> Iterator[tuple[list[Entry], Band]]:
    for line in lines:
        first, last = band_in(line[sizes[0]].cell), band_in(line[sizes[-1]].cell)
        if last and not (are_starts and last.is_bare):
            yield line, last
        elif first:
            yield line, Band(low=first.high)
