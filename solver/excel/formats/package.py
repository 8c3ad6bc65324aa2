"""The zip archive behind xlsx, xlsb and ods, read within the limits."""

import codecs
import posixpath
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree import ElementTree

from solver.excel.formats.grid import Unreadable
from solver.scenario import limits

PROTECTED = "It is protected by a password. Open it in your spreadsheet program and save a copy without one."
_TAGS_A_CELL = 6
_PIECE = 100_000  # characters parsed at a time
_LARGEST_TREE = 30_000_000  # characters; a tree takes about ten times the room of its text


class Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive, self.unpacked, self.tags = archive, 0, 0
        self.parts = {part.filename.replace("\\", "/").lstrip("/").lower(): part for part in archive.infolist()}
        if any(part.flag_bits & 1 for part in self.parts.values()):
            raise Unreadable(PROTECTED)
        _check_size(sum(part.file_size for part in archive.infolist()))

    def read(self, name: str) -> bytes:
        part = self.parts[name.lower()]
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("a kind of compression that no spreadsheet program uses")
        self.unpacked += part.file_size  # many sheets may point to one part
        _check_size(self.unpacked)
        with self.archive.open(part) as stream:
            return stream.read(part.file_size + 1)  # with a size, no more is unpacked than was declared

    def text(self, name: str) -> str:
        data = self.read(name)
        text = data.decode("utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
        if "<!DOCTYPE" in text:
            raise ValueError("a document type, whose entities could expand without end")
        self.tags += text.count("<")  # time goes by the tag, and an empty one takes only four bytes
        if self.tags > _TAGS_A_CELL * limits.CELLS:
            raise Unreadable(f"With its formatted empty cells, it is beyond the limit of {limits.CELLS:,} cells.")
        return text

    def tree(self, name: str) -> ElementTree.Element:
        text = self.text(name)
        _check_length(len(text))
        return ElementTree.fromstring(text)

    def relations(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by id."""
        folder, file = posixpath.split(name)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        return {
            each.get("Id", ""): (
                each.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, unquote(each.get("Target", "")).replace("\\", "/"))).lstrip(
                    "/"
                ),
            )
            for each in (self.tree(listing) if listing.lower() in self.parts else ())
        }


class LongPart:
    """An XML part whose long list, such as a sheet's rows, is given out in batches so that no tree grows large."""

    def __init__(self, text: str, container: str, namespace: str) -> None:
        self._text, self._container, self._namespace = text, container, f"{{{namespace}}}"
        builder = ElementTree.TreeBuilder()
        self._top = builder.start("top", {})  # a way into the tree while it is being built
        self._parser = ElementTree.XMLParser(target=builder)

    @property
    def root(self) -> ElementTree.Element:
        """In the end, all but the list's items."""
        return self._top[0]

    def __iter__(self) -> Iterator[tuple[list[ElementTree.Element], float]]:
        """Each batch, with its tags in the given namespace, and the fraction of the text that has been read."""
        kept = 0
        for start in range(0, len(self._text), _PIECE):
            self._parser.feed(self._text[start : start + _PIECE])
            items = self._take(but_last=True)
            kept = 0 if items else kept + _PIECE
            _check_length(kept)
            yield items, start / len(self._text)
        self._parser.close()
        yield self._take(but_last=False), 1

    def _take(self, but_last: bool) -> list[ElementTree.Element]:
        items = []
        for container in self._top.findall(f"{{*}}{self._container}") or self._top.findall(f"*/{{*}}{self._container}"):
            whole = slice(-1 if but_last else None)
            items += container[whole]
            del container[whole]
        for item in items:
            if not item.tag.startswith(self._namespace):
                for each in item.iter():
                    each.tag = self._namespace + local(each.tag)
        return items


def _check_size(size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise Unreadable(f"Unpacked, it is larger than the limit of {limits.UNPACKED_BYTES // 10**6} MB.")


def _check_length(length: int) -> None:
    if length > _LARGEST_TREE:
        raise Unreadable(f"One row, text or list of styles in it is beyond the limit of {_LARGEST_TREE // 10**6} MB.")


def local(tag: str) -> str:
    """A tag without its namespace, which differs between the strict and the usual xlsx."""
    return tag.rpartition("}")[2]
