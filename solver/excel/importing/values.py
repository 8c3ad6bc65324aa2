"""An export's texts as numbers and dates, settled by all that the file shows of its habits."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date

from solver.excel.importing.export import Export
from solver.excel.importing.matching import Doubt, Matching
from solver.excel.layout import mark_error_texts
from solver.excel.wording import read_header
from solver.scenario.cells import DATED, NUMERIC, as_value, readings, why_unusable
from solver.scenario.dates import DAY_FIRST, MONTH_FIRST, date_readings, spelt_out, utc_moment
from solver.scenario.names import label_key, quoted, text_of
from solver.scenario.numerals import number_readings
from solver.scenario.problems import Problem
from solver.scenario.schema import SHEETS, Column, Kind
from solver.scenario.spelling import Spelling
from solver.scenario.tables import BadCell, Cell, Table, make_tables

_FIGURES = "money quantity weight volume open done stock factor"
_WEEK = re.compile(r"(?P<week>\d\d?)(?:[./ -](?P<year>20\d\d))?|(?P<first>20\d\d)[./ -]?(?P<last>\d\d?)")
_FORTNIGHT, _FAR_LARGER = 14, 20


class Habits:
    def __init__(self, export: Export, matching: Matching, settings: Table) -> None:
        self.matching, self.settings, self.separator = matching, settings, export.separator
        self.problems: list[Problem] = []
        self.proven: set[str] = set()
        self.has_dotted_dates = False
        for header in export.headers[:300]:
            words = read_header(header)
            if words.has("date delivery due") or header == matching.columns.get("Period"):
                dates = {text: found for text in _texts(export.column(header)) if (found := date_readings(text))}
                self.proven.update(*(found for found in dates.values() if len(found) == 1))
                self.has_dotted_dates |= any(text.count(".") >= 2 for text in dates)
            if words.has(_FIGURES) and not words.has("date code"):
                self.proven.update(*(f for f in map(number_readings, _texts(export.column(header))) if len(f) == 1))

    def typed(
        self, name: str, columns: dict[str, list[Cell]], headers: dict[str, str], place: Callable[[int, str], str]
    ) -> Table:
        """These columns as a table. `place` names the cell of a row and a header."""
        tables = make_tables() | {"Settings": self.settings.copy()}
        table, count = tables[name], max(map(len, columns.values()), default=0)
        prepared = [
            self._prepared(column, columns[column.name], headers.get(column.name, ""), place)
            if column.name in columns
            else [None] * count
            for column in SHEETS[name].columns
        ]
        table.rows = [list(row) for row in zip(*prepared, strict=True)]
        mark_error_texts(table.rows, len(table.columns))
        has_points = self.separator == "," and not self.has_dotted_dates
        spelling = Spelling(tables, [name] * has_points, self.proven)
        spelling.store()
        self.problems += [
            Problem(note.message, place(note.row or 0, headers.get(note.column, "")), False)
            for note in spelling.notes
            if note.table == name
        ]
        return table

    def _prepared(self, column: Column, cells: list[Cell], header: str, place: Callable[[int, str], str]) -> list[Cell]:
        if column.kind not in NUMERIC and column.kind not in DATED:
            return cells
        values: dict[Cell, Cell] = {}
        texts = _texts(cells)
        if column.kind in DATED:
            values |= _as_weeks(set(cells), header) if read_header(header).has("week") else {}
            if local := _local_days(texts):
                values |= local
                text = next(iter(local))
                message = f"Times in UTC were read in this computer's time zone: {quoted(text)} as {local[text]}."
                self.problems.append(Problem(message, place(cells.index(text), header), False))
        found = {text: readings(column, text_of(text)) for text in texts if text not in values}
        own = set().union(*(each for each in found.values() if len(each) == 1))
        doubtful = {text: each for text, each in found.items() if len(set(each.values())) == 2}
        order = {True: DAY_FIRST, False: MONTH_FIRST, None: ""}[self.matching.day_first]
        told = order if column.kind in DATED else self.matching.decimal
        if told and (told in own or not own):  # what the column itself proves outweighs last week's answer
            values |= {text: each[told] for text, each in doubtful.items() if told in each}
        elif doubtful and column.kind is Kind.QUANTITY and not self.proven & {".", ","}:
            values |= self._three_decimals(column, cells, doubtful, place(cells.index(next(iter(doubtful))), header))
        return list(map(values.get, cells, cells)) if values else cells

    def _three_decimals(
        self, column: Column, cells: list[Cell], doubtful: dict[str, dict[str, Cell]], cell: str
    ) -> dict[Cell, Cell]:
        """SAP writes forty as 40,000. To take that for thousands, as a column of counts suggests, is grave."""
        values = (as_value(column, each) for each in set(cells) if each not in doubtful)
        counts = [value for value in values if isinstance(value, int | float) and value]
        are_round = all(re.search(r"[.,]000\D*$", text) for text in doubtful)
        are_commas = all("," in text for text in doubtful)
        if are_commas and are_round and self.has_dotted_dates and not counts:
            text = next(iter(doubtful))
            message = f"{quoted(text)} was read as {doubtful[text][',']}: dotted dates go with decimal commas."
            self.problems.append(Problem(message, cell, False))
            return {text: each[","] for text, each in doubtful.items()}
        least = min(
            max(abs(value) for value in each.values() if isinstance(value, int | float)) for each in doubtful.values()
        )
        is_suspect = are_commas and (self.has_dotted_dates or self.separator == ";")
        is_whole = not any(label_key(row[0]) == "wholeunits" and row[1] == "no" for row in self.settings.rows)
        is_suspect |= self.separator == "," and not are_commas and not are_round and is_whole
        if is_suspect or (are_round and counts and least > _FAR_LARGER * max(counts)):
            return {text: BadCell(text, why_unusable(column, text)) for text in doubtful}
        return {}

    def settle_dates(self, table: Table, place: Callable[[int, str], str]) -> None:
        """Judges by the rows taken alone, which lie closer to the horizon and to each other than all rows do."""
        if "Period" not in table.columns or not _ambiguous(SHEETS[table.name].column("Period"), table.values("Period")):
            return
        header, at = self.matching.columns.get("Period", ""), table.columns.index("Period")
        spelling = Spelling(make_tables() | {"Settings": self.settings.copy(), table.name: table})
        spelling.store()
        notes = (note for note in spelling.notes if (note.table, note.column) == (table.name, "Period"))
        self.problems += [Problem(note.message, place(note.row or 0, header), False) for note in notes]
        cells = table.values("Period")
        doubtful = {text: date_readings(text) for text in _texts(cells) if len(set(date_readings(text).values())) == 2}
        certain = [cell for cell in set(cells) if isinstance(cell, date)]
        days = {order: [*certain, *(each[order] for each in doubtful.values())] for order in (DAY_FIRST, MONTH_FIRST)}
        close = [order for order, each in days.items() if len(each) > 2 and (max(each) - min(each)).days <= _FORTNIGHT]
        # A forecast may well fall on the first of each month. It has no order numbers.
        is_monthly = any(all(day.day == 1 for day in each) for each in days.values())
        if doubtful and len(close) == 1 and ("Order" in self.matching.columns or not is_monthly):
            text = next(iter(doubtful))
            meaning = spelt_out(doubtful[text][close[0]])
            message = f"{quoted(text)} was read as {meaning}, because only then do the dates lie together."
            self.problems.append(Problem(message, place(cells.index(text), header), False))
            for row in table.rows:
                row[at] = doubtful[cell][close[0]] if isinstance(cell := row[at], str) and cell in doubtful else cell

    def doubts(self, table: Table, place: Callable[[int, str], str]) -> list[Doubt]:
        doubts: dict[bool, Doubt] = {}
        for column in SHEETS[table.name].columns:
            header = self.matching.columns.get(column.name, "")
            if (column.kind in NUMERIC or column.kind in DATED) and (
                found := _ambiguous(column, table.values(column.name))
            ):
                row, text, meanings = found
                answers = {
                    spelt_out(value) if isinstance(value, date) else text_of(value): replace(
                        self.matching, day_first=habit == DAY_FIRST
                    )
                    if isinstance(value, date)
                    else replace(self.matching, decimal=habit)
                    for habit, value in meanings.items()
                }
                subject = f"{quoted(text)} in the column {quoted(header or column.name)}"
                question = f"{subject} is ambiguous. Is it {' or '.join(answers)}?"
                doubts.setdefault(column.kind in DATED, Doubt(question, answers, place(row, header)))
        return list(doubts.values())


def _texts(cells: list[Cell]) -> list[str]:
    return [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]


def _ambiguous(column: Column, cells: list[Cell]) -> tuple[int, str, dict[str, Cell]] | None:
    for cell in dict.fromkeys(cells):
        if isinstance(cell, str | BadCell) and len(set((found := readings(column, str(cell))).values())) == 2:
            return cells.index(cell), str(cell), found
    return None


def _local_days(texts: list[str]) -> dict[Cell, Cell]:
    timed = (text for text in texts if ":" in text and len(set(date_readings(text).values())) == 1)
    moments = {text: moment for text in timed if (moment := utc_moment(text) or utc_moment(text, MONTH_FIRST))}
    return {text: moment.astimezone().date() for text, moment in moments.items()}


def _as_weeks(cells: set[Cell], header: str) -> dict[Cell, Cell]:
    """Under the header Week, 9 is no period's number, and 09.2027 no decimal."""
    word = "KW" if re.search("(?i)kw|cw|kalender|calendar", header) else "Week"
    matches = {cell: match for cell in cells if (match := _WEEK.fullmatch(text_of(cell)))}
    return {
        cell: f"{word} {match['week'] or match['last']} {match['year'] or match['first'] or ''}".strip()
        for cell, match in matches.items()
    }
