"""What a header, a status or a unit means, by the words of `vocabulary`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache

from solver.excel import vocabulary
from solver.scenario.names import text_of
from solver.scenario.tables import Cell

_LONGEST_PHRASE = 4
_SIGNS = str.maketrans({"#": " no ", "%": " percent ", "€": " eur ", "$": " usd ", "£": " gbp ", "°": " ", "º": " "})
_SIGNS |= dict.fromkeys(map(ord, "✓✔☑"), " yes ")
_OF_THE = re.compile(r"(?i)(?<=\w)[ _]del[ _](?!(?:dat|dt|day|week|time|qty|quantity|addr)|$)")
_CAMEL = re.compile("(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z])")


def words_of(cell: Cell) -> list[str]:
    text = text_of(cell)[:200].translate(_SIGNS)
    text = re.sub(r"(?i)(?<=command)é\b", "ee", text)  # without its accent, what is ordered would be the order
    if not text.isascii():
        text = "".join(sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
    return re.findall(r"[^\W_]+", _CAMEL.sub(" ", text).casefold())


class Glossary:
    def __init__(self, table: Mapping[str, str], endings: str = "") -> None:
        self._endings = endings.replace("|", " ").split()
        self.meanings: dict[str, set[str]] = defaultdict(set)
        for meaning, words in table.items():
            for word in words.replace("|", " ").split():
                # A phrase may be typed as one word, as in SHIPTO.
                self.meanings[word.replace("_", "")] |= {meaning}
        self.meanings = dict(self.meanings)
        listed = {word for words in table.values() for word in words.split()}
        self._single_words = {word: meanings for word, meanings in self.meanings.items() if word in listed}

    def read(self, words: list[str], shortened: Collection[str] = ()) -> list[set[str] | None]:
        """The meanings of each phrase or word in turn; None for a word that is not known."""
        found: list[set[str] | None] = []
        at = 0
        while at < len(words):
            ends = range(min(len(words), at + _LONGEST_PHRASE), at + 1, -1)
            end = next((end for end in ends if self._is_phrase(words[at:end])), at + 1)
            word = "".join(words[at:end])
            without_umlauts = re.sub("(?<=[aou])e", "", word)  # Empfaenger
            found += self._parts(word) or self._parts(without_umlauts) or self._unlisted(word, word in shortened)
            at = end
        return found

    def _unlisted(self, word: str, is_shortened: bool) -> list[set[str] | None]:
        ending = next((ending for ending in self._endings if word.endswith(ending)), None)
        return [None, self.meanings[ending]] if ending else [self._inflected(word, is_shortened)]

    def _inflected(self, word: str, is_shortened: bool) -> set[str] | None:
        """A plural means what its singular does, and an abbreviation what all words that start so have in common."""
        if is_shortened and len(word) > 2:
            whole = [meanings for known, meanings in self._single_words.items() if known.startswith(word)]
            return (set.intersection(*whole) or None) if whole else None
        return self.meanings.get(word[:-1]) if len(word) > 4 and word.endswith("s") else None

    def _is_phrase(self, words: list[str]) -> bool:
        return "_".join(words) in _PHRASES and "".join(words) in self.meanings

    def _parts(self, word: str) -> list[set[str]]:
        """The meanings of a word, or of the parts of a compound such as Wunschlieferdatum."""
        if word in self.meanings:
            return [self.meanings[word]]
        for cut in range(len(word) - 2, 2, -1) if len(word) < 40 else ():
            head, tail = word[:cut], word[cut:]
            if head in self.meanings and (len(tail) > 2 or tail in ("nr", "no", "id")):
                rest = self._parts(tail) or (self._parts(tail[1:]) if tail[0] in "sn" and len(tail) > 3 else [])
                if rest:
                    return [self.meanings[head], *rest]
        return []


_PHRASES = {
    word
    for table in (vocabulary.HEADERS, vocabulary.STATUSES, vocabulary.TARIFFS, {"": vocabulary.TOTALS})
    for words in table.values()
    for word in words.split()
}
_HEADERS, _STATUSES = Glossary(vocabulary.HEADERS, vocabulary.ENDINGS), Glossary(vocabulary.STATUSES)
_TARIFFS = Glossary(vocabulary.TARIFFS)
_OTHERS = Glossary(
    {
        "total": vocabulary.TOTALS,
        "page": vocabulary.PAGES,
        "flag": vocabulary.FLAGS,
        "values": vocabulary.VALUES,
        "on": vocabulary.ON,
        "nowhere": vocabulary.NOWHERE,
        "fetched": vocabulary.FETCHED,
        "yes": vocabulary.YES,
        "no": vocabulary.NO,
    }
)
_UNIT_OF = {word.replace("_", ""): unit for unit, words in vocabulary.UNITS.items() for word in (unit, *words.split())}


@dataclass(frozen=True)
class Header:
    meanings: frozenset[str]
    unknown: int  # words
    of_line: bool  # it names the table of an order's lines, as in `Order Lines/Product` and `Quantity (Items)`

    def has(self, meanings: str) -> bool:
        """Any of these, which are separated by spaces."""
        return not self.meanings.isdisjoint(meanings.split())

    def only(self, meanings: str) -> bool:
        return bool(self.meanings) and not self.unknown and self.meanings <= set(meanings.split())


def _header(text: str, of_line: bool = False) -> Header:
    shortened = [word for part in re.findall(r"[^\W\d_]+\.", text[:200]) for word in words_of(part)[-1:]]
    # In Spanish and Italian, del is "of the".
    found = _HEADERS.read(words_of(_OF_THE.sub(" ", text[:200])), shortened)
    meanings = set[str]().union(*filter(None, found)) - {""}
    if (
        meanings & {"address", "town", "postcode", "country", "customer", "place", "name", "firm"}
        and "date" not in meanings
    ):
        if meanings & {"delivery", "ship"} and not meanings & {"status", "group"}:
            meanings = meanings - {"delivery", "ship"} | {"ship_to"}
        elif "billing" in meanings:
            meanings = meanings - {"billing"} | {"bill_to"}
    if {"ship_to", "firm"} <= meanings or {"ship_to", "name"} <= meanings:  # the addressee, and not the street
        meanings = meanings - {"firm", "address"} | {"name"}
    if meanings & {"done", "cancelled", "created", "billing"} and says(words_of(text)[-1], "on"):
        meanings.add("date")
    if "customer" in meanings and re.search(r"\w-?/\w", text):  # Customer/Vendor Code
        meanings.discard("supplier")
    if {"open", "balance"} <= meanings and not meanings & {"quantity", "pieces", "pack"}:
        meanings.add("money")
    return Header(frozenset(meanings), found.count(None), of_line)


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    text = re.sub(r"(?i)^(?:sum|maximum|minimum|summe|somme|suma|somma|som) (?:of|von|de|di|van) ", "", text)
    path, _, rest = text.partition("/")
    if rest and _header(path).has("line") and _header(path).only("line order stock"):
        return _header(rest, of_line=True)
    if rest and _header(path).has("order") and _header(path).only("order id code"):
        own = _header(rest)  # Odoo's way to a field of the line's order
        return own if own.meanings - {"code", "id", "date", "name", "type", "reference"} else _header(text)
    child = re.fullmatch(r"(.+)\(([^()]+)\)\s*", text[:200])
    if child and _header(child[2]).has("product line") and _header(child[2]).only("product order line"):
        return _header(child[1], of_line=True)
    # A database's table and field, as in SalesOrderItem.Quantity. In SalesOrder.Number both are needed.
    field = re.fullmatch(r"([A-Z][a-z]+[A-Z][A-Za-z]+)[._](\w+)", text[:200])
    if field and (table := _header(field[1])).has("order") and table.only("order line product"):
        own = _header(field[2], of_line=table.has("line product"))
        if own.meanings - {"code", "id", "date", "name", "type", "reference"}:
            return own
    return _header(text, of_line=bool(re.match("(?i)line ?item ", text)))


def is_status(header: str) -> bool:
    """Whether it may head the status of the goods. That of the payment or of the customer says nothing of them."""
    found = read_header(header)
    return found.has("status state") and not found.has("billing money customer ship_to bill_to address date note")


@lru_cache(maxsize=4096)
def is_wanted(status: str, table: str = "Demand") -> bool | None:
    """Whether a row of this status or type of document still needs transport. None if its words do not tell."""
    if table == "Policies" and (stock := read_header(status)).has("set_aside stock available"):
        return not stock.has("set_aside")
    meanings = _status_meanings(status) or _status_meanings(status.partition(": ")[2])  # as in `Depot: Returns`
    if not meanings:  # a remark, as in `Cancelled (by phone)`, does not bring an order back
        return False if _status_meanings(status.partition("(")[0]) == {"void"} else None
    if status.strip().casefold() == "ferme":  # a firm order, or a closed one that has lost its accent
        return None
    if meanings == {"fully"}:
        return False
    if meanings == {"inbound"}:
        return table == "Arrivals"
    if "void" in meanings:
        return None if meanings & {"not", "partly", "pending"} else False
    if meanings & {"partly", "delivery"}:
        return True if meanings & {"partly", "pending", "not", "open"} else None
    if meanings & {"handled", "received"}:
        is_over = "fully" in meanings or (table == "Arrivals" and "received" in meanings)
        return True if meanings & {"not", "pending"} else False if is_over else None
    if meanings & {"finished", "shipped"}:
        # What has been shipped is no longer demand, but it is just what Arrivals lists.
        return bool(meanings & {"not", "pending"}) or (table == "Arrivals" and "finished" not in meanings)
    if meanings & {"billed", "billing"}:
        return None if "not" in meanings or table == "Arrivals" else False
    return True if meanings & {"open", "pending", "blanket"} and "not" not in meanings else None


def is_void(text: str) -> bool:
    """Whether all that it says is that there is no order, as `Refunded` and `Quote` do."""
    return 3 < len(text) < 40 and _status_meanings(text) - {"fully", "partly"} == {"void"}


def tells_of_stop(remark: str) -> bool:
    """Whether a remark has, among its other words, one for cancelled, held, or fetched by the customer."""
    words = words_of(remark)
    is_fetched = any("fetched" in _OTHERS.meanings.get(word, ()) for word in (*words, "".join(words)))
    return is_fetched or any(_HEADERS.meanings.get(word, set()) & {"cancelled", "held"} for word in words)


def is_blanket(document_type: str) -> bool:
    return "blanket" in _status_meanings(document_type)


def _status_meanings(status: str) -> set[str]:
    """None at all if one of its words is not known."""
    found = _STATUSES.read([word for word in words_of(status) if not word.isdigit()])
    return set() if None in found or len(status.strip()) < 2 else set[str]().union(*filter(None, found))


@lru_cache(maxsize=4096)
def tariff_meanings(text: str) -> frozenset[str]:
    """With "unknown" for any other word."""
    found = _TARIFFS.read([word for word in words_of(text) if not word.isdigit()])
    return frozenset().union(*(meanings or {"unknown"} for meanings in found)) - {""}


def unit_of(cell: Cell) -> str | None:
    return _UNIT_OF.get("".join(words_of(cell)))


def says(cell: Cell, meaning: str) -> bool:
    """Whether the whole cell says this, as one of the short lists of `vocabulary` has it."""
    return meaning in _OTHERS.meanings.get("".join(words_of(cell)), ())


@lru_cache(maxsize=4096)
def beside_total(cell: Cell) -> str | None:
    """The other words of a label such as `Total for North` or `Tea Total`. None if it is no such label."""
    words = words_of(cell) if isinstance(cell, str) else []
    for size in (2, 1):
        if len(words) >= size and says("".join(words[:size]), "total"):
            linked = words[size : size + 1] in (["for"], ["of"], ["fur"], ["pour"], ["de"], ["per"], ["voor"])
            return " ".join(words[size + linked :])
        if len(words) >= size and says("".join(words[-size:]), "total"):
            return " ".join(words[:-size])
    return None
