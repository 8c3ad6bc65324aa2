"""A product list's column of temperatures, as the Class that decides which vehicles may carry a product."""

from dataclasses import replace

from solver.excel.importing import evidence
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Matching
from solver.excel.wording import read_header
from solver.scenario.names import name_key, quoted, text_of
from solver.scenario.problems import Problem
from solver.scenario.tables import Tables


def with_class(export: Export, matching: Matching, tables: Tables) -> Matching:
    """Not if the vehicles have other words for the classes, since none of them would then carry the goods."""
    if not (header := _unmatched(export, matching)):
        return matching
    carried = {name_key(word) for cell in tables["Vehicles"].values("Carries") for word in text_of(cell).split(",")}
    if carried - {""} and carried.isdisjoint(name_key(value) for value in export.values(header) if value):
        return matching
    return replace(matching, columns=matching.columns | {"Class": header})


def unread_class(export: Export, matching: Matching) -> list[Problem]:
    if not (header := _unmatched(export, matching)):
        return []
    words = ", ".join(map(quoted, [value for value in export.values(header) if value][:5]))
    message = (
        f"{quoted(header)} is not taken as the Class, so new products may go on any vehicle. "
        f"To take it, write its words ({words}) under Carries in Vehicles, and import again."
    )
    return [Problem(message, export.sheet, is_error=False)]


def _unmatched(export: Export, matching: Matching) -> str | None:
    if matching.table != "Products" or not matching.is_guess or "Class" in {*matching.columns, *matching.constants}:
        return None
    headers = (header for header in export.headers[:300] if read_header(header).has("temperature"))
    return next((h for h in headers if h not in matching.headers and not evidence.are_counts(export.sample(h))), None)
