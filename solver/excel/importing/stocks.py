"""What is peculiar to a list of stock: whose it is, and what in it cannot be shipped."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from solver.excel.importing import evidence
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Doubt, Matching
from solver.excel.importing.merits import is_count, merit
from solver.excel.importing.naming import KnownNames
from solver.excel.wording import read_header, says
from solver.scenario.digits import count
from solver.scenario.names import name_key, quoted, text_of
from solver.scenario.schema import SHEETS
from solver.scenario.tables import Cell, Table, Tables

T = TypeVar("T")


def with_site(export: Export, matching: Matching, tables: Tables) -> Matching:
    """Of Policies or Arrivals. A list that names no site is that of the only warehouse."""
    site = SHEETS[matching.table].key[0]
    header = matching.columns.get(site)
    if any(header == own for *_, own in _stock_columns(export, matching, tables)):  # a site may be called Depot
        matching, header = replace(matching, columns=_without(matching.columns, site), unsure={}), None
    if header:
        nowhere = tuple(v for v in export.values(header) if "/" in v and says(v.partition("/")[0], "nowhere"))
        return replace(matching, skip=matching.skip | {header: nowhere}) if nowhere else matching
    if choices := _sites_across(export, matching, tables):
        return next(iter(choices.values())) if len(choices) == 1 else matching
    stores = [row[0] for row in tables["Sites"].rows if name_key(row[1]) == "warehouse"]
    if len(stores) == 1 and (matching.table == "Arrivals" or "Opening stock" in matching.columns):
        return replace(matching, constants={site: text_of(stores[0])})
    return matching


def site_doubts(export: Export, matching: Matching, tables: Tables) -> list[Doubt]:
    choices = _sites_across(export, matching, tables) if matching.is_guess else {}
    question = "The file has a column of stock for each site. Whose is to be taken? Import it again for each other."
    return [Doubt(question, choices, export.sheet)] if choices else []


def _sites_across(export: Export, matching: Matching, tables: Tables) -> dict[str, Matching]:
    """A matching for each site whose stock has a column."""
    if "Site" in {*matching.columns, *matching.constants}:
        return {}
    best = {site: header for worth, site, header in sorted(_stock_columns(export, matching, tables)) if worth}
    settled = replace(matching, unsure=_without(matching.unsure, "Opening stock"))
    return {
        site: replace(settled, columns=matching.columns | {"Opening stock": header}, constants={"Site": site})
        for site, header in sorted(best.items())
    }


def _stock_columns(export: Export, matching: Matching, tables: Tables) -> Iterator[tuple[float, str, str]]:
    """The figures under a site's name, as in `Depot` or `Depot On Hand`: their merit, that site, and the header."""
    known, stock = KnownNames(tables, "Sites"), SHEETS["Policies"].column("Opening stock")
    for header in export.headers[:300] if matching.table == "Policies" else ():
        words = header.split()[:12]
        sites = [known.find(" ".join(words[:cut])) for cut in range(len(words) + 1)]
        if site := next(filter(None, reversed(sites)), None):
            sample = export.sample(header)
            if evidence.are_counts(sample) and not evidence.mostly(map(known.has, sample)):
                yield merit(stock, " ".join(words[sites.index(site) :]) or "stock"), site, header


def _without(by_column: dict[str, T], column: str) -> dict[str, T]:
    return {name: each for name, each in by_column.items() if name != column}


def ledger_fault(export: Export, matching: Matching) -> str | None:
    """Lots add up, but the balances after each movement do not."""
    own = matching.columns.get("Opening stock", "")
    if not matching.is_guess or not read_header(own).has("balance") or "Product" not in matching.columns:
        return None
    headers = list(map(read_header, export.headers[:300]))
    keys = list(
        zip(*(export.column(matching.columns[n]) for n in ("Site", "Product") if n in matching.columns), strict=True)
    )
    is_ledger = any(h.has("date") for h in headers) and any(h.has("document") for h in headers)
    if not is_ledger or len(set(keys)) == len(keys):
        return None
    return (
        f"This is a list of movements, with {quoted(own)} after each, so its rows do not add up to the stock. "
        "Export the stock balance instead."
    )


def raise_to_zero(policies: Table, rows: Iterable[int]) -> list[str]:
    """A system that books goods out before it books them in shows less than none. Gives the warning, if any."""
    at = policies.columns.index("Opening stock")
    below = [
        row for row in map(policies.rows.__getitem__, rows) if isinstance(cell := row[at], int | float) and cell < 0
    ]
    listed = ", ".join(f"{quoted(row[1])} at {quoted(row[0])} ({row[at]:,})" for row in below[:5])
    for row in below:
        row[at] = 0
    return [f"Negative stock is taken as 0, in {count(len(below), 'row')}: {listed}."] * bool(below)


def blocked_stock(export: Export, matching: Matching, taken: Callable[[str], list[Cell]]) -> str | None:
    """A warning. Some systems count blocked goods in the stock, and others beside it."""
    own = matching.columns.get("Opening stock")
    if not own or read_header(own).has("available"):
        return None
    for header in export.headers[:300]:
        if read_header(header).has("blocked") and is_count(read_header(header)) and header != own:
            rows = sum(bool(evidence.number_in(cell)) for cell in taken(header))
            if rows and evidence.never_above(export, header, own):
                return (
                    f"Nothing is taken off for {quoted(header)}, which is filled in {rows:,} of the rows taken. If "
                    f"{quoted(own)} includes such goods, the plan may ship them: lower the Opening stock."
                )
    return None
