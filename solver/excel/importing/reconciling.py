"""The account of an import: every row read is either taken or left out for a reason."""

from collections import Counter
from dataclasses import dataclass, field

from solver.excel.importing.matching import ADD, REPLACE, Matching
from solver.excel.importing.merging import CHANGED, GONE, NEW, Change
from solver.excel.importing.statuses import Status
from solver.scenario.digits import count
from solver.scenario.names import quoted


@dataclass
class Reconciliation:
    table: str
    taken: int = 0
    left_out: dict[str, list[int]] = field(default_factory=dict)  # the file's row numbers, by reason
    statuses: list[Status] = field(default_factory=list)
    quantity_before: float | None = None  # in the table, if it counts goods
    quantity_after: float | None = None
    changes: list[Change] = field(default_factory=list)
    unchanged: int = 0
    unused: list[str] = field(default_factory=list)  # the headers of the file's columns that play no part
    taken_off: float = 0  # units that the export lists, though they have left
    lifted_locks: list[str] = field(default_factory=list)  # a sentence on each order whose lock gave way
    uncovered: list[str] | None = None  # of an import into Rates: the retailers to which the carrier has no rate

    @property
    def read(self) -> int:
        return self.taken + sum(map(len, self.left_out.values()))

    def rows_line(self) -> str:
        return f"{count(self.read, 'row')} read: {self.taken:,} taken, {self.read - self.taken:,} left out."

    def changes_line(self) -> str:
        kinds = Counter(change.kind for change in self.changes)
        parts = [f"{kinds[kind]:,} {kind}" for kind in (NEW, CHANGED, GONE) if kinds[kind]]
        if not parts:
            return f"Nothing changes in {self.table}."
        parts += [f"{self.unchanged:,} as before"] * bool(self.unchanged)
        return f"{'Orders' if self.table == 'Demand' else f'Rows of {self.table}'}: {', '.join(parts)}."

    def quantity_line(self) -> str:
        if self.quantity_before is None:
            return ""
        gone = f"Taken off, as they have left already: {self.taken_off:,} units. " * bool(self.taken_off)
        return f"{gone}Total quantity in {self.table}: {self.quantity_before:,} before, {self.quantity_after:,} after."

    def unused_line(self, most: int = 40) -> str:
        more = f" and {len(self.unused) - most:,} more" * (len(self.unused) > most)
        return f"Columns not used: {', '.join(map(quoted, self.unused[:most]))}{more}." if self.unused else ""

    def cover_line(self, most: int = 5) -> str:
        if not self.uncovered:
            return "" if self.uncovered is None else "Every retailer has a rate."
        more = " and more" * (len(self.uncovered) > most)
        return f"No rate covers {count(len(self.uncovered), 'retailer')}: {', '.join(self.uncovered[:most])}{more}."

    def lines(self, most_new: int = 10) -> list[str]:
        """The whole account. All that is changed or gone is listed."""
        lines = [*filter(None, [self.unused_line()]), self.rows_line()]
        lines += [f"  Left out, {why}: {len(rows):,} ({row_list(rows)})" for why, rows in self.left_out.items()]
        for header in dict.fromkeys(status.header for status in self.statuses):
            values = (
                f"{quoted(each.value) if each.value else 'blank'} {each.rows:,}{'' if each.is_taken else ' (left out)'}"
                for each in self.statuses
                if each.header == header
            )
            lines.append(f"{header}: {', '.join(values)}")
        if self.taken:
            new = [change for change in self.changes if change.kind == NEW]
            listed = new[:most_new] + [change for change in self.changes if change.kind != NEW]
            lines.append(self.changes_line())
            lines += [f"  {change.kind.capitalize()}: {change.name} ({change.detail})" for change in listed]
            lines += filter(None, [self.quantity_line(), self.cover_line(len(self.uncovered or ()))])
        return lines + self.lifted_locks


def row_list(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:8]))}{' and more' * (len(numbers) > 8)}"


def describe(matching: Matching) -> list[str]:
    """The matching, a line for each column."""
    sources = {name: f"{quoted(text)} in all rows" for name, text in matching.constants.items() if text}
    sources |= {name: quoted(header) for name, header in matching.columns.items()}
    for name, header in matching.otherwise.items():
        sources[name] = f"{sources.get(name)}, or where that is blank {quoted(header)}"
    for word, header in zip(("less", "less", "times", "divided by"), matching.operands, strict=True):
        if header and "Quantity" in sources:
            sources["Quantity"] += f", {word} {quoted(header)}"
    for table, columns in (("site", matching.site_columns), ("product", matching.product_columns)):
        new = {name: header for name, header in columns.items() if name != "Note" and matching.add_names}
        sources |= {f"{name} of a new {table}": quoted(header) for name, header in new.items()}
    if "Note" in matching.site_columns:
        sources["Note for the driver"] = quoted(matching.site_columns["Note"])
    how = {REPLACE: "in place of its rows", ADD: "added to its rows"}.get(matching.mode, "as an update")
    if matching.table == "Demand" and matching.mode not in (REPLACE, ADD):
        how = "as the whole order book" if matching.whole_book else "as new and changed orders"
    return [f"Into {matching.table}, {how}:", *(f"  {name}: {source}" for name, source in sources.items())]
