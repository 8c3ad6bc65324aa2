"""The text behind a CSV file's bytes."""

import codecs
import locale
import re
import unicodedata
from collections.abc import Collection

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel and older systems write, the commonest first.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp850", "mac_roman")
_OTHER_SCRIPTS = ("cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874")


def certain_encoding(data: bytes) -> str | None:
    """The encoding, if the bytes prove it."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 5:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    if not broken:
        return "utf-8"
    # A code page seldom forms a valid sequence by chance. A file that mostly does is UTF-8 with a fault to report.
    return "utf-8" if len(text) - len(text.encode("ascii", "ignore")) > 3 * broken else None


def guess_code_page(data: bytes, known: Collection[str] = ()) -> str:
    """The likeliest code page. Names that are `known` to occur decide; else the computer's own, if it reads well."""
    sample = b"\n".join(list(dict.fromkeys(line for line in data.splitlines() if not line.isascii()))[:500])
    own = codecs.lookup(locale.getencoding()).name
    pages = [own] * (own in _LATIN + _OTHER_SCRIPTS) + [*_LATIN, *_OTHER_SCRIPTS]
    texts = {page: text for page in pages if (text := _decoded(sample, page)) is not None}
    accented = [name for name in known if not name.isascii()][:500]
    hits = {page: sum(name in text for name in accented) for page, text in texts.items()}
    if any(hits.values()):
        return max(hits, key=hits.__getitem__)
    if own in texts and not _oddities(texts[own]):
        return own
    latin = min((page for page in texts if page in _LATIN), key=lambda page: _oddities(texts[page]))
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xff]){3}", sample):  # no word in another script
        return latin
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    words = b" ".join(word for word in re.split(rb"[,;\t\n]", sample) if not word.isascii())
    others = [page for page in texts if page in _OTHER_SCRIPTS]
    best = from_bytes(words, cp_isolation=others).best()
    return best.encoding if best else others[0] if others else latin


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _oddities(text: str) -> int:
    """Signs inside words, and capitals inside lower case: what the wrong code page makes of accents."""
    count = 0
    for match in re.finditer(r"[^\x00-\x7f’–—°²³\xa0]", text):
        before, sign, after = text[match.start() - 1 : match.start()], match[0], text[match.end() : match.end() + 1]
        if sign.isalpha():
            count += (sign.isupper() and before.islower()) or sign in "ŸÿðÐþÞýÝƒˆ"
        else:
            count += after.isalpha() or before.isalpha() or unicodedata.category(sign) == "Cc"
    return count
