"""How an xlsx spells characters that XML forbids or alters, such as _x000D_. openpyxl leaves this to its caller."""

import re

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}[_\x00-\x08\x0b-\x1f\ufffe\uffff])")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


def escaped(text: str) -> str:
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", storable(text))


def storable(text: str) -> str:
    """Half a character, as a cut-off emoji leaves, has no encoding."""
    return text if text.isascii() else _HALF_CHARACTER.sub("\ufffd", text)


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
