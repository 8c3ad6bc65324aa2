"""The Settings table as a form: every setting has its line, whether or not it has been given a value."""

from collections.abc import Iterable, Sequence
from typing import Any

from gui import theme
from gui.editors.edits import remove_rows, set_cells
from gui.editors.grid_model import DISPLAY, FOREGROUND, TOOLTIP, Cells, GridModel, Index
from gui.editors.values import translated
from gui.widgets import tooltip
from solver.scenario.names import label_key
from solver.scenario.schema import SETTINGS, Column, Kind
from solver.scenario.tables import Cell

VALUE, MEANING = 1, 3


class SettingsModel(GridModel):
    grows = False

    def read(self) -> None:
        self.columns = [
            Column("Setting", Kind.TEXT, self.tr("The setting's name")),
            Column("Value", Kind.TEXT, self.tr("Its value. Grey text shows what holds while it is blank")),
            Column(self.tr("Unit"), Kind.TEXT, self.tr("What the value is counted in")),
            Column(self.tr("Meaning"), Kind.TEXT, self.tr("What the setting does")),
        ]
        table = self.document.tables["Settings"]
        first = {label_key(row[0]): at for at, row in reversed(list(enumerate(table.rows)))}
        self._lines: list[tuple[Column, int | None]] = [
            (setting, first.get(label_key(name))) for name, setting in SETTINGS.items()
        ]
        # Unknown and repeated settings get a line too, or nobody could remove them.
        stray = self.tr("Unknown or repeated: delete this row")
        shown = {at for _, at in self._lines}
        self._lines += [
            (Column(str(row[0] or ""), Kind.TEXT, stray), at) for at, row in enumerate(table.rows) if at not in shown
        ]
        self._lines.sort(key=lambda line: line[0].name == "Format version")
        self.rows = [
            [
                setting.name,
                None if at is None else table.rows[at][VALUE],
                translated(setting.unit),
                translated(setting.meaning),
            ]
            for setting, at in self._lines
        ]

    def store(self, label: str, cells: Cells) -> None:
        tables = self.document.tables
        changes: dict[tuple[int, int], Cell] = {}
        cleared = []
        for (row, _), value in cells.items():
            setting, at = self._lines[row]
            if at is None and value is not None:
                at = len(tables["Settings"].rows) + row
                changes[at, 0] = setting.name
            if at is not None:
                changes[at, VALUE] = value
                if value is None and not any(tables["Settings"].rows[at][VALUE + 1 :]):
                    cleared.append(at)
        self.document.edit(label, remove_rows(set_cells(tables, "Settings", changes), "Settings", cleared))

    def table_rows(self, rows: Iterable[int]) -> set[int]:
        return {at for row in rows if (at := self._lines[row][1]) is not None}

    def locate(self, row: int, column: str) -> tuple[int, int] | None:
        return next(((line, VALUE) for line, (_, at) in enumerate(self._lines) if at == row), None)

    def column_at(self, line: int, column: int) -> Column:
        return self._lines[self.order[line]][0] if line < len(self.order) else self.columns[VALUE]

    def match_lines(
        self, block: Sequence[Sequence[str]], targets: Sequence[int | None], top: int, has_header: bool
    ) -> list[int | None]:
        """Values that come with their names go by those."""
        if 0 not in targets:
            return super().match_lines(block, targets, top, has_header)
        lines = {label_key(self.value(line, 0)): line for line in reversed(range(len(self.order)))}
        return [lines.get(label_key(texts[targets.index(0)])) for texts in block]

    def is_editable(self, column: int) -> bool:
        return column == VALUE

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        line, column = index.row(), index.column()
        unset = column == VALUE and self.value(line, column) is None
        if role == FOREGROUND and (unset or column > VALUE):
            return theme.muted()
        if unset and role in (DISPLAY, TOOLTIP) and (blank := translated(self.column_at(line, column).blank)):
            return blank if role == DISPLAY else tooltip(blank)
        return super().data(index, role)
