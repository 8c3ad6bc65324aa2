"""Which rows still need transport, by the columns of statuses and of types of document."""

from dataclasses import dataclass, replace

from solver.excel import vocabulary
from solver.excel.importing.evidence import is_date, mostly, number_in
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Doubt, Matching
from solver.excel.importing.merits import is_open
from solver.excel.wording import is_blanket, is_status, is_wanted, read_header, says, words_of
from solver.scenario.digits import count
from solver.scenario.names import label_key, name_key, quoted

_OF_THE_ORDER = "status state type order document line product delivery ship total stock code"
_MOST_STATUSES = 25
_YES, _NO = (tuple(words.replace("|", " ").split()) for words in (vocabulary.YES, vocabulary.NO))


@dataclass(frozen=True)
class Status:
    """One value of such a column."""

    header: str
    value: str
    rows: int
    is_taken: bool


def status_headers(export: Export, matching: Matching) -> list[str]:
    return [
        h for h in export.headers[:300] if h not in matching.columns.values() and _has_statuses(export, h, matching)
    ]


def _has_statuses(export: Export, header: str, matching: Matching) -> bool:
    words = read_header(header)
    if _is_share_done(header):
        return not knows_what_is_left(matching)
    # In German a bare Art is a type, and Art. an article.
    if words.meanings and not (is_status(header) or _is_type(header) or _is_hold(header) or name_key(header) == "art"):
        return False
    values = [value for value in export.values(header) if value]
    if _is_hold(header):
        return matching.table != "Policies" and 0 < len(values) <= _MOST_STATUSES
    verdicts = [is_wanted(value, matching.table) for value in values[:_MOST_STATUSES]]
    known = len(verdicts) - verdicts.count(None)
    if _is_trusted(header):
        # A State may be Ohio, and a Type that of the customer.
        if words.has("group") and not words.has("status"):  # a Document Category, but not an Order Priority
            return False in verdicts
        is_of_document = words.has("order document") or (words.has("line") and len(values) > 1)
        return words.has("status") or (is_of_document and not words.has("product")) or known > 0
    if words.has("status") and words.meanings <= set(_OF_THE_ORDER.split()) and 1 < len(values) <= _MOST_STATUSES:
        return True
    return False in verdicts and 2 * known >= len(values) and not words.has("billing customer money")


def _is_type(header: str) -> bool:
    words = read_header(header)
    return words.has("type") or (words.has("group") and words.has("order document line"))


def _is_hold(header: str) -> bool:
    """Such as `On hold` or `Delivery block`. Whether a held order is to be planned, only the planner knows."""
    words = read_header(header)
    return words.has("held") and words.only("held blocked set_aside delivery ship order line code")


def _is_share_done(header: str) -> bool:
    return read_header(header).meanings - {"quantity", "order", "line"} == {"ratio", "done"}


def knows_what_is_left(matching: Matching) -> bool:
    done = (header for header in matching.operands[:2] if header and not read_header(header).has("cancelled"))
    return any(done) or is_open(read_header(matching.columns.get("Quantity", "")))


def _is_trusted(header: str) -> bool:
    return read_header(header).only(f"{_OF_THE_ORDER} group")


def verdict(header: str, value: str, matching: Matching) -> bool | None:
    """Whether to take the rows with this value in a column of statuses. None if nobody has said."""
    if name_key(value) in map(name_key, matching.skip.get(header, ())):
        return False
    if not value or name_key(value) in map(name_key, matching.statuses.get(header, ())):
        return True
    if value in ("A", "B", "C") and read_header(header).has("total delivery") and _is_trusted(header):
        return value != "C"  # SAP: not yet, partly and completely processed
    if _is_share_done(header):
        share = number_in(value.strip("% "))
        return share == 0 if share in (0, 100) else None
    if _is_hold(header) and (says(value, "no") or says(value, "yes")):
        return says(value, "no") or None
    if label_key(header) == "docstatus" and value in ("0", "1", "2"):
        return value == "1"  # ERPNext: draft, submitted and cancelled
    if read_header(header).has("type") and is_blanket(value):
        return False
    if value == "O" and _is_trusted(header):
        return True  # open, offen, ouvert
    wanted = is_wanted(value, matching.table)
    # A completed credit check or picking is no completed order.
    return None if wanted is False and not _is_trusted(header) else wanted


def with_statuses(export: Export, matching: Matching) -> Matching:
    skip, statuses, only = ({}, {}, dict[str, tuple[str, ...]]())
    for header in status_headers(export, matching):
        verdicts = {value: verdict(header, value, matching) for value in export.values(header) if value}
        if verdicts == {"O": True, "C": None}:  # beside O for open, C is closed
            verdicts["C"] = False
        statuses[header] = tuple(value for value, taken in verdicts.items() if taken)
        if left_out := tuple(value for value, taken in verdicts.items() if taken is False):
            skip[header] = left_out
    for header in export.headers[:300]:
        if header in statuses or header in matching.headers:
            continue
        if read_header(header).has("rejection") and not read_header(header).has("status"):
            only[header] = ("",)
        elif matching.table == "Policies":
            continue
        elif _is_date_of_end(export, header, matching):
            only[header] = ("",)
        elif marks := _marks_of_end(export, header, matching.table):
            skip[header] = marks
    return replace(matching, skip=skip, statuses=statuses, only=only)


def _as_status(header: str, table: str) -> bool | None:
    """What a header such as `Is return` or `Cancelled at` says of the rows in which it holds."""
    words = [
        word
        for word in words_of(header)
        if not (says(word, "flag") or says(word, "on") or read_header(word).only("line order date"))
    ]
    return None if read_header(header).has("billing money") else is_wanted(" ".join(words), table)


def _is_date_of_end(export: Export, header: str, matching: Matching) -> bool:
    words = read_header(header)
    is_arrival = words.has("actual") and words.has("delivery" if matching.table == "Arrivals" else "delivery ship")
    if not (is_arrival or (words.has("done cancelled") and _as_status(header, matching.table) is False)):
        return False
    if not mostly(map(is_date, export.sample(header))):
        return False
    # Beside an open quantity it is the day of a part delivery. If every row has one, the past is to be planned.
    return words.has("cancelled") or (None in export.column(header) and not knows_what_is_left(matching))


def _marks_of_end(export: Export, header: str, table: str) -> tuple[str, ...]:
    """The values that end a row, under `Cancelled` or `Open line` with yes and no below."""
    if (is_wanted_if_so := _as_status(header, table)) is None:
        return ()
    values = [value for value in export.values(header) if value]
    if not values or (read_header(header).has("done cancelled returned open") and all(map(str.isdigit, values))):
        return () if is_wanted_if_so or read_header(header).has("done") or set(values) - {"0", "1"} else _YES
    own = tuple(value for value in values if value not in _YES and not says(value, "no"))
    if is_wanted_if_so:
        is_flag = read_header(header).has("open") and all(says(value, "yes") for value in own)
        return _NO if is_flag else ()
    # A system may have a letter of its own for yes, as SAP has L for deleted.
    is_flag = all(says(value, "yes") for value in own) or (len(values) == 1 and len(values[0]) == 1)
    return (*_YES, *(value for value in own if name_key(value) not in _YES)) if is_flag else ()


def doubt_about(header: str, value: str, rows: int, matching: Matching) -> Doubt:
    take = matching.statuses | {header: (*matching.statuses.get(header, ()), value)}
    skip = matching.skip | {header: (*matching.skip.get(header, ()), value)}
    ask = "Can such stock be shipped?" if matching.table == "Policies" else "Are such goods still to be delivered?"
    return Doubt(
        f"The column {quoted(header)} says {quoted(value)} in {count(rows, 'row')}. {ask}",
        {f"Take {value}": replace(matching, statuses=take), f"Leave out {value}": replace(matching, skip=skip)},
    )
