"""Finds fonts for a text: first the Noto Sans fonts in resources/fonts, then the system's.

Those that come with the product are first so that a paper breaks into the same lines and pages on every computer.
"""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import uharfbuzz as hb

import resources

FOLDER = Path(resources.__file__).parent / "fonts"
_OUTLINES = {"glyf", "CFF "}
_PICTURES = {"CBDT", "COLR", "sbix", "SVG "}


def main_font(bold: bool) -> str:
    """It has Latin, Greek and Cyrillic."""
    return str(FOLDER / f"NotoSans-{'Bold' if bold else 'Regular'}.ttf")


def fonts_with(character: str, bold: bool) -> Iterator[str]:
    """The best first."""
    yield from (font for font in _own_fonts(bold) if has(font, character))
    yield from (font for font in system_fonts() if has(font, character))


def has(font: str, character: str) -> bool:
    opened = _opened(font)
    return bool(opened and opened.get_nominal_glyph(ord(character)))


@cache
def _own_fonts(bold: bool) -> list[str]:
    return [str(path) for path in sorted(FOLDER.glob("*.ttf"), key=lambda path: (("Bold" in path.name) != bold, path))]


@cache
def _opened(font: str) -> "hb.Font | None":
    """None for a file that cannot be read, or that holds coloured pictures or no outlines."""
    try:
        face = hb.Face(hb.Blob.from_file_path(font))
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
