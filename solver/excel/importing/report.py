"""Tells a report's records from its totals, headings and notes, and completes lines that continue an order."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate

from solver.excel.importing.evidence import is_date, number_in
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Matching
from solver.excel.wording import beside_total, read_header, words_of
from solver.scenario.cells import NUMERIC
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell

TOTALS, HEADINGS, NOTES = "totals", "headings", "notes"
_STARS = re.compile(r"\s*\*+(\s.*)?", re.DOTALL)  # SAP marks each level of subtotal with one more star


class Report:
    """Words alone prove little, as a firm may be called Total: they count together with the row's shape and sum."""

    def __init__(self, export: Export, matching: Matching, is_known: Callable[[Cell], bool]) -> None:
        self.export, self.is_known, sheet = export, is_known, SHEETS[matching.table]
        self.at = {column: export.position(header) for column, header in matching.columns.items() if header}
        self.rows = self._with_stand_ins(matching)
        self.keys = [self.at[name] for name in sheet.key if name in self.at]
        self.subject = self.at.get("Product", self.keys[-1] if self.keys else -1)
        numbers = [
            self.at[column.name] for column in sheet.columns if column.kind in NUMERIC and column.name in self.at
        ]
        self.amount = numbers[0] if numbers else -1
        self.of_line = {*numbers, *(export.position(h) for h in matching.operands if h)}
        self.asides: dict[int, str] = {}
        self.continued: list[int] = []
        if self.keys:
            self._find_totals()
            self._find_notes()
            if len(self.keys) > 1:
                self._carry_down()

    def _with_stand_ins(self, matching: Matching) -> list[list[Cell]]:
        rows = self.export.rows[:]
        for column, header in matching.otherwise.items():
            if column in self.at:
                at, other = self.at[column], self.export.position(header)
                rows = [row if row[at] is not None else [*row[:at], row[other], *row[at + 1 :]] for row in rows]
        return rows

    def _is_complete(self, row: int) -> bool:
        return all(self.rows[row][at] is not None for at in self.keys)

    def has_amount(self, row: int) -> bool:
        return self.amount >= 0 and number_in(self.rows[row][self.amount]) is not None

    def _has_date(self, row: int) -> bool:
        return "Period" in self.at and is_date(self.rows[row][self.at["Period"]])

    @cached_property
    def _names(self) -> set[str]:
        """Whatever a subtotal may be of."""
        columns = {0, *self.keys, self.at.get("Order", 0)}
        return {" ".join(words_of(cell)) for at in columns for cell in {row[at] for row in self.rows}}

    def _marks(self) -> dict[int, bool]:
        """The rows that have a star or a word for total, and whether that is all that the label can mean."""
        rows, marks = self.rows, {}
        columns = {0, *self.keys, self.at.get("Order", 0)}
        labels = {cell for at in columns for cell in {row[at] for row in rows} if beside_total(cell) is not None}
        uses = Counter(cells[self.subject] for cells in rows)
        for row, cells in enumerate(rows):
            first = next((at for at, cell in enumerate(cells) if cell is not None), 0)
            if isinstance(star := cells[first], str) and "*" in star and _STARS.fullmatch(star):
                marks[row] = self.export.headers[first].startswith("Column ") or not self._is_complete(row)
                continue
            found = [cells[at] for at in columns if cells[at] in labels] if labels else []
            if not self._is_complete(row):
                found += [cell for cell in cells if beside_total(cell) is not None]
            subject = cells[self.subject]
            rests = [beside_total(cell) for cell in found if not self.is_known(cell)]
            is_dated_record = bool(rests) and self._is_complete(row) and self._has_date(row)
            if any(rest == "" or rest in self._names for rest in rests):
                marks[row] = not is_dated_record
            elif rests and not is_dated_record and (subject is None or (subject in labels and uses[subject] == 1)):
                marks[row] = False
        return marks

    def _find_totals(self) -> None:
        rows, marks = self.rows, self._marks()
        bare = {row for row, cells in enumerate(rows) if cells[self.subject] is None}
        amounts = [cells[self.amount] if self.amount >= 0 else None for cells in rows]
        echoes, has_other_lines = self._echoes(marks.keys() | bare)
        sums = _Sums(amounts, marks.keys() | bare | echoes)
        # Among lines that continue an order, the same product twice is no subtotal of one line.
        totals = {row for row in echoes if sums.ends_run(row) and (sums.has_several(row) or not has_other_lines)}
        if totals != echoes:
            sums = _Sums(amounts, marks.keys() | bare | totals)
        self._sums = sums
        self.asides |= dict.fromkeys(totals, TOTALS)
        for row in sorted(marks.keys() | bare):
            if row in marks:
                if marks[row] or sums.ends_run(row) or (row in bare and not self._has_date(row)):
                    self.asides[row] = TOTALS
            elif self._is_pivot_line(row) and not sums.has_several(row):
                continue
            elif sums.ends_run(row):
                self.asides[row] = TOTALS
            elif sums.starts_run(row):
                self.asides[row] = HEADINGS

    def adds_up(self, total: int) -> bool:
        """Whether it is the sum of the rows above it or below it."""
        return (
            self._sums.ends_run(total) or self._sums.starts_run(total) or not number_in(self.rows[total][self.amount])
        )

    @cached_property
    def sections(self) -> list[Cell]:
        """For each row, the last line above it that holds one text only, such as `Returns`."""
        found: list[Cell] = []
        section = None
        for row, cells in enumerate(self.export.rows):
            if self.asides.get(row) in (HEADINGS, NOTES):
                texts = {cell for cell in cells if cell is not None}
                if len(texts) == 1 and isinstance(text := texts.pop(), str) and not self.is_known(text):
                    section = text
            found.append(section)
        return found

    def _is_pivot_line(self, row: int) -> bool:
        """Whether it has only the last key of its own, such as a date, under the names of the rows above."""
        last = max(self.keys)
        is_own = self._has_date(row) if "Period" in self.at else self.rows[row][last] is not None
        return is_own and all(self.rows[row][at] is None for at in self.keys if at != last)

    def _echoes(self, suspects: set[int]) -> tuple[set[int], bool]:
        """The incomplete rows whose keys only repeat the row above, as a subtotal's do; and if there are others."""
        echoes, has_others, above = set(), False, None
        for row, cells in enumerate(self.rows):
            if row in suspects:
                continue
            if self._is_complete(row) or not self.has_amount(row):
                above = cells
            elif above and all(cells[at] in (None, above[at]) for at in self.keys):
                echoes.add(row)
            else:
                above, has_others = cells, True
        return echoes, has_others

    def _find_notes(self) -> None:
        records = [row for row in range(len(self.rows)) if row not in self.asides]
        if self.amount < 0 or len(self.keys) == 1:
            return self._find_notes_in_list(records)
        loose = {row for row in records if not self.has_amount(row)}
        subjects = {self.rows[row][self.subject] for row in records if row not in loose}
        for row in loose:
            cells = self.rows[row]
            subject, amount = cells[self.subject], cells[self.amount]
            if subject is None:
                if amount is None or not self._has_date(row):
                    self.asides[row] = HEADINGS if any(cells[at] is not None for at in self.keys) else NOTES
            elif sum(cell is not None for cell in cells) == 1 or self._heads_products(row):
                is_product = subject in subjects or self.is_known(subject) or subjects == {None}
                self.asides[row] = HEADINGS if is_product else NOTES
            elif not (subject in subjects or self.is_known(subject) or self._has_date(row)) and not any(
                self.is_known(cells[at]) for at in self.keys
            ):
                self.asides[row] = NOTES
        last = max((row for row in records if row not in self.asides), default=-1)
        self.asides |= {row: NOTES for row, why in self.asides.items() if row > last and why == HEADINGS}
        return None

    def _heads_products(self, row: int) -> bool:
        """Whether it names a product for the rows below, which have none."""
        is_alone = all(self.rows[row][at] is None for at in (*self.keys, self.amount) if at != self.subject)
        return is_alone and row + 1 < len(self.rows) and self.rows[row + 1][self.subject] is None

    def _find_notes_in_list(self, records: list[int]) -> None:
        """In a list of names, a row without figures is still a record. Only sentences below it are not."""
        for row in records:
            if all(self.rows[row][at] is None for at in self.at.values()):
                self.asides[row] = NOTES
        totalled = {beside_total(cell) for row in self.asides for cell in self.rows[row]} - {None, ""}
        for row in records if totalled else ():
            name, *rest = (cell for cell in (*self.rows[row], "") if cell is not None)
            if rest == [""] and " ".join(words_of(name)) in totalled and not self.is_known(name):
                self.asides[row] = HEADINGS
        numbers, notes = self.export.row_numbers, []
        for row in reversed(records[1:]):
            filled = [cell for cell in self.rows[row] if cell is not None]
            if len(filled) > 1 or len(self.export.headers) == 1 or self.is_known(filled[0]):
                break
            notes.append(row)
            if numbers[row] > numbers[row - 1] + 1 or ": " in str(filled[0]) or row - 1 in self.asides:
                self.asides |= dict.fromkeys(notes, NOTES)

    def _carry_down(self) -> None:
        rows, records = self.rows, [row for row in range(len(self.rows)) if row not in self.asides]
        anchor, order = min(self.keys), self.at.get("Order", -1)
        owner = self.keys[0] if self.keys[0] != self.subject else anchor
        lacking = [row for row in records if any(rows[row][at] is None for at in self.keys)]
        is_by_product = all(rows[row][self.subject] is None for row in records)  # only its headings name them
        lacking = [r for r in lacking if is_by_product or rows[r][self.subject] is not None or self._is_pivot_line(r)]
        lines = {
            row
            for row in lacking
            if is_by_product
            or None in (rows[row][anchor], rows[row][owner])
            or (order >= 0 and rows[row][order] is None)
        }
        if not lines:
            return
        heads = [row for row in records if row not in lines and rows[row][self.subject] is not None]
        # A footnote in the column of customers is no customer, so a heading counts where the records lack one.
        headings = {
            row
            for row, why in self.asides.items()
            if why == HEADINGS
            and (not heads or any(self.is_known(rows[row][at]) for at in self.keys) or self._has_date(row))
        }
        givers = [*heads, *headings]
        blank = [at for at in range(len(rows[0])) if at not in self.of_line and all(rows[r][at] is None for r in lines)]
        # Where the headers mark the columns of a line, all the others are the order's.
        of_order = [not read_header(header).of_line for header in self.export.headers]
        shared = [
            at
            for at in blank
            if at < self.subject
            or at in self.keys
            or (of_order[at] and not of_order[self.subject])
            or all(rows[r][at] is not None for r in givers)
        ]
        given = [at for at in shared if any(rows[row][at] is not None for row in givers)]
        if len(given) < 2 and not headings and 5 * len(lines) < len(records):
            return  # a few gaps in a plain list are mistakes
        above: list[Cell] = [None] * len(rows[0])
        from_heading = False
        for row, cells in enumerate(rows):
            first = next((at for at, cell in enumerate(cells) if cell is not None), 0)
            if row in headings:
                above = [old if at < first else new for at, (old, new) in enumerate(zip(above, cells, strict=True))]
                from_heading = True
            elif row in lines:
                is_another_order = order >= 0 and order < owner and cells[order] not in (None, above[order])
                if from_heading or not is_another_order:
                    carried = {*shared, *(at for at in (*self.keys, order) if 0 <= at < first)}
                    rows[row] = [above[at] if at in carried else cell for at, cell in enumerate(cells)]
                    self.continued += [row] * (rows[row] != cells)
                above = rows[row]
            elif row not in self.asides:
                above, from_heading = cells, False


class _Sums:
    """Whether a row's amount is the sum of the records between it and another total, heading or end of the list."""

    def __init__(self, cells: list[Cell], suspects: set[int]) -> None:
        self.readings: list[tuple[list[float], list[float], set[float]]] = []
        self.suspects = suspects
        for mark in ".," if suspects else "":
            values = {cell: number_in(cell, mark) or 0 for cell in set(cells)}
            amounts = [values[cell] for cell in cells]
            so_far = list(accumulate(0 if row in suspects else amount for row, amount in enumerate(amounts)))
            self.readings.append((amounts, so_far, {0, round(so_far[-1], 4), *(round(so_far[r], 4) for r in suspects)}))

    def _fits(self, row: int, sign: int) -> bool:
        return any(own[row] and round(so_far[row] + sign * own[row], 4) in ends for own, so_far, ends in self.readings)

    def ends_run(self, row: int) -> bool:
        return self._fits(row, -1)

    def starts_run(self, row: int) -> bool:
        return self._fits(row, 1)

    def has_several(self, row: int) -> bool:
        return row > 1 and self.suspects.isdisjoint((row - 1, row - 2)) and self.ends_run(row)
