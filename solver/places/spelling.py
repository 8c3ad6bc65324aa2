"""How the names of towns and countries are compared. The gazetteer is filed under these keys."""

import re
import unicodedata

_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ħ": "h", "ə": "e"}
    | dict.fromkeys(map(chr, range(0x2B0, 0x370)), "")  # accents, and the marks of romanised names
)
_SHORT = {"saint": "st", "sankt": "st", "sint": "st", "sainte": "ste", "mount": "mt", "fort": "ft", "and": ""}


def place_key(name: str) -> str:
    """Equal for Saint-Étienne and ST ETIENNE."""
    words = re.split(r"[\s\-.]+", unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN))
    return "".join(filter(str.isalnum, "".join(_SHORT.get(word, word) for word in words)))


def postcode_area(postcode: str) -> str:
    """The start that neighbours share: LS of LS16 9ZB, 69 of 69003."""
    code = re.sub(r"^[A-Z]{1,2}-(?=\d)", "", postcode.upper())
    found = re.match(r"[A-Z]+|\d\d", code)
    return found[0] if found else ""
