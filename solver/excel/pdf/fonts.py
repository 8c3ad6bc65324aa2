"""Finds fonts for a text: first FiraGO and Noto Sans, which are installed with the product, then the system's."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pymupdf_fonts
import uharfbuzz as hb

_OUTLINES = {"glyf", "CFF "}
_PICTURES = {"CBDT", "COLR", "sbix", "SVG "}


@dataclass(frozen=True)
class Font:
    source: str  # the name of a font in pymupdf-fonts, or the path of one of the system's
    is_packaged: bool = True

    def has(self, character: str) -> bool:
        font = _opened(self)
        return bool(font and font.get_nominal_glyph(ord(character)))

    def file(self, folder: Path) -> Path:
        """fpdf2 reads only files, so a packaged font is put in `folder`."""
        if not self.is_packaged:
            return Path(self.source)
        path = folder / f"{self.source}.ttf"
        path.write_bytes(pymupdf_fonts.myfont(self.source))
        return path


def main_font(bold: bool) -> Font:
    """It has Latin, Greek, Cyrillic, Arabic, Hebrew, Thai, Devanagari and Georgian."""
    return Font("figbo" if bold else "figo")


def other_fonts() -> Iterator[Font]:
    yield Font("notos")  # rarer letters of the first three
    yield Font("symbol2")
    for path in system_fonts():
        yield Font(path, is_packaged=False)


@cache
def _opened(font: Font) -> "hb.Font | None":
    """None for a file that cannot be read, or that holds coloured pictures or no outlines."""
    try:
        face = hb.Face(pymupdf_fonts.myfont(font.source) if font.is_packaged else hb.Blob.from_file_path(font.source))
    except (hb.HarfBuzzError, OSError):
        return None
    tables = set(face.table_tags)
    return hb.Font(face) if tables & _OUTLINES and not tables & _PICTURES else None


@cache
def system_fonts() -> list[str]:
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
