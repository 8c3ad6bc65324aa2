"""Which sites a From or To of Rates covers: one by its name, a zone's, or those whose postcode starts so."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from solver.scenario.names import name_key

BY_NAME, BY_ZONE = 2000, 1000  # a postcode's start ranks below both, by its length

_LONGEST_START = 20
_DISTRICT = re.compile(r"[^\W\d]\S*\d")


def _spaced(text: str) -> str:
    """Without what marks a postcode's start in some tariffs (04*, 04...), and in letters of the usual width."""
    key = name_key(unicodedata.normalize("NFKC", text))
    return key.rstrip(".* ") or key


def compact(text: str) -> str:
    return _spaced(text).replace(" ", "")


def start_rank(start: str, postcode: str) -> int:
    """How particular the start of a postcode is, or 0 if it does not cover this one. Both are name keys."""
    bare_start, bare_code = start.replace(" ", ""), postcode.replace(" ", "")
    if not bare_code.startswith(bare_start):
        return 0
    following = bare_code[len(bare_start) : len(bare_start) + 1]
    if _DISTRICT.fullmatch(start) and " " in postcode:
        if not postcode.startswith(start) or postcode[len(start) : len(start) + 1].isdigit():
            return 0
    elif bare_start[-1].isalpha() and following.isalpha():
        return 0
    # LS1 6 and LS16 both cover LS16 9ZB, and the one that is spaced like it is meant.
    return 2 * len(bare_start) + postcode.startswith(start)


class Areas:
    """Sites are numbered as given. Each has its name, the names of its zones, and its postcode."""

    def __init__(self, names: Sequence[str], zones: Sequence[Sequence[str]], postcodes: Sequence[str]) -> None:
        self._sites = {name_key(name): site for site, name in enumerate(names)}
        self._postcodes = [_spaced(code) for code in postcodes]
        self._zones: dict[str, list[int]] = defaultdict(list)
        self._starting: dict[str, list[int]] = defaultdict(list)
        for site, (own, code) in enumerate(zip(zones, map(compact, postcodes), strict=True)):
            for zone in dict.fromkeys(map(compact, own)):
                self._zones[zone].append(site)
            for length in range(1, min(len(code), _LONGEST_START) + 1):
                self._starting[code[:length]].append(site)
        self._unspaced = {compact(name): site for site, name in enumerate(names)}

    def key(self, text: str) -> tuple[int, str]:
        """Equal for two spellings of one area."""
        key, bare = name_key(text), compact(text)
        if key in self._sites:
            return BY_NAME, str(self._sites[key])
        if bare in self._zones:
            return BY_ZONE, bare
        if bare in self._unspaced and bare not in self._starting:
            return BY_NAME, str(self._unspaced[bare])
        return 0, _spaced(text) if bare[:1].isalpha() else bare

    def covered(self, text: str) -> list[tuple[int, int]]:
        """The sites, each with a rank: the higher, the more particular."""
        rank, key = self.key(text)
        if rank:
            return [(site, rank) for site in (self._zones[key] if rank == BY_ZONE else [int(key)])]
        ranked = ((site, start_rank(key, self._postcodes[site])) for site in self._starting.get(compact(key), ()))
        return [each for each in ranked if each[1]]
