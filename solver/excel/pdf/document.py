"""Text in any script on A4 pages. fpdf2 shapes it, orders it from right to left where due, and embeds the fonts.

Measures are in points, from the top left corner.
"""

import logging
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from fpdf import FPDF
from fpdf.bidi import BidiParagraph
from fpdf.enums import RenderStyle
from fpdf.output import OutputProducer
from fpdf.syntax import PDFString

from solver.excel.pdf.fonts import fonts_with, has, main_font
from solver.excel.saving import safe_save
from solver.scenario.schema import FORMAT_VERSION

WIDTH, HEIGHT = 595, 842
# Latin, Greek and Cyrillic letters stand side by side as they are. Shaping them would take many times as long.
_NEEDS_NO_SHAPING = re.compile("[ -~\u00a1-\u00ac\u00ae-\u024f\u0370-\u0482\u1e00-\u1eff\u2010-\u2027\u20ac]*")
_JOINERS = "\u200c\u200d"  # unseen, but they change the letters beside them

logging.getLogger("fontTools").setLevel(logging.ERROR)  # it warns of each table that it leaves out of a font


@contextmanager
def new_document(path: Path, title: str) -> Iterator["Document"]:
    """Saves it at the end of the block. Raises SaveError, and then any old file is untouched."""
    with safe_save(path) as temporary:
        document = Document()
        document.pdf.set_title("".join(filter(str.isprintable, title)))
        document.pdf.set_creator("Freightplan")
        yield document
        temporary.write_bytes(document.pdf.output(output_producer_class=_Versioned))


class _Versioned(OutputProducer):
    def _add_info(self) -> Any:
        properties: Any = super()._add_info()
        properties.format_version = PDFString(str(FORMAT_VERSION))
        return properties


class _Run(NamedTuple):
    """A stretch of a line that runs one way, in one font."""

    text: str
    font: str
    direction: str  # ltr or rtl; blank if it needs no shaping
    width: float  # at size 1


class Document:
    def __init__(self) -> None:
        self.pdf = pdf = FPDF(unit="pt", format=(WIDTH, HEIGHT))
        pdf.set_auto_page_break(False)
        pdf.alias_nb_pages("")  # or a name with {nb} in it would change
        pdf.c_margin = 0
        self._unprintable: set[str] = set()  # the characters that no font has
        self._families: dict[str, str] = {}  # fpdf2's name for each font's file
        self._found: dict[tuple[str, bool], str] = {}
        self._texts: dict[tuple[str, bool], list[_Run]] = {}
        self._font: tuple[str, float] | None = None
        self._ink, self._pen = "", ("", 0.0)
        self._main = {bold: main_font(bold) for bold in (False, True)}
        for font in self._main.values():
            self._add(font)

    def add_page(self) -> None:
        self.pdf.add_page()

    def bookmark(self, title: str, level: int = 0) -> None:
        self.pdf.start_section("".join(filter(str.isprintable, title)), level)

    def rule(self, left: float, right: float, y: float, colour: str, weight: float) -> None:
        self._take_pen(colour, weight)
        self.pdf.line(left, y, right, y)

    def box(self, x: float, y: float, width: float, height: float, colour: str, *, filled: bool = False) -> None:
        if filled:
            self.pdf.set_fill_color(*_rgb(colour))
            self._ink = ""
        else:
            self._take_pen(colour, 0.5)
        self.pdf.rect(x, y, width, height, RenderStyle.F if filled else RenderStyle.D)

    def _take_pen(self, colour: str, weight: float) -> None:
        if self._pen != (colour, weight):
            self._pen = colour, weight
            self.pdf.set_draw_color(*_rgb(colour))
            self.pdf.set_line_width(weight)

    def show(
        self, text: str, x: float, baseline: float, size: float, colour: str, *, bold: bool = False, right: bool = False
    ) -> None:
        """One line, which starts at `x`, or ends there."""
        runs = self._runs(text, bold)
        if right:
            x -= sum(run.width for run in runs) * size
        if colour != self._ink:
            self._ink = colour
            self.pdf.set_text_color(*_rgb(colour))
            self.pdf.set_fill_color(*_rgb(colour))  # where the two differ, fpdf2 spells the colour out for each text
        for run in runs:
            self._use(run.font, size)
            if run.direction:
                with self._shaping(run.direction):
                    self.pdf.set_xy(x, baseline - 0.8 * size)
                    self.pdf.cell(h=size, text=run.text)
            else:
                self.pdf.text(x, baseline, run.text)
            x += run.width * size

    def width(self, text: str, bold: bool = False) -> float:
        """At size 1."""
        return sum(run.width for run in self._runs(text, bold))

    def wrap(self, text: str, bold: bool, width: float) -> list[str]:
        """Lines no wider than `width` at size 1, broken between words where there are any."""
        if self.width(text, bold) <= width:
            return [text]
        lines, rest = [], re.sub("[ \t\r\n]+", " ", text).strip()
        while rest:
            low, high = 1, min(len(rest), int(width * 5))
            while low < high:
                middle = (low + high + 1) // 2
                low, high = (middle, high) if self.width(rest[:middle], bold) <= width else (low, middle - 1)
            if low < len(rest):
                low = max(rest.rfind(" ", 0, low + 1), 0) or low
                while 1 < low < len(rest) and unicodedata.category(rest[low])[0] == "M":
                    low -= 1
            lines.append(rest[:low])
            rest = rest[low:].lstrip()
        return lines or [""]

    def warnings(self) -> list[str]:
        if not self._unprintable:
            return []
        numbers = ", ".join(f"[U+{ord(each):04X}]" for each in sorted(self._unprintable)[:3])
        return [
            f"No font on this computer has some of the characters, so they are printed as their numbers, such as "
            f"{numbers}. Install a font for their script, such as one of the Noto fonts, and export the papers again."
        ]

    def _runs(self, text: str, bold: bool) -> list[_Run]:
        if (runs := self._texts.get((text, bold))) is None:
            if text.isascii() and text.isprintable():
                runs = [self._measured(text, self._main[bold], "")]
            else:
                runs = []
                spaced = re.sub(r"[\s\x00-\x1f\x7f-\x9f]", " ", unicodedata.normalize("NFC", text))
                for stretch, is_backwards in directed_runs(spaced):
                    for font, part in self._by_font(stretch, bold)[:: -1 if is_backwards else 1]:
                        direction = "rtl" if is_backwards else "" if _NEEDS_NO_SHAPING.fullmatch(part) else "ltr"
                        runs.append(self._measured(part, font, direction))
            self._texts[text, bold] = runs
        return runs

    def _by_font(self, text: str, bold: bool) -> list[tuple[str, str]]:
        """A character that no font has is printed as its number, so that two names never look the same."""
        pieces: list[tuple[str, str]] = []
        for character in text:
            category = unicodedata.category(character)
            if "VARIATION SELECTOR" in unicodedata.name(character, "") or (
                category == "Cf" and character not in _JOINERS
            ):
                continue
            if category[0] in "MC" and pieces and has(pieces[-1][0], character):
                pieces.append((pieces[-1][0], character))  # a mark or a joiner is shaped with its letter
            elif font := self._font_for(character, bold):
                pieces.append((font, character))
            else:
                self._unprintable.add(character)
                pieces.append((self._main[bold], f"[U+{ord(character):04X}]"))
        return [(font, "".join(part for _, part in some)) for font, some in groupby(pieces, lambda piece: piece[0])]

    def _font_for(self, character: str, bold: bool) -> str:
        """Blank if there is none."""
        if (character, bold) not in self._found:
            self._found[character, bold] = next(filter(self._can_embed, fonts_with(character, bold)), "")
        return self._found[character, bold]

    def _can_embed(self, font: str) -> bool:
        try:
            self._add(font)
        except Exception:  # fontTools may raise anything at all on one of the system's files
            return False
        return True

    def _add(self, font: str) -> None:
        if font not in self._families:
            self.pdf.add_font(family := f"font{len(self._families)}", fname=font)
            self._families[font] = family

    def _measured(self, text: str, font: str, direction: str) -> _Run:
        if not direction:
            widths: Any = self.pdf.fonts[self._families[font]].cw
            return _Run(text, font, "", sum(widths[ord(each)] for each in text) / 1000)
        self._use(font, 10)
        with self._shaping(direction):
            return _Run(text, font, direction, self.pdf.get_string_width(text) / 10)

    def _use(self, font: str, size: float) -> None:
        if self._font != (font, size):
            self._font = font, size
            self.pdf.set_font(self._families[font], size=size)

    @contextmanager
    def _shaping(self, direction: str) -> Iterator[None]:
        self.pdf.set_text_shaping(True, features={"liga": False}, direction=direction)
        yield
        self.pdf.set_text_shaping(False)


def directed_runs(text: str) -> list[tuple[str, bool]]:
    """A line's stretches from left to right, each with whether it runs from right to left.

    fpdf2 works out their levels rightly, but would itself misplace a number within Arabic or Hebrew.
    """
    if not any(unicodedata.bidirectional(each) in ("R", "AL") for each in text):
        return [(text, False)]
    characters = BidiParagraph(text=text, preserve_bn_chars=True).get_characters_with_embedding_level()
    runs = [
        (level, "".join(each.character for each in some))
        for level, some in groupby(characters, lambda each: each.embedding_level)
    ]
    for depth in range(max(level for level, _ in runs), 0, -1):  # rule L2 of Unicode's bidirectional algorithm
        stretches = [(deep, list(some)) for deep, some in groupby(runs, lambda run: run[0] >= depth)]  # noqa: B023
        runs = [run for deep, some in stretches for run in (some[::-1] if deep else some)]
    return [(part, level % 2 == 1) for level, part in runs]


def _rgb(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)
