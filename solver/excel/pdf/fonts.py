"""Finds a font for each character: first the two families that are installed with the product, then the system's."""

import os
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import noto_cjk_sans_jp_regular
import pymupdf_fonts
import uharfbuzz as hb

EM = 1000


@cache
def font_for(character: str, bold: bool) -> Any | None:
    return next((font for font in _candidates(bold) if _draws(font, character)), None)


def _draws(font: Any, character: str) -> bool:
    glyph = font.get_nominal_glyph(ord(character))
    if not glyph:
        return False
    # A font of coloured pictures has the character, but no outline for it.
    return unicodedata.category(character)[0] in "ZCM" or bool(outline(font, glyph, 0, 0))


def _candidates(bold: bool) -> Iterator[Any]:
    yield _packaged("figbo" if bold else "figo")  # Latin, Greek, Cyrillic, Arabic, Hebrew, Thai, Devanagari, Georgian
    yield _packaged("notosbo" if bold else "notos")  # rarer letters of the first three
    yield _from_file(str(noto_cjk_sans_jp_regular.FONT_PATH), bold)
    yield _packaged("symbol2")
    for path in _system_fonts():
        yield _from_file(path, bold)


@cache
def _packaged(name: str) -> Any:
    return _scaled(hb.Face(pymupdf_fonts.myfont(name)))


@cache
def _from_file(path: str, bold: bool) -> Any:
    try:
        font = _scaled(hb.Face(hb.Blob.from_file_path(path)))
    except (hb.HarfBuzzError, OSError):
        return _packaged("figo")  # a file that cannot be read adds nothing
    if bold:
        font.synthetic_bold = (0.025, 0.015, True)
    return font


def _scaled(face: Any) -> Any:
    font = hb.Font(face)
    font.scale = (EM, EM)
    return font


@cache
def _system_fonts() -> list[str]:
    home = Path(os.path.expanduser("~"))
    folders = [Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), home / ".fonts", home / ".local/share/fonts"]
    folders += [Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts"]
    for variable, below in (("WINDIR", "Fonts"), ("LOCALAPPDATA", "Microsoft/Windows/Fonts")):
        folders += [Path(os.environ[variable], below)] if variable in os.environ else []
    files = [
        Path(parent, name)
        for folder in folders
        for parent, _, names in os.walk(folder)
        for name in names
        if name.lower().endswith((".ttf", ".otf", ".ttc")) and "lastresort" not in name.lower()
    ]

    def plainest_first(path: Path) -> tuple[bool, bool, int, str]:
        name = path.stem.lower()
        styled = any(style in name for style in ("bold", "italic", "oblique", "light", "thin", "black"))
        return styled, "sans" not in name, len(name), name

    return [str(path) for path in sorted(files, key=plainest_first)]


def outline(font: Any, glyph: int, x: float, y: float) -> str:
    """The glyph as PDF path operators, with its origin at x, y."""
    pen = _Pen(x, y)
    font.draw_glyph_with_pen(glyph, pen)
    return " ".join(pen.path)


_Point = tuple[float, float]


class _Pen:
    """HarfBuzz calls these methods by name."""

    def __init__(self, x: float, y: float) -> None:
        self.x, self.y = x, y
        self.at: _Point = (0, 0)
        self.path: list[str] = []

    def _add(self, operator: str, *points: _Point) -> None:
        self.path += [f"{x + self.x:.0f} {y + self.y:.0f}" for x, y in points] + [operator]
        self.at = points[-1]

    def moveTo(self, point: _Point) -> None:
        self._add("m", point)

    def lineTo(self, point: _Point) -> None:
        self._add("l", point)

    def curveTo(self, *points: _Point) -> None:
        self._add("c", *points)

    def qCurveTo(self, control: _Point, end: _Point) -> None:
        self._add("c", *(((x + 2 * control[0]) / 3, (y + 2 * control[1]) / 3) for x, y in (self.at, end)), end)

    def closePath(self) -> None:
        self.path.append("h")
