"""Products' weights and volumes, brought into one unit."""

from dataclasses import replace
from itertools import dropwhile

from solver.excel.importing import evidence
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Matching
from solver.excel.wording import read_header, unit_of, words_of
from solver.scenario.names import quoted, text_of
from solver.scenario.numerals import plain_number
from solver.scenario.tables import BadCell, Cell

# In kg and in cubic metres.
SIZES = {
    "Weight": {"kg": 1, "g": 1e-3, "t": 1e3, "lb": 0.45359237, "oz": 0.45359237 / 16},
    "Volume": {"m3": 1, "l": 1e-3, "dm3": 1e-3, "ml": 1e-6, "cm3": 1e-6, "ft3": 0.3048**3},
}


def with_units(export: Export, matching: Matching) -> Matching:
    units = {}
    for column in SIZES.keys() & matching.columns.keys():
        own = matching.columns[column]
        holding = [
            header
            for header in export.headers[:300]
            if read_header(header).has("unit") and read_header(header).has(column.lower()) and header != own
            and not _are_figures(export, header)
        ]  # fmt: skip
        # SAP puts the net weight between the gross weight and their unit.
        later = export.headers[export.position(own) + 1 :][:3]
        beside = list(
            dropwhile(lambda header: read_header(header).has("weight") and _are_figures(export, header), later)
        )[:1]
        holding += [h for h in beside if (s := export.sample(h)) and all(unit_of(c) in SIZES[column] for c in s)]
        if _unit_in(own, column) not in (None, next(iter(SIZES[column]))):
            units[column] = own
        elif holding:
            units[column] = holding[0]
    return replace(matching, units=units)


def _are_figures(export: Export, header: str) -> bool:
    return evidence.are_counts(export.sample(header))


def _unit_in(header: str, column: str) -> str | None:
    return next((unit for word in words_of(header) if (unit := unit_of(word)) in SIZES[column]), None)


def in_one_unit(column: str, cells: list[Cell], units: list[Cell] | str) -> tuple[list[Cell], str]:
    """The sizes, converted if their units differ or are grams, and a warning that names their unit."""
    sizes = SIZES[column]
    spelt = [_unit_in(units, column)] * len(cells) if isinstance(units, str) else units
    known = {cell: unit_of(cell) for cell in set(spelt)}
    used = {known[unit] or unit for unit, cell in zip(spelt, cells, strict=True) if cell}
    if len(used) < 2 and used != {"g"}:
        is_usual = used <= {None, next(iter(sizes))}
        return cells, "" if is_usual else _in_unit(f"{column} is", text_of(used.pop()))
    target = "lb" if used <= {"lb", "oz"} else next(iter(sizes))

    def converted(cell: Cell, unit: Cell) -> Cell:
        if not cell or not isinstance(cell, int | float):
            return cell
        if (name := known[unit]) in sizes and name:
            return plain_number(float(f"{cell * sizes[name] / sizes[target]:.12g}"))
        return BadCell(f"{cell} {unit or ''}", f"The units differ, and {quoted(unit)} cannot be converted to {target}.")

    return list(map(converted, cells, spelt)), _in_unit(f"{column} was converted, and is", target)


def _in_unit(subject: str, unit: str) -> str:
    return f"{subject} in {unit}. The other products' sizes and the vehicles' capacities must be in {unit} too."
