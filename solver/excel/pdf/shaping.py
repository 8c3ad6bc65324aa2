"""Turns a line of text into the shapes that are printed, from left to right, whatever its scripts and directions."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import uharfbuzz as hb

from solver.excel.pdf.fonts import font_for

_FEATURES = {"tnum": True, "liga": False}
_CLASSES = {"L": "L", "R": "R", "AL": "R", "EN": "9", "AN": "9", "NSM": "m", "CS": ",", "ES": "-", "ET": "%"}


class Cluster(NamedTuple):
    """Characters that are drawn as one, such as a letter with its accents, or an Indic syllable."""

    text: str
    font: Any
    glyphs: tuple[tuple[int, int, int], ...]  # each with its x and y
    width: int


def shape(text: str, bold: bool) -> list[Cluster]:
    if text.isascii() and text.isprintable():
        return [_plain(character, bold) for character in text]
    text = "".join(_printable(character, bold) for character in unicodedata.normalize("NFC", text))
    runs = [
        (level, _shape_run(part, font, level % 2 == 1))
        for level, stretch in _directions(text)
        for font, part in _by_font_and_script(stretch, bold)
    ]
    for depth in (2, 1):
        stretches = [(deep, list(some)) for deep, some in groupby(runs, lambda run, depth=depth: run[0] >= depth)]  # type: ignore[misc]
        runs = [run for deep, some in stretches for run in (some[::-1] if deep else some)]
    return [cluster for _, clusters in runs for cluster in clusters]


@cache
def _plain(character: str, bold: bool) -> Cluster:
    return _shape_run(character, font_for(character, bold), False)[0]


def _printable(character: str, bold: bool) -> str:
    """A character that no font has is printed as its number, so that two names never look the same."""
    category = unicodedata.category(character)
    if category in ("Cc", "Zs", "Zl", "Zp"):
        return " "
    if category == "Cf" or (category != "Cs" and font_for(character, bold)):
        return character
    return "" if "VARIATION SELECTOR" in unicodedata.name(character, "") else f"[U+{ord(character):04X}]"


def _directions(text: str) -> Iterator[tuple[int, str]]:
    """Stretches with their levels, odd for right to left: the implicit rules of Unicode's bidirectional algorithm."""
    kinds = "".join(_CLASSES.get(unicodedata.bidirectional(character), " ") for character in text)
    if "R" not in kinds:
        yield 0, text
        return
    base = next(kind for kind in kinds if kind in "LR")
    kinds = re.sub(r"([^m])m+", lambda found: found[1] * len(found[0]), kinds)
    kinds = re.sub(r"%*9+(?:[,-]9+)*%*", lambda found: "9" * len(found[0]), kinds)
    kinds = re.sub(r"L[^R]*" if base == "R" else r"(?:^|L)[^R]*", lambda found: found[0].replace("9", "L"), kinds)
    sides = list(re.sub(r"[^LR9]", " ", kinds).replace("9", "R"))
    for pair in re.finditer(r"\([^()]*\)|\[[^\[\]]*\]", text):  # two brackets turn the same way
        inside = set(sides[pair.start() : pair.end()]) - {" "}
        before = ("".join(sides[: pair.start()]).replace(" ", "") or base)[-1]
        if inside:
            sides[pair.start()] = sides[pair.end() - 1] = base if base in inside else before
    padded = f"{base}{''.join(sides)}{base}"
    resolved = re.sub(r"(?<=(\w)) +(?=(\w))", lambda gap: (gap[1] if gap[1] == gap[2] else base) * len(gap[0]), padded)
    levels = [
        2 if kind == "9" else 1 if side == "R" else 2 * (base == "R")
        for kind, side in zip(kinds, resolved[1:-1], strict=True)
    ]
    for level, characters in groupby(zip(levels, text, strict=True), lambda each: each[0]):
        yield level, "".join(character for _, character in characters)


def _by_font_and_script(text: str, bold: bool) -> list[tuple[Any, str]]:
    runs: list[tuple[Any, str]] = []
    script = ""
    for character in text:
        category = unicodedata.category(character)
        font = font_for(character, bold) or font_for(" ", bold)
        if runs and (category == "Cf" or (category[0] == "M" and runs[-1][0].get_nominal_glyph(ord(character)))):
            font = runs[-1][0]
        # A letter's name starts with its script.
        own = unicodedata.name(character, "").partition(" ")[0] if category in ("Lo", "Lu", "Ll") else script
        if runs and font is runs[-1][0] and own == script:
            runs[-1] = (font, runs[-1][1] + character)
        else:
            runs.append((font, character))
        script = own
    return runs


def _shape_run(text: str, font: Any, right_to_left: bool) -> list[Cluster]:
    buffer = hb.Buffer()
    buffer.add_codepoints([ord(character) for character in text])
    buffer.direction = "rtl" if right_to_left else "ltr"
    buffer.guess_segment_properties()
    hb.shape(font, buffer, _FEATURES)
    shaped = list(zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True))
    starts = sorted({info.cluster for info, _ in shaped})
    end_of = dict(zip(starts, [*starts[1:], len(text)], strict=False))
    clusters = []
    for start, members in groupby(shaped, lambda each: each[0].cluster):
        glyphs, width = [], 0
        for info, position in members:
            glyphs.append((info.codepoint, width + position.x_offset, position.y_offset))
            width += position.x_advance
        clusters.append(Cluster(text[start : end_of[start]], font, tuple(glyphs), width))
    return clusters
