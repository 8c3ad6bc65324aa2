"""Between format versions.

Tables in memory always have every sheet and column of the newest version. Version 1 shows only on the way in and out.
On the way in, what its owner had given one of the newer names, or nearly so, is set aside as `Name (own)`. On the way
out it gets its name back, unless something new has been used since, which makes the scenario version 2.
"""

from collections.abc import Iterable
from dataclasses import replace

from solver.scenario.cells import as_value
from solver.scenario.names import label_key, name_key, nearest, text_of
from solver.scenario.schema import FORMAT_VERSION, SETTINGS, SHEETS, Column, Kind, sheets_of
from solver.scenario.tables import Cell, Table, Tables

OWN = " (own)"
OPT_IN = f"set Format version to {FORMAT_VERSION} in its Settings"

_VERSION = "Format version"


class _NewNames:
    def __init__(self, columns: Iterable[Column] = (), sheets: Iterable[str] = ()) -> None:
        new = [column for column in columns if column.since > 1]
        self.by_key = {label_key(name): name for name in (*sheets, *(column.name for column in new))}
        self._in_planning = [column.name for column in new if column.kind is not Kind.TEXT]

    def clash(self, name: Cell) -> bool:
        """Whether the newest version would read it as one of these, or refuse it as misspelt."""
        return label_key(name) in self.by_key or nearest(name, self._in_planning, 0.8) is not None

    def original(self, name: Cell) -> str | None:
        """What the owner called it, if it has been set aside."""
        is_aside = isinstance(name, str) and name.endswith(OWN) and self.clash(name.removesuffix(OWN))
        return str(name).removesuffix(OWN) if is_aside else None


_NEW_SETTINGS = _NewNames(SETTINGS.values())
_NEW_COLUMNS = {name: _NewNames(sheet.columns) for name, sheet in SHEETS.items()}
_NEW_SHEETS = _NewNames(sheets=[name for name, sheet in SHEETS.items() if sheet.since > 1 or sheet.by_product])
NEW_NAMES = {key for new in (_NEW_SETTINGS, *_NEW_COLUMNS.values()) for key in new.by_key}


def stated_version(settings: Table) -> int | None:
    """A version that cannot be read counts as 1, and has its error from the check."""
    for name, value, *_ in settings.rows:
        if label_key(name) == label_key(_VERSION) and (version := as_value(SETTINGS[_VERSION], value)) is not None:
            return FORMAT_VERSION if isinstance(version, int | float) and version >= FORMAT_VERSION else 1
    return None


def new_in_use(tables: Tables) -> str:
    """The first table, column or setting with a value that version 1 does not know; or nothing."""
    for name, sheet in SHEETS.items():
        rows = tables[name].rows
        for at, column in enumerate(sheet.columns):
            if max(sheet.since, column.since) > 1 and any(row[at] is not None for row in rows):
                return name if sheet.since > 1 else column.name
    given = (label_key(row[0]) for row in tables["Settings"].rows if row[1] is not None)
    return next((_NEW_SETTINGS.by_key[key] for key in given if key in _NEW_SETTINGS.by_key), "")


def version_of(tables: Tables) -> int:
    return FORMAT_VERSION if stated_version(tables["Settings"]) == FORMAT_VERSION or new_in_use(tables) else 1


def with_version(tables: Tables) -> Tables:
    """The tables, with their version stated in Settings."""
    settings, version = tables["Settings"], version_of(tables)
    if stated_version(settings) == version:
        return tables
    settings = replace(settings.copy(), origin=None)
    if row := next((row for row in settings.rows if label_key(row[0]) == label_key(_VERSION)), None):
        row[1] = version
    else:
        settings.append({"Setting": _VERSION, "Value": version})
    return tables | {"Settings": settings}


def widened(table: Table) -> Table:
    """A table with the columns of version 1, in the newest shape."""
    sheet = SHEETS[table.name]
    old, new = len(sheets_of(1)[table.name].columns), _NEW_COLUMNS[table.name]
    if table.name == "Settings":
        rows = [[text_of(row[0]) + OWN, *row[1:]] if _NEW_SETTINGS.clash(row[0]) else row for row in table.rows]
        return replace(table, rows=rows)
    if not new.by_key:
        return table
    own: dict[str, str] = {}
    taken = set(map(name_key, table.columns))
    for name in table.columns[old:]:
        own[name] = name
        while name_key(own[name]) in taken and new.clash(name):
            own[name] += OWN
    gap: list[Cell] = [None] * len(new.by_key)
    origin = table.origin and replace(
        table.origin, letters={own.get(name, name): letter for name, letter in table.origin.letters.items()}
    )
    if origin:
        origin.exceptions.update(
            {(row, own[name]): cell for (row, name), cell in origin.exceptions.items() if name in own}
        )
    columns = [*(column.name for column in sheet.columns), *own.values()]
    return Table(table.name, columns, [row[:old] + gap + row[old:] for row in table.rows], origin)


def set_aside(tables: Tables) -> list[tuple[str, str]]:
    """The owner's sheets, columns and settings that have a newer version's name: the table, and that name."""
    found = [("", _NEW_SHEETS.original(name)) for name in tables]
    found += [(name, _NEW_COLUMNS[name].original(own)) for name in SHEETS for own in tables[name].columns]
    found += [("Settings", _NEW_SETTINGS.original(row[0])) for row in tables["Settings"].rows]
    return [(table, name) for table, name in found if name]


def as_saved(tables: Tables) -> Tables:
    """The sheets and columns of the scenario's own version, as a file holds them."""
    version = version_of(tables)
    if stated_version(tables["Settings"]) not in (None, version):
        tables = with_version(tables)
    saved = {
        name: _narrowed(tables[name]) if version == 1 else tables[name]
        for name, sheet in sheets_of(version).items()
        if not sheet.by_product or any(row.count(None) < len(row) for row in tables[name].rows)
    }
    for name, table in tables.items():
        if name not in SHEETS:
            original = _NEW_SHEETS.original(name) if version == 1 else None
            title = original if original and label_key(original) not in map(label_key, saved) else name
            saved[title] = replace(table, name=title)
    return saved


def _narrowed(table: Table) -> Table:
    if table.name == "Settings":
        ours = (row for row in table.rows if label_key(row[0]) not in _NEW_SETTINGS.by_key)
        return replace(table, rows=[[_NEW_SETTINGS.original(row[0]) or row[0], *row[1:]] for row in ours])
    new, end = _NEW_COLUMNS[table.name], len(SHEETS[table.name].columns)
    if not new.by_key:
        return table
    own = table.columns[end:]
    names = [bare if (bare := new.original(name)) and bare not in own else name for name in own]
    old = end - len(new.by_key)
    return Table(table.name, table.columns[:old] + names, [row[:old] + row[end:] for row in table.rows])
