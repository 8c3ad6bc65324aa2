"""A list that was printed to a text file, with spaces to line its columns up."""

import re
from itertools import pairwise

_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")
_DASHES = re.compile(r" *-+(?: +-+){2,} *")
_SEPARATOR = re.compile(r"[;|]|(?<!\d),|,(?!\d)")
_WIDEST = 1000


def with_tabs(text: str) -> str | None:
    """The text with a tab between its columns, or None if it is no such list."""
    top = [line for line in text[:20_000].splitlines() if line.strip("-=_ ")]
    rule = next((line for line in text[:20_000].splitlines() if _DASHES.fullmatch(line[:_WIDEST])), None)
    spaced = sum(len(_GAP.findall(line)) > 1 for line in top)
    if "\t" in text or not (rule or 2 * spaced > len(top)) or 2 * len(list(filter(_SEPARATOR.search, top))) >= len(top):
        return None
    lines = text.splitlines()
    listed = [rule] if rule else [line for line in lines if len(_GAP.findall(line)) > 1 and line.strip("-=_ ")]
    if not listed or max(map(len, listed)) > _WIDEST:
        return None
    inked = {at for line in listed for at, sign in enumerate(line) if sign != " "}
    shape = "".join("x" if at in inked else " " for at in range(max(inked) + 1))
    cuts = [gap.end() - 1 for gap in (re.finditer("(?<=x) +", shape) if rule else _GAP.finditer(shape))]
    if len(cuts) < 2:
        return None

    def cells(line: str) -> list[str]:
        # Words that run across a column's edge are a title's or a note's, and stay together.
        parts = [line[start:end].strip() for start, end in pairwise([0, *cuts, len(line)])]
        return [line.strip()] if any(line[cut : cut + 1].strip() for cut in cuts) else parts

    if any(len(cells(line)) == 1 and len(_GAP.findall(line)) > 2 for line in lines):
        return None  # a record that is out of line must not pass for a note
    return "\n".join("\t".join(cells(line)).rstrip("\t") for line in lines)
