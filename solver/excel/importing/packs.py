"""The unit that an export counts its quantities in, and the questions if that may not be the scenario's."""

from collections.abc import Callable
from dataclasses import replace

from solver.excel.importing import evidence
from solver.excel.importing.export import Export, counted_values
from solver.excel.importing.matching import Doubt, Matching
from solver.excel.importing.sizes import SIZES
from solver.excel.wording import read_header, unit_of
from solver.scenario.names import name_key, quoted
from solver.scenario.tables import Cell

_AS_THEY_ARE = "Take the quantities as they are"


def unit_header(export: Export, matching: Matching) -> str | None:
    """The column that names the unit of the matched quantity, unless that is known to be the stock unit."""
    selling, stocking = _unit_headers(export, matching)
    return None if selling and stocking and evidence.agree(export, selling, stocking) else selling


def _unit_headers(export: Export, matching: Matching) -> tuple[str | None, str | None]:
    """Those of the quantity's own unit and of the stock unit."""
    own = matching.columns.get("Quantity", matching.columns.get("Opening stock"))
    if not own or matching.times or read_header(own).has("base"):
        return None, None
    units = [
        header
        for header in export.headers[:300]
        if not read_header(header).has("weight volume money per factor")
        and (sample := export.sample(header))
        and header != own
        and _names_units(header, sample)
    ]
    selling = [header for header in units if not read_header(header).has("base")]
    stocking = [header for header in units if header not in selling]
    after = export.position(own)
    nearest = min(
        selling, key=lambda header: (header != f"{own} unit", abs(export.position(header) - after - 0.6)), default=None
    )
    return nearest, next(iter(stocking), None)


def _names_units(header: str, sample: list[Cell]) -> bool:
    words = read_header(header)
    if words.has("unit") or words.only("pieces"):
        return not evidence.are_counts(sample)
    # Under any other word the values tell. A single letter may be anything.
    is_open_to_it = words.meanings <= {"pack", "type", "code", "quantity"}
    return is_open_to_it and evidence.mostly(len(str(cell)) > 1 and bool(unit_of(cell)) for cell in set(sample))


def mixed_units(export: Export, matching: Matching, taken: Callable[[str], list[Cell]]) -> Doubt | None:
    """`taken` gives a column's cells in the rows taken."""
    if doubt := _in_packs(export, matching, taken):
        return doubt
    header, stocking = unit_header(export, matching), _unit_headers(export, matching)[1]
    if not header:
        return None
    cells = taken(header)
    if matching.table == "Policies" and "Product" in matching.columns:  # stock is counted in each product's own unit
        pairs = {
            (item, unit_of(unit) or name_key(unit))
            for item, unit in zip(taken(matching.columns["Product"]), cells, strict=True)
            if unit
        }
        if len(pairs) == len(dict(pairs)):
            return None
    counts = {text: count for text, count in counted_values(cells).items() if text}
    units = {unit_of(text) or name_key(text) for text in counts}
    units |= {unit_of(cell) or name_key(cell) for cell in set(taken(stocking)) if cell} if stocking else set()
    if len(units) < 2 or units <= {unit_of(text) or name_key(text) for text in matching.accepted_units}:
        return None
    listed = ", ".join(f"{quoted(text)} ({count:,})" for text, count in list(counts.items())[:10])
    fault = f"differs from {quoted(stocking)}" if stocking else "mixes units"
    question = (
        f"{quoted(header)} {fault}, and no column converts them: {listed}. Is each product counted in the unit of "
        "its rows? If not, export the quantity in the stock unit."
    )
    accepted = replace(matching, accepted_units=tuple(dict.fromkeys([*matching.accepted_units, *sorted(units)])))
    return Doubt(question, {_AS_THEY_ARE: accepted}, export.sheet)


def _in_packs(export: Export, matching: Matching, taken: Callable[[str], list[Cell]]) -> Doubt | None:
    """Orders in packs, beside what a pack holds. The file cannot tell which of the two the scenario counts."""
    own, header = matching.columns.get("Quantity"), unit_header(export, matching)
    if not own or not matching.is_guess or matching.times or matching.accepted_units:
        return None
    size = next((h for h in export.headers[:300] if _is_pack_size(h) and evidence.are_counts(export.sample(h))), None)
    if not size or not (header or read_header(own).has("pack")):
        return None
    units = [unit_of(cell) or name_key(cell) for cell in taken(header)] if header else ["case"] * len(taken(own))
    packed = {unit for unit, cell in zip(units, taken(size), strict=True) if (evidence.number_in(cell) or 1) != 1}
    # Some systems print the size of a pack on every line, also on one that counts pieces or kg.
    if not packed or not packed.isdisjoint({"", "piece", "pallet", *SIZES["Weight"], *SIZES["Volume"]}):
        return None
    question = f"{quoted(own)} counts packs, and {quoted(size)} says what a pack holds. Which does Products describe?"
    answers = {
        f"Pieces: multiply by {size}": replace(matching, times=size),
        _AS_THEY_ARE: replace(matching, accepted_units=tuple(sorted(set(units) - {""}))),
    }
    return Doubt(question, answers, export.sheet)


def _is_pack_size(text: str) -> bool:
    header = read_header(text)
    is_worded = header.has("pack") and (header.has("per") or ("/" in text and header.has("quantity pieces")))
    return (header.has("contents") or is_worded) and not header.has("money weight volume pallet")
