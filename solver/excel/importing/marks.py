"""What sets some of the rows taken apart from the others, though no known status says that they need no transport.

No table of words is complete. These go by the pattern of a column's values, so they hold for any system's codes.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise

from solver.excel.importing import evidence
from solver.excel.importing.export import Export, counted_values
from solver.excel.importing.matching import Doubt, Matching
from solver.excel.importing.statuses import knows_what_is_left
from solver.excel.wording import is_void, is_wanted, read_header, says, tells_of_stop
from solver.scenario.digits import count
from solver.scenario.names import name_key, quoted, text_of
from solver.scenario.tables import Cell

_SECTION = "the headings"  # stands for a header, where rows are told apart by the line above them
_MOST_VALUES = 6  # of a column of codes
_LONGEST_CODE = 4
_USUAL = 0.7  # the share of rows from which a value is the rule, and the others are exceptions
_OF_A_STATUS = {"status", "state", "type", "order", "document", "line", "code", "id", "delivery", "ship", "stock"}
_OF_A_SEQUEL = {"billing", "delivery", "ship", "document", "note", "code", "id", "reference", "date", "actual", "done"}
_NO_FLAG = "money quantity pieces pack pallet ratio weight volume per factor group contact address"
_CODES = re.compile(r"\b[^\W\d]*\d\w*")
_SERIES = re.compile(r"\D*(?=\d)")


@dataclass(frozen=True)
class Mark:
    header: str
    text: str
    values: tuple[str, ...] = ("",)  # those that the planner has seen, once the question is answered
    answers: dict[str, Matching] = field(default_factory=dict)  # without any, it is too slight for a question

    def doubt(self, matching: Matching, cell: str) -> Doubt:
        ignored = replace(matching, harmless=_more(matching.harmless, self.header, *self.values))
        ask = "Does all such stock count?" if matching.table == "Policies" else "Are all these rows to be delivered?"
        return Doubt(f"{self.text}. {ask}", {f"Ignore {self.header}": ignored, **self.answers}, cell)


def series_of(number: Cell) -> str:
    """SO of SO-1001."""
    return found[0].strip(" -/_.#") if (found := _SERIES.match(text_of(number))) else ""


def _more(rules: dict[str, tuple[str, ...]], header: str, *values: str) -> dict[str, tuple[str, ...]]:
    return rules | {header: (*rules.get(header, ()), *values)}


def _listed(counts: dict[str, int], blank: str = "blank") -> str:
    parts = [f"{quoted(value) if value else blank} ({rows:,})" for value, rows in counts.items()]
    return ", ".join(parts[:_MOST_VALUES]) + " and more" * (len(parts) > _MOST_VALUES)


def _ways_out(counts: dict[str, int], without: Callable[..., Matching], blank: str = "blank") -> dict[str, Matching]:
    if len(counts) > _MOST_VALUES:  # remarks, each in its own words
        return {"Leave them out": without(*counts)}
    return {f"Leave out {value or blank}": without(value) for value in counts}


class Marks:
    """`taken` gives a column's cells in the rows taken, and `start` is the scenario's first day."""

    def __init__(
        self, export: Export, matching: Matching, taken: Callable[[str], list[Cell]], start: date | None
    ) -> None:
        self.export, self.matching, self.taken, self.start = export, matching, taken, start
        self.is_stock = matching.table == "Policies"
        names = ("Product",) if self.is_stock else ("Retailer", "Warehouse", "Product")
        self.owners = [taken(matching.columns[name]) for name in names if matching.columns.get(name)]

    def find(self, sections: list[Cell], judged: list[str]) -> list[Mark]:
        """`sections` has the heading of each row taken. `judged` are the headers of the known statuses."""
        export, matching = self.export, self.matching
        details = (
            header for name, header in (matching.site_columns | matching.product_columns).items() if name != "Note"
        )
        read = (*matching.columns.values(), *matching.otherwise.values(), *matching.operands, *details)
        used = set(map(export.find, (*read, *judged, *matching.statuses, *matching.only)))
        unused = [header for at, header in enumerate(export.headers[:300]) if at not in used and export.letters[at]]
        marks = [*self._series(unused), *filter(None, [*map(self._of_column, unused), self._of_sections(sections)])]
        seen = {(name_key(header), name_key(v)) for header, values in matching.harmless.items() for v in values}
        return [mark for mark in marks if any((name_key(mark.header), name_key(v)) not in seen for v in mark.values)]

    def _of_column(self, header: str) -> Mark | None:
        cells = self.taken(header)
        nets = (self._stop, self._flag, self._lot_dates if self.is_stock else self._sequel, self._code, self._credit)
        return next(filter(None, (net(header, cells) for net in nets)), None)

    def _owner_of(self, cells: list[Cell]) -> list[Cell] | None:
        """The customers or products, if each always comes with one value: then it describes them, and not the order."""
        owning = (own for own in self.owners if len(set(zip(own, cells, strict=True))) == len(set(own)))
        return min(owning, key=lambda own: len(set(own)), default=None)

    def _of_values(self, header: str, counts: dict[str, int], is_grave: bool) -> Mark:
        matching = self.matching
        answers = _ways_out(counts, lambda *values: replace(matching, skip=_more(matching.skip, header, *values)))
        return Mark(header, f"{quoted(header)} says {_listed(counts)}", tuple(counts), answers if is_grave else {})

    def _ends(self, text: str, may_be_status: bool = True) -> bool:
        is_set_aside = self.is_stock and read_header(text).has("set_aside blocked")
        return is_set_aside or tells_of_stop(text) or (may_be_status and is_void(text))

    def _of_sections(self, sections: list[Cell]) -> Mark | None:
        matching, counts = self.matching, {text: rows for text, rows in counted_values(sections).items() if text}
        ended = {
            text: rows
            for text, rows in counts.items()
            if self._ends(text) or (len(text) > _LONGEST_CODE and is_wanted(text, matching.table) is False)
        }
        is_second_list = 0 < len(counts) < _MOST_VALUES and None in sections
        if not ended and not is_second_list:
            return None
        answers = _ways_out(ended, lambda *texts: replace(matching, skip_sections=(*matching.skip_sections, *texts)))
        return Mark(
            _SECTION, f"Rows stand under the heading {_listed(ended or counts)}", (*(ended or counts),), answers
        )

    def _series(self, unused: list[str]) -> Iterator[Mark]:
        """Returns, quotes and invoices are numbered apart from orders."""
        matching, order = self.matching, self.matching.columns.get("Order", "")
        others = [header for header in unused if read_header(header).only("order document delivery code reference")]
        for header in (
            () if self.is_stock else (h for h in (order, *others) if h and not read_header(h).has("purchase"))
        ):
            numbers = self.taken(header)
            starts = {cell: series_of(cell) for cell in set(numbers) if any(map(str.isdigit, text_of(cell)))}
            counts = counted_values([starts[cell] for cell in numbers if cell in starts])
            if 1 < len(counts) <= _MOST_VALUES:
                answers = _ways_out(
                    counts,
                    lambda start, h=header: replace(matching, skip_series=_more(matching.skip_series, h, start)),
                    "bare numbers",
                )
                is_grave = header == order or self._owner_of(list(map(starts.get, numbers))) is None
                text = f"{quoted(header)} has numbers that start with {_listed(counts, 'a digit')}"
                yield Mark(header, text, tuple(counts), answers if is_grave else {})
            elif header == order and (leap := _leap(set(map(text_of, starts)))):
                yield Mark(
                    header, f"{quoted(header)} leaps from {leap[0]} to {leap[1]}, as if to another kind of order"
                )

    def _stop(self, header: str, cells: list[Cell]) -> Mark | None:
        """A remark, tag or status of payment that speaks of a cancellation."""
        words = read_header(header)
        is_name = words.has("address town postcode country contact product name description")
        is_payment = words.has("billing money") and not words.has("status")  # such as by Credit
        if is_payment or (is_name and not words.has("note type ship") and self._owner_of(cells)):
            return None
        # Without their codes, many remarks and references are one. As a method of shipping, Freight ends nothing.
        texts = {cell: _CODES.sub("", cell[:200]) for cell in set(cells) if isinstance(cell, str)}
        ending = {text for text in set(texts.values()) if self._ends(text, not words.has("group"))}
        ended = {cell for cell, text in texts.items() if text in ending}
        return self._of_values(header, counted_values([c for c in cells if c in ended]), True) if ended else None

    def _flag(self, header: str, cells: list[Cell]) -> Mark | None:
        words = read_header(header)
        if words.has(_NO_FLAG) or len(set(cells)) > _MOST_VALUES:
            return None
        counts = counted_values(cells)
        ticked = [value for value in counts if value and not says(value, "no")]
        if len(ticked) != 1 or len(counts) == 1 or not says(ticked[0], "yes"):
            return None
        is_count = ticked[0].isdigit() and words.only("done set_aside backorder stock available")
        return None if is_count else self._of_values(header, counts, self._owner_of(cells) is None)

    def _code(self, header: str, cells: list[Cell]) -> Mark | None:
        words = read_header(header)
        is_kind = words.has("status type")
        if len(set(cells)) > _MOST_VALUES:
            return None
        if not (words.unknown or is_kind) or words.meanings - _OF_A_STATUS:
            return self._exception(header, cells)
        counts = counted_values(cells)
        if len(counts) < 2 or not all(map(_may_be_code, filter(None, counts))):
            return None
        if len(counts) == len(cells) and (len(cells) > 3 or all(map(str.isdigit, counts))):  # it counts the rows
            return None
        owner = self._owner_of(cells)
        if owner and len(owner) >= 2 * len(set(owner)):
            return None
        is_exception = max(counts.values()) >= _USUAL * len(cells) and max(map(len, counts)) <= _LONGEST_CODE
        return self._of_values(header, counts, owner is None and (is_kind or is_exception))

    def _exception(self, header: str, cells: list[Cell]) -> Mark | None:
        """A rare word under a known header that plays no part, such as the status of payment or the source."""
        counts, words = counted_values(cells), read_header(header)
        if words.has("group note batch contact") or len(counts) < 2 or max(counts.values()) < _USUAL * len(cells):
            return None
        are_words = all(any(map(str.isalpha, value)) and not evidence.is_date(value) for value in counts)
        return self._of_values(header, counts, False) if are_words and not self._owner_of(cells) else None

    def _sequel(self, header: str, cells: list[Cell]) -> Mark | None:
        """A date or a document's number that only some rows have, as those do that have been shipped or billed."""
        words, filled = read_header(header), [cell for cell in cells if cell is not None]
        if not 0 < len(filled) < len(cells) or words.meanings - _OF_A_SEQUEL or knows_what_is_left(self.matching):
            return None
        is_billed = words.has("billing") or (words.has("delivery ship") and words.has("document note code"))
        if not (is_billed or words.unknown or words.has("actual")) or not all(map(_is_date_or_number, set(filled))):
            return None
        owner, matching = self._owner_of([cell is None for cell in cells]), self.matching
        if owner and not is_billed and len(owner) >= 2 * len(set(owner)):
            return None
        is_grave = is_billed or (owner is None and evidence.is_date(filled[0]))
        answers = {f"Leave out rows with {header}": replace(matching, only=matching.only | {header: ("",)})}
        text = f"{quoted(header)} is filled in only {count(len(filled), 'row')}, as with {quoted(filled[0])}"
        return Mark(header, text, answers=answers if is_grave else {})

    def _credit(self, header: str, cells: list[Cell]) -> Mark | None:
        """Some systems show a return by the sign of its amount alone."""
        words = read_header(header)
        if self.is_stock or not words.has("money") or not words.only("money total line gross order"):
            return None
        signs = Counter(number > 0 for cell in cells if (number := evidence.number_in(cell)))
        if len(signs) < 2:
            return None
        return Mark(header, f"{quoted(header)} is negative in {count(signs[False], 'row')}, as for a return")

    def _lot_dates(self, header: str, cells: list[Cell]) -> Mark | None:
        """The stock of several days does not add up, and a lot may have expired."""
        days = {cell: evidence.days_in(cell) for cell in set(cells) if cell is not None}
        if len(days) < 2 or not all(days.values()) or not self.owners:
            return None
        matching, products = self.matching, self.owners[0]
        has_lots = any(read_header(other).has("batch") for other in self.export.headers[:300])
        if not has_lots and len(set(zip(products, cells, strict=True))) > _USUAL * len(set(products)) * len(days):
            last = text_of(max(days, key=lambda cell: max(days[cell])))
            answers = {f"Take only {last}": replace(matching, only=matching.only | {header: (last,)})}
            return Mark(
                header, f"Products are listed for each {quoted(header)}, and their rows add up", answers=answers
            )
        # Dates of receipt all lie in the past.
        start = self.start or date.min
        past = sum(max(days[cell]) < start for cell in cells if cell is not None)
        if past and any(min(readings) > start for readings in days.values()):
            return Mark(header, f"{quoted(header)} is before the Start date in {count(past, 'row')}, as if expired")
        return None


def _leap(numbers: set[str]) -> tuple[int, int] | None:
    """The ends of a gap that is far wider than all the others together."""
    ordered = sorted(int(text) for text in numbers if text.isascii() and text.isdigit() and len(text) < 19)
    if len(ordered) < 3:
        return None
    low, high = max(pairwise(ordered), key=lambda pair: pair[1] - pair[0])
    return (low, high) if high - low > max(100_000, 0.99 * (ordered[-1] - ordered[0])) else None


def _may_be_code(text: str) -> bool:
    if evidence.number_in(text) is not None:
        return text.isdigit() and len(text) < _LONGEST_CODE
    return len(text) < 30 and not evidence.is_date(text)


def _is_date_or_number(cell: Cell) -> bool:
    """The number of a document, and no amount."""
    text = text_of(cell)
    is_amount = not text.isdigit() and evidence.number_in(cell) is not None
    return isinstance(cell, date) or (sum(map(str.isdigit, text)) > 2 and text.count(" ") < 2 and not is_amount)
