"""The quantity that is still to be shipped, in the unit that the scenario counts in."""

from dataclasses import replace

from solver.excel.importing import evidence
from solver.excel.importing.export import Export
from solver.excel.importing.matching import Matching
from solver.excel.importing.merits import is_count, is_open, quantity_merit
from solver.excel.importing.packs import unit_header
from solver.excel.wording import read_header
from solver.scenario.numerals import plain_number
from solver.scenario.tables import Cell


def with_open_quantity(export: Export, matching: Matching) -> Matching:
    """Works it out where no column states it: ordered less delivered, times the units in a pack."""
    if "Quantity" not in matching.columns:
        return matching
    taken = set(matching.columns.values()) - {matching.columns["Quantity"]}
    samples = {header: export.sample(header) for header in export.headers[:300] if header not in taken}
    numbers = {header: read_header(header) for header, sample in samples.items() if evidence.are_counts(sample)}
    merits = {header: quantity_merit(words) for header, words in numbers.items() if samples[header]}
    ranked = sorted((header for header in merits if merits[header]), key=lambda header: -merits[header])
    ordered = [header for header in ranked if not is_open(numbers[header])]
    plain = next((header for header in ordered if not numbers[header].has("base")), None)
    # A bare `Outstanding` is as often money. It counts goods only if it stays within the quantity ordered.
    unproven = [h for h in ranked if h not in ordered and not numbers[h].has("quantity pieces pack")]
    ranked = [h for h in ranked if h not in unproven or _counts_goods(export, h, plain)]
    if not ranked:
        return replace(matching, unsure=matching.unsure | {"Quantity": (matching.columns["Quantity"],)})
    best = ranked[0]
    done = [h for h, words in numbers.items() if words.has("done") and is_count(words) and not words.has("billing")]
    done = [h for h in done if not numbers[h].has("open to_ship")]
    rivals = [header for header in ranked[1:] if merits[header] > merits[best] - 0.25]
    if plain and done and numbers[best].has("to_ship") and not evidence.is_rest(export, best, plain, done[0]):
        # Business Central's Qty. to Ship is only what the next posting will ship.
        best, rivals = plain, [best]
    less = also_less = ""
    if best in ordered:
        # Odoo calls what has been delivered the line's `Delivery Quantity`.
        done += [h for h in ordered[1:] if numbers[h].of_line and numbers[h].meanings == {"delivery", "quantity"}]
        cancelled = [h for h, words in numbers.items() if words.has("cancelled") and is_count(words)]
        done += cancelled
        if done and plain and not any(numbers[header].has("base") for header in done):
            best, rivals = plain, [header for header in rivals if not numbers[header].has("base")]
        done = [h for h in done if numbers[h].has("base") == numbers[best].has("base") and h != best]
        less = next(iter(done), "")
        also_less = "" if less in cancelled else next((h for h in done if h in cancelled and samples[h]), "")
        # Words that are not known may well say "open".
        unclear = [h for h in ordered if numbers[h].unknown or numbers[h].has("backorder confirmed delivery ship")]
        rivals += [h for h in unclear if not less and h != best and evidence.never_above(export, h, best)]
        # One that only some rows have may be a correction.
        rivals += [h for h in ordered if numbers[h].unknown and evidence.fills_gaps(export, h, best)]
        rivals += [h for h in numbers if h not in (best, *done) and _may_be_taken_off(export, h, best, bool(less))]
    rivals += [h for h in numbers if h not in (best, *done) and _may_count_pieces(export, h, plain or best)]
    rivals = [header for header in dict.fromkeys(rivals) if not evidence.agree(export, best, header)]
    rivals = [header for header in rivals if any(map(evidence.number_in, set(export.column(header))))]
    unsure = {name: headers for name, headers in matching.unsure.items() if name != "Quantity"}
    unsure |= {"Quantity": (best, *rivals)} if rivals else {}
    columns = matching.columns | {"Quantity": best}
    matching = replace(matching, columns=columns, less=less, also_less=also_less, unsure=unsure)
    if numbers[best].has("base"):
        return matching
    base = next((header for header in ordered if numbers[header].has("base")), None)
    if plain and not base and unit_header(export, matching):
        # ERPNext's Stock Qty is the same quantity in the stock unit. Elsewhere it is what is in stock.
        stocks = (header for header, words in numbers.items() if words.meanings == {"stock", "quantity"})
        base = next((header for header in stocks if evidence.are_multiples(export, header, plain)), None)
    if base and plain:
        return replace(matching, times=base, per=plain)
    above, below = (next((h for h in numbers if numbers[h].has(part)), "") for part in ("numerator", "denominator"))
    if above and below:
        return replace(matching, times=above, per=below)
    factors = (
        h for h, words in numbers.items() if samples[h] and _is_factor(h) and not words.has("money weight volume")
    )
    return replace(matching, times=next(factors, "")) if unit_header(export, matching) else matching


def _may_be_taken_off(export: Export, header: str, ordered: str, has_delivered: bool) -> bool:
    """Goods may be refunded or billed before they leave, or after. Unknown words may say "delivered" or "open"."""
    words, values = read_header(header), {evidence.number_in(cell) or 0 for cell in set(export.column(header))}
    is_unknown = (
        not words.meanings and max(values) > 1 and (0 in values or evidence.often_agree(export, header, ordered))
    )
    is_billed = words.has("billing") and not words.has("open to_ship") and words.has("quantity pieces")
    is_suspect = words.has("returned") or (not has_delivered and (is_unknown or is_billed))
    return is_suspect and is_count(words) and any(values) and evidence.never_above(export, header, ordered)


def _may_count_pieces(export: Export, header: str, packs: str) -> bool:
    """Whether it is a whole multiple of the quantity in every row, under words that are not known."""
    words = read_header(header)
    if not words.unknown or not is_count(words) or words.has("stock available line document"):
        return False
    sizes = {evidence.number_in(cell) or 0 for cell in export.sample(packs)} - {0, 1}
    is_varied = len(set(export.sample(header))) > 1
    return len(sizes) > 1 and is_varied and evidence.are_multiples(export, header, packs)


def _counts_goods(export: Export, header: str, ordered: str | None) -> bool:
    def has_fractions(header: str) -> bool:
        return any(all((evidence.number_in(cell, mark) or 0) % 1 for mark in ".,") for cell in export.sample(header))

    if ordered is None:
        return not has_fractions(header)
    return evidence.never_above(export, header, ordered) and has_fractions(header) <= has_fractions(ordered)


def _is_factor(text: str) -> bool:
    header = read_header(text)
    return (header.has("factor") and header.only("factor unit")) or header.meanings == {"quantity", "per", "unit"}


def worked_out(quantity: Cell, less: Cell, also_less: Cell, times: Cell, per: Cell) -> Cell:
    """A cell that is no number stands in place of the result, so that it gets its error."""
    less, times, per = less or 0, 1 if times is None else times, per or 1
    if also_less and isinstance(less, int | float):
        less = less + also_less if isinstance(also_less, int | float) else also_less
    if isinstance(quantity, int | float) and isinstance(less, int | float):
        if isinstance(times, int | float) and isinstance(per, int | float):
            left = max(quantity - less, 0) if quantity >= 0 else quantity
            result = left * times / per
            return plain_number(round(result, 9)) if abs(result) < 1e18 else quantity
        return per if isinstance(times, int | float) else times
    return less if isinstance(quantity, int | float) else quantity
