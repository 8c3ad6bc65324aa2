"""The scenario's sites, products and vehicles behind an export's names, and the adding of those that are new."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from solver.excel.importing.matching import Matching
from solver.excel.wording import beside_total, read_header
from solver.scenario.names import label_key, name_key, nearest, quoted, split_stops, text_of
from solver.scenario.problems import Problem
from solver.scenario.rows import Names
from solver.scenario.schema import SHEETS, Column, Kind
from solver.scenario.tables import BadCell, Cell, Table, Tables

_SHOWN_BESIDE = {"Sites": "Name", "Products": "Description"}
_CODE_AND_NAME = re.compile(r"\[([^\]]+)\] (.+)|(\S*\d\S*)(?: -|:) (.+)|([A-Za-z]+-?\d+) (.+)")
_IN_BRACKETS = re.compile(r"(.+) \((.+)\)")
_ADVICE = {"Sites": "Check where they are", "Products": "Give them sizes", "Vehicles": "Check how it charges"}


class KnownNames:
    def __init__(self, tables: Tables, table: str, site_types: Iterable[str] = ()) -> None:
        self.names, own, types = Names(table), tables[table], set(site_types)
        beside = own.columns.index(_SHOWN_BESIDE[table]) if _SHOWN_BESIDE.get(table) in own.columns else 0
        self._likeness: dict[str, str | None] = {}  # None where two are alike
        self._stores = {name_key(row[0]) for row in own.rows if name_key(row[1]) == "warehouse"}
        self.of_other_types = {name_key(row[0]) for row in own.rows if types and name_key(row[1]) not in types}
        for row in own.rows:
            if (name := text_of(row[0])) and (not types or name_key(row[1]) in types):
                self.names.add(name)
                for key in {_loose(name), _loose(row[beside])} - {""}:
                    self._likeness[key] = name if self._likeness.get(key, name) == name else None

    def exactly(self, cell: Cell) -> str | None:
        found = self.names.find(cell)
        return self.names.spelt[found] if found >= 0 else None

    def has(self, cell: Cell) -> bool:
        """Whether it is a name, and not the total of one, as `C100 Total` is."""
        return bool(self.exactly(cell) or (self.find(cell) and not self.find(beside_total(cell) or None)))

    def find(self, cell: Cell) -> str | None:
        """Also by its Name or Description, without leading zeros, and in `[code] name` or `Parent : Child`."""
        if not self.names.spelt or cell is None or isinstance(cell, BadCell):
            return None
        if found := self.exactly(cell) or self._likeness.get(_loose(cell)):
            return found
        text = text_of(cell)[:200]
        both = _CODE_AND_NAME.fullmatch(text)
        parts = [part for part in both.groups() if part] if both else re.split(r" : |, ", text)[1:][-1:]
        if (bracketed := _IN_BRACKETS.fullmatch(text)) and not both:
            # `Tea (T10)` and `T10 (Tea)` are one product, but `North (Annex)` is not North.
            one, other = (self.exactly(part) or self._likeness.get(_loose(part)) for part in bracketed.groups())
            if other and (one == other or (one is None and self.exactly(bracketed[2]) and not bracketed[2].isalpha())):
                return other
        # An address starts with the name. A shelf, as in Depot/Stock/A3, is part of its warehouse.
        first = re.split(r"/| - ", text)[0]
        parts += text.splitlines()[: "\n" in text] + [first] * (name_key(first) in self._stores)
        return next(filter(None, (self.exactly(part) or self._likeness.get(_loose(part)) for part in parts)), None)


def _loose(cell: Cell) -> str:
    """Codes keep their signs, since A-11 and A1-1 are two."""
    text = name_key(cell)
    return text.lstrip("0") if text.isdigit() else text if any(map(str.isdigit, text)) else label_key(text)


@dataclass
class Named:
    """What became of the names that refer to one table."""

    table: Table
    new: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def take_names(
    taken: Table, defining: str, tables: Tables, matching: Matching, details: Mapping[str, list[Cell]]
) -> Named:
    """Spells the rows' names as the scenario does. `details` are by column of the defining table, and by row taken."""
    named, known = Named(tables[defining].copy()), KnownNames(tables, defining)
    new: dict[str, str] = {}
    for at, column in enumerate(SHEETS[taken.name].columns):
        is_own = taken.name == defining and at == 0
        if not is_own and (column.refers_to != defining or column.kind not in (Kind.NAME, Kind.STOPS)):
            continue
        first_rows = {row[at]: number for number, row in reversed(list(enumerate(taken.rows)))}
        spelt: dict[Cell, Cell] = {}
        for cell, number in sorted(first_rows.items(), key=lambda pair: pair[1]):
            if cell is None or isinstance(cell, BadCell):
                continue
            for name in split_stops(cell) if column.kind is Kind.STOPS else [cell]:
                found = known.exactly(name) if is_own or column.kind is Kind.STOPS else known.find(name)
                if found is None and name != "" and name_key(name) not in new and not is_own:
                    new[name_key(name)] = text_of(name)
                    cells = {own: values[number] for own, values in details.items()}
                    named.table.append(
                        cells | {named.table.columns[0]: text_of(name), "Type": site_type(column, matching)}
                    )
                if column.kind is Kind.NAME:
                    spelt[cell] = found or new.get(name_key(name), text_of(name))
        if loose := [cell for cell, name in spelt.items() if known.exactly(name) and not known.exactly(cell)]:
            more = f" So were {len(loose) - 1:,} more such names." * (len(loose) > 1)
            named.problems.append(_note(f"{quoted(loose[0])} was read as {quoted(spelt[loose[0]])}.{more}", defining))
        for row in taken.rows:
            row[at] = spelt.get(row[at], row[at])
        named.problems += _moved(taken, at, tables[defining], details)
    named.new = list(new.values())
    if new and matching.add_names:
        listed = ", ".join(map(quoted, named.new[:10])) + " and more" * (len(new) > 10)
        named.problems.append(_note(f"Added {len(new):,}: {listed}. {_ADVICE[defining]}.", defining))
        named.problems += _lookalikes(named.new, known.names.spelt, defining)
    else:
        named.table = tables[defining]
        if new and not known.names.spelt:  # the check leaves this to the empty table's own error
            named.problems.append(Problem(f"{defining} is empty. Add the names that the rows use.", defining))
    return named


def site_type(column: Column, matching: Matching) -> str | None:
    """That of a site which this column names for the first time."""
    if len(column.site_types) == 1:
        return column.site_types[0]
    header = read_header(matching.columns.get(column.name, ""))
    if column.kind is Kind.STOPS or column.name != "Site":
        return None
    if header.has("customer shop ship_to"):
        return "retailer"
    return "warehouse" if header.has("warehouse") or "Opening stock" in matching.columns else "retailer"


def _note(message: str, table: str) -> Problem:
    return Problem(message, table, False, table)


def _lookalikes(new: list[str], old: list[str], table: str) -> list[Problem]:
    """Shop 12 and Shop 13 are two. Two names that differ in a letter may be one."""
    pairs = ((name, nearest(name, old[:2000], 0.85)) for name in new[:20])
    return [
        _note(f"{quoted(name)} was added, and {quoted(meant)} is there too. If they are one, correct the name.", table)
        for name, meant in pairs
        if meant and re.findall(r"\d+", name) == re.findall(r"\d+", meant)
    ]


def _moved(taken: Table, at: int, sites: Table, details: Mapping[str, list[Cell]]) -> list[Problem]:
    """An order for another address must not go to the usual one unseen."""
    for column in ("Postcode", "Town", "Address"):
        if column not in details:
            continue
        usual = {name_key(row[0]): cell for row, cell in zip(sites.rows, sites.values(column), strict=True)}
        problems = []
        for site, cell in dict.fromkeys(zip((row[at] for row in taken.rows), details[column], strict=True)):
            if cell is not None and usual.get(name_key(site)) is None:
                usual[name_key(site)] = cell
            elif cell is not None and label_key(cell) != label_key(usual[name_key(site)]):
                message = (
                    f"{quoted(site)} has the {column} {quoted(usual[name_key(site)])}, but an order for it gives "
                    f"{quoted(cell)}. It goes to the first. Correct Sites, or add a site for the other address."
                )
                problems.append(_note(message, "Sites"))
        return problems[:20]
    return []
