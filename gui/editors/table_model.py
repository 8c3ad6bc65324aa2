"""A table as a list: one row on screen for each row of the sheet."""

from collections.abc import Iterable, Sequence

from gui.editors.edits import is_only_renamed, rename_everywhere, rename_lanes, renames, set_cells, takes_over_rates
from gui.editors.grid_model import Cells, GridModel
from solver.scenario.names import name_key
from solver.scenario.schema import SHEETS, Column, Kind


class TableModel(GridModel):
    def read(self) -> None:
        table = self.document.tables[self.name]
        known = SHEETS[self.name].columns
        note = self.tr("A column of your own: it is kept, and plays no part in planning")
        self.columns = [*known, *(Column(name, Kind.TEXT, note) for name in table.columns[len(known) :])]
        self.rows = table.rows
        newer = (at for at, column in enumerate(known) if column.since > 1 and at not in self.revealed)
        self.hidden = {at for at in newer if all(row[at] is None for row in table.rows)}
        # A column does not vanish under the planner's hands when its last cell is cleared.
        self.revealed |= set(range(len(known))) - self.hidden

    def store(self, label: str, cells: Cells) -> None:
        before = self.document.tables
        tables = set_cells(before, self.name, cells)
        only_names = False
        # A block of whole rows pasted over others replaces them; only a change of names alone is a rename.
        if all(column == 0 for _, column in cells) and (new_names := renames(before[self.name], tables[self.name])):
            only_names = is_only_renamed(before[self.name], tables[self.name], new_names)
            tables = rename_everywhere(tables, self.name, new_names)
            if self.name == "Sites":
                tables = rename_lanes(before["Routes"], tables)
                only_names &= not takes_over_rates(before["Rates"], new_names)
            if len(new_names) == 1:
                old = next(row[0] for row in self.rows if name_key(row[0]) in new_names)
                label = self.tr("Rename {old} to {new}").format(old=old, new=new_names[name_key(old)])
        self.document.edit(label, tables, only_names=only_names)

    def match_lines(
        self, block: Sequence[Sequence[str]], targets: Sequence[int | None], top: int, has_header: bool
    ) -> list[int | None]:
        """Under a header, a line changes the row with its names, or is added. Without names it goes by position."""
        names = [column.name for column in self.columns]
        key = [names.index(name) for name in (*SHEETS[self.name].key, *["Order"] * (self.name == "Demand"))]
        places = {column: targets.index(column) for column in key if column in targets}
        if not has_header or not places:
            return super().match_lines(block, targets, top, has_header)
        return self.lines_by_names(block, places, [c for c in key if c not in places and names[c] != "Order"])

    def table_rows(self, rows: Iterable[int]) -> set[int]:
        return set(rows)

    def locate(self, row: int, column: str) -> tuple[int, int] | None:
        names = self.document.tables[self.name].columns
        return (row, names.index(column) if column in names else 0) if row < len(self.rows) else None
