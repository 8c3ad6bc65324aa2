"""The PDF file: its pages, bookmarks and fonts.

Each cluster that is printed becomes one glyph of a Type 3 font, drawn from its outlines. That works alike for every
kind of font file, needs nothing on the reader's machine, and leaves the text searchable.
"""

import unicodedata
import zlib
from collections.abc import Mapping
from itertools import groupby
from typing import BinaryIO, NamedTuple

from solver.excel.pdf.fonts import EM, outline
from solver.excel.pdf.shaping import Cluster, shape

WIDTH, HEIGHT = 595, 842  # A4, in points
_CATALOGUE, _PAGES, _RESOURCES, _INFO, _BOOKMARKS = range(1, 6)
_GLYPHS_IN_FONT = 256
_BOX = "-1500 -1000 4000 2000"


class Text(NamedTuple):
    width: float  # at size 1
    operators: str


class Bookmark(NamedTuple):
    title: str
    page: int  # from 0
    children: "list[Bookmark]"


def colour(code: str) -> str:
    return " ".join(f"{int(code[at : at + 2], 16) / 255:.2f}" for at in (1, 3, 5))


class Document:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._offsets = [0] * _BOOKMARKS
        self._pages: list[int] = []
        self._glyphs: dict[Cluster, int] = {}
        self._texts: dict[tuple[str, bool], Text] = {}
        file.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def text(self, text: str, bold: bool = False) -> Text:
        known = self._texts.get((text, bold))
        if known is None:
            clusters = shape(text, bold)
            glyphs = [self._glyphs.setdefault(cluster, len(self._glyphs)) for cluster in clusters]
            operators = "".join(
                f"/F{font} 1 Tf<{bytes(glyph % _GLYPHS_IN_FONT for glyph in some).hex()}>Tj"
                for font, some in groupby(glyphs, lambda glyph: glyph // _GLYPHS_IN_FONT)
            )
            known = self._texts[text, bold] = Text(sum(cluster.width for cluster in clusters) / EM, operators)
        return known

    def wrap(self, text: str, bold: bool, width: float) -> list[Text]:
        """Lines no wider than `width` at size 1, broken between words where there are any."""
        whole = self.text(text, bold)
        if whole.width <= width:
            return [whole]
        lines, rest = [], " ".join(text.split())
        while rest:
            low, high = 1, min(len(rest), int(width * 10))
            while low < high:
                middle = (low + high + 1) // 2
                fits = sum(cluster.width for cluster in shape(rest[:middle], bold)) <= width * EM
                low, high = (middle, high) if fits else (low, middle - 1)
            if low < len(rest):
                low = max(rest.rfind(" ", 0, low + 1), 0) or low
                while 1 < low < len(rest) and unicodedata.category(rest[low])[0] == "M":
                    low -= 1
            lines.append(self.text(rest[:low], bold))
            rest = rest[low:].lstrip()
        return lines or [self.text("")]

    def add_page(self, operators: str) -> None:
        page = f"/Type/Page/Parent {_PAGES} 0 R/Resources {_RESOURCES} 0 R/MediaBox[0 0 {WIDTH} {HEIGHT}]"
        self._pages.append(self._put(f"<<{page}/Contents {self._stream(operators)} 0 R>>"))

    def finish(self, properties: Mapping[str, str], bookmarks: list[Bookmark]) -> None:
        clusters = list(self._glyphs)
        fonts = [self._font(clusters[at : at + _GLYPHS_IN_FONT]) for at in range(0, len(clusters), _GLYPHS_IN_FONT)]
        self._put(f"<</Font<<{''.join(f'/F{index} {font} 0 R' for index, font in enumerate(fonts))}>>>>", _RESOURCES)
        kids = " ".join(f"{page} 0 R" for page in self._pages)
        self._put(f"<</Type/Pages/Count {len(self._pages)}/Kids[{kids}]>>", _PAGES)
        self._put(f"<<{''.join(f'/{name}{_string(value)}' for name, value in properties.items())}>>", _INFO)
        self._put(f"<</Type/Outlines{self._bookmarks(bookmarks, _BOOKMARKS)}>>", _BOOKMARKS)
        self._put(f"<</Type/Catalog/Pages {_PAGES} 0 R/Outlines {_BOOKMARKS} 0 R/PageMode/UseOutlines>>", _CATALOGUE)
        size, start = len(self._offsets) + 1, self._file.tell()
        index = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        trailer = f"<</Size {size}/Root {_CATALOGUE} 0 R/Info {_INFO} 0 R>>"
        self._file.write(
            f"xref\n0 {size}\n{0:010} 65535 f \n{index}trailer\n{trailer}\nstartxref\n{start}\n%%EOF\n".encode()
        )

    def _reserve(self) -> int:
        self._offsets.append(0)
        return len(self._offsets)

    def _put(self, body: str | bytes, number: int | None = None) -> int:
        number = number or self._reserve()
        self._offsets[number - 1] = self._file.tell()
        self._file.write(b"%d 0 obj\n%b\nendobj\n" % (number, body.encode() if isinstance(body, str) else body))
        return number

    def _stream(self, text: str) -> int:
        packed = zlib.compress(text.encode(), 3)
        return self._put(b"<</Length %d/Filter/FlateDecode>>\nstream\n%b\nendstream" % (len(packed), packed))

    def _font(self, clusters: list[Cluster]) -> int:
        drawings, names, meanings = [], [], []
        for code, cluster in enumerate(clusters):
            path = " ".join(outline(cluster.font, *glyph) for glyph in cluster.glyphs).strip()
            drawing = self._stream(f"{cluster.width} 0 {_BOX} d1 {path and path + ' f'}")
            drawings.append(f"/g{code} {drawing} 0 R")
            names.append(f"/g{code}")
            meanings.append(
                f"1 beginbfchar\n<{code:02x}> <{cluster.text[:100].encode('utf-16-be').hex()}>\nendbfchar\n"
            )
        to_unicode = self._stream(
            "/CIDInit /ProcSet findresource begin\n12 dict begin\nbegincmap\n/CMapName /Clusters def\n/CMapType 2 def\n"
            f"1 begincodespacerange\n<00> <ff>\nendcodespacerange\n{''.join(meanings)}"
            "endcmap\nCMapName currentdict /CMap defineresource pop\nend\nend"
        )
        return self._put(
            f"<</Type/Font/Subtype/Type3/FontBBox[{_BOX}]/FontMatrix[{1 / EM} 0 0 {1 / EM} 0 0]/Resources<<>>"
            f"/CharProcs<<{''.join(drawings)}>>/Encoding<</Differences[0{''.join(names)}]>>/ToUnicode {to_unicode} 0 R"
            f"/FirstChar 0/LastChar {len(clusters) - 1}/Widths[{' '.join(str(each.width) for each in clusters)}]>>"
        )

    def _bookmarks(self, marks: list[Bookmark], parent: int) -> str:
        """Writes them, and gives the entries by which their parent refers to them."""
        numbers = [self._reserve() for _ in marks]
        for at, mark in enumerate(marks):
            entries = f"/Title{_string(mark.title)}/Parent {parent} 0 R/Dest[{self._pages[mark.page]} 0 R/Fit]"
            entries += f"/Prev {numbers[at - 1]} 0 R" if at else ""
            entries += f"/Next {numbers[at + 1]} 0 R" if at + 1 < len(marks) else ""
            self._put(f"<<{entries}{self._bookmarks(mark.children, numbers[at])}>>", numbers[at])
        count = len(marks) if parent == _BOOKMARKS else -len(marks)  # below 0: folded up
        return f"/First {numbers[0]} 0 R/Last {numbers[-1]} 0 R/Count {count}" if marks else ""


def _string(text: str) -> str:
    return f"<feff{text.encode('utf-16-be', 'replace').hex()}>"
