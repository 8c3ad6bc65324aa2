"""Which rows still need transport, by the columns of statuses and of types of document."""

from dataclasses import dataclass, replace

from solver.excel import vocabulary
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Doubt, Matching
from solver.excel.wording import is_status, is_wanted, read_header, says, words_of
from solver.scenario.digits import count
from solver.scenario.names import name_key, quoted

_OF_THE_ORDER = "status state type order document line product delivery ship total stock"
_MOST_STATUSES = 25


@dataclass(frozen=True)
class Status:
    """One value of such a column."""

    header: str
    value: str
    rows: int
    is_taken: bool


def status_headers(export: Export, matching: Matching) -> list[str]:
    found = []
    for header in export.headers[:300]:
        words = read_header(header)
        if header in matching.columns.values() or (words.meanings and not (is_status(header) or words.has("type"))):
            continue
        values = [value for value in export.values(header) if value]
        verdicts = [is_wanted(value, matching.table) for value in values[:_MOST_STATUSES]]
        known = len(verdicts) - verdicts.count(None)
        if _is_trusted(header):
            # A State may be Ohio, and a Type that of the customer.
            is_one = words.has("status") or (words.has("order document") and not words.has("product")) or known > 0
        else:
            is_one = False in verdicts and 2 * known >= len(values) and not words.has("billing customer money")
        found += [header] * is_one
    return found


def _is_trusted(header: str) -> bool:
    return read_header(header).only(_OF_THE_ORDER)


def verdict(header: str, value: str, matching: Matching) -> bool | None:
    """Whether to take the rows with this value in a column of statuses. None if nobody has said."""
    if name_key(value) in map(name_key, matching.skip.get(header, ())):
        return False
    if not value or name_key(value) in map(name_key, matching.statuses.get(header, ())):
        return True
    if value in ("A", "B", "C") and read_header(header).has("total delivery") and _is_trusted(header):
        return value != "C"  # SAP: not yet, partly and completely processed
    wanted = is_wanted(value, matching.table)
    # A completed credit check or picking is no completed order.
    return None if wanted is False and not _is_trusted(header) else wanted


def with_statuses(export: Export, matching: Matching) -> Matching:
    skip, statuses, only = ({}, {}, dict[str, tuple[str, ...]]())
    for header in status_headers(export, matching):
        verdicts = {value: verdict(header, value, matching) for value in export.values(header) if value}
        statuses[header] = tuple(value for value, taken in verdicts.items() if taken)
        if left_out := tuple(value for value, taken in verdicts.items() if taken is False):
            skip[header] = left_out
    for header in export.headers[:300]:
        if header in statuses or header in matching.headers:
            continue
        if read_header(header).has("rejection") and not read_header(header).has("status"):
            only[header] = ("",)
        elif matching.table != "Policies" and _is_flag(export, header, matching.table):
            skip[header] = tuple(word for word in vocabulary.YES.split() if word != "|")
    return replace(matching, skip=skip, statuses=statuses, only=only)


def _is_flag(export: Export, header: str, table: str) -> bool:
    """Such as `Cancelled` or `Is return`, with yes and no below."""
    words = [word for word in words_of(header) if word not in ("is", "line", "ist", "est", "es")]
    if is_wanted(" ".join(words), table) is not False or read_header(header).has("billing money"):
        return False
    values = [value for value in export.values(header) if value]
    is_count = read_header(header).has("done") and all(map(str.isdigit, values))
    return bool(values) and not is_count and all(says(value, "yes") or says(value, "no") for value in values)


def doubt_about(header: str, value: str, rows: int, matching: Matching) -> Doubt:
    take = matching.statuses | {header: (*matching.statuses.get(header, ()), value)}
    skip = matching.skip | {header: (*matching.skip.get(header, ()), value)}
    ask = "Can such stock be shipped?" if matching.table == "Policies" else "Are such goods still to be delivered?"
    return Doubt(
        f"The column {quoted(header)} says {quoted(value)} in {count(rows, 'row')}. {ask}",
        {f"Take {value}": replace(matching, statuses=take), f"Leave out {value}": replace(matching, skip=skip)},
    )
