"""Finds each site's town in the gazetteer, and says how sure that is.

Each town of the right name gets a weight from its size, the site's country and postcode, and its nearness to the other
sites. One more weight stands for a village that the gazetteer lacks. A town's confidence is its share of them all.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from solver.places.gazetteer import Town, gazetteer
from solver.places.postcodes import postcode_fit, towns_at
from solver.places.sites import Site, sites_of
from solver.places.spelling import place_key, postcode_area
from solver.scenario.roads import great_circle_km
from solver.scenario.scenario import Floats, Ints
from solver.scenario.tables import Tables

SURE = 0.9
MOST_FOR_RIVALS = 0.05  # a listed namesake with a larger share than this is put to the planner
GUESSED = 0.6  # the most confidence in a town that the Town column does not spell out
FITS = 0.5  # the least fit with which a postcode vouches for a town
MOST_CHOICES = 12
SAME_PLACE_KM = 6  # GeoNames often lists a town and its old centre apart
SAME_POSTCODE_KM, LEAST_REACH_KM = 120, 30
SIZE_POWER, LEAST_PEOPLE = 0.7, 500
UNLISTED = 5.0  # a town of 1,000 people with the right name, among the other sites, weighs 126
# Factors on a town's weight.
LONGER_NAME, OTHER_NAME = 0.15, 0.1
AT_POSTCODE = 0.5  # the least nearness of a town that its postcode vouches for
NAMED_REGION, OTHER_REGION = 30.0, 0.01
OTHER_POSTCODE_FORM, OTHER_COUNTRY = 0.02, 0.04


class Doubt(Enum):
    NONE = ""
    NO_TOWN = "It has no Town."
    NOT_FOUND = "No town of that name is listed. Name a larger one nearby."
    UNKNOWN_COUNTRY = "Its Country is not known."
    GUESSED = "No town is spelt just so, and this is a guess."
    NEARBY = "No town of that name is listed at its postcode. Take one in that area, or name a nearer one."
    NAMESAKES = "Several towns have that name."
    FAR = "The town of that name is far from the other sites, or from the postcode."


@dataclass(frozen=True)
class Choice:
    town: Town
    confidence: float  # an estimate from 0 to 1


@dataclass(frozen=True)
class Match:
    site: Site
    choices: tuple[Choice, ...]  # the likeliest first
    doubt: Doubt

    @property
    def is_sure(self) -> bool:
        return self.doubt is Doubt.NONE

    @property
    def town(self) -> Town | None:
        return self.choices[0].town if self.choices else None


@dataclass(eq=False)
class _Query:
    """The sites that give the same town, country and postcode area."""

    sites: list[Site]
    country: str
    towns: Ints = field(default_factory=lambda: np.zeros(0, int))
    prior: Floats = field(default_factory=lambda: np.zeros(0))  # [town]: its weight before the other sites count
    fit: Floats = field(default_factory=lambda: np.zeros(0))  # [town]: with the postcode; 0 where that says nothing
    shares: Floats = field(default_factory=lambda: np.zeros(0))
    is_guess: bool = False

    @property
    def best(self) -> int:
        return int(self.towns[self.shares.argmax()])


def match_sites(tables: Tables, country: str = "") -> list[Match]:
    """A match for each site without coordinates, in the order of Sites. `country` serves where a site names none."""
    sites = sites_of(tables)
    return match([site for site in sites if site.is_blank], [site for site in sites if site.point], country)


def match(sites: list[Site], placed: list[Site], country: str = "") -> list[Match]:
    groups = defaultdict(list)
    for site in sites:
        groups[tuple(_spellings(site)), site.country or country, postcode_area(site.postcode)].append(site)
    queries = [_Query(group, gazetteer().country_code(key[1])) for key, group in groups.items()]
    named = gazetteer().named([key for query in queries for key, _, _ in _spellings(query.sites[0])])
    for query in queries:
        _look_up(query, named)
    if usual := _countries(queries).most_common(3):
        for query in queries:
            _widen(query, [query.country] if query.country else [code for code, _ in usual])
    placed = [replace(site, country=_country_at(site)) for site in placed] if queries else []
    for _ in range(3):  # each town that is settled helps to settle the others
        _weigh([query for query in queries if len(query.towns)], placed)
    matches = [_answer(query, site, site.country or country) for query in queries for site in query.sites]
    return sorted(matches, key=lambda found: found.site.row)


def _spellings(site: Site) -> list[tuple[str, str, bool]]:
    """(a key to look for, words that may name its region, whether it is a guess), in the order to try them."""
    bare = re.sub(r"\b\S*\d\S*|\bcedex\b", "", site.town, flags=re.IGNORECASE)
    head, *rest = re.split(r"[,(/]", bare)
    spellings = [(site.town, "", False), (bare, "", False), (head, " ".join(rest[:1]), False)]
    if state := re.fullmatch(r"(.+) ([A-Z]{2,3})", head.strip()):
        spellings.append((state[1], state[2], False))
    words = re.split(r"[\s-]+", head.strip())
    guesses = [*rest, *(" ".join(words[:count]) for count in range(len(words) - 1, 0, -1))]
    if not site.town:
        guesses = [
            *reversed(re.sub(r"\b\S*\d\S*", "", site.address).replace("\n", ",").split(",")),
            site.name,
            site.site,
        ]
    spellings += [(guess, "", True) for guess in guesses]
    return [(key, region, guess) for text, region, guess in spellings if (key := place_key(text))]


def _look_up(query: _Query, named: dict[str, list[int]]) -> None:
    for key, region, is_guess in _spellings(query.sites[0]):
        towns = [town for town in named.get(key, []) if query.country in ("", gazetteer().country[town])]
        if towns:
            query.is_guess = is_guess
            _add_towns(query, towns, key, region)
            return


def _widen(query: _Query, countries: list[str]) -> None:
    """A name cut short, or a slip of the pen, is likelier than one that is found only abroad or at another postcode."""
    known, key, postcode = gazetteer(), place_key(query.sites[0].town), query.sites[0].postcode
    is_home = np.isin(known.country[query.towns], countries)
    is_missing = query.is_guess or not is_home.any()
    if len(key) <= 3 or not (is_missing or (postcode and query.fit[is_home].max() < FITS)):
        return
    longer = [town for town in known.beginning_with(key, countries) if town not in query.towns]
    if vouched := [town for town in longer if postcode and (postcode_fit(town, postcode) or 0) >= FITS]:
        _add_towns(query, vouched, key, "")
    elif is_missing:
        query.is_guess |= not len(query.towns)
        alike = dict.fromkeys(longer + known.spelt_like(key, countries))
        _add_towns(query, [town for town in alike if town not in query.towns], key, "")
        query.is_guess |= bool(np.isin(known.country[query.towns], countries).any())


def _add_towns(query: _Query, towns: list[int], key: str, region: str) -> None:
    known, postcode = gazetteer(), query.sites[0].postcode
    weights = np.maximum(known.population[towns], LEAST_PEOPLE) ** SIZE_POWER
    writing = known.countries_writing(postcode) if postcode else []
    fits = [postcode_fit(town, postcode) if postcode else None for town in towns]
    for at, (town, fit) in enumerate(zip(towns, fits, strict=True)):
        country = str(known.country[town])
        if (own := place_key(known.names[town])) != key:
            weights[at] *= LONGER_NAME if own.startswith(key) else OTHER_NAME
        if writing and not query.country and country not in writing:
            weights[at] *= OTHER_POSTCODE_FORM
        if fit is not None:
            weights[at] *= fit
    inside = [known.is_in_region(town, region) or known.country_code(region) == known.country[town] for town in towns]
    if any(inside):
        weights *= np.where(inside, NAMED_REGION, OTHER_REGION)
    query.towns, query.prior = np.append(query.towns, towns).astype(int), np.append(query.prior, weights)
    query.fit = np.append(query.fit, [fit or 0 for fit in fits])
    query.shares = query.prior / (query.prior.sum() + UNLISTED)


def _countries(queries: list[_Query]) -> Counter[str]:
    """How many of the towns are likely to lie in each country. One with a single town, or very few, is left out."""
    votes: Counter[str] = Counter()
    for query in queries:
        votes.update(dict.fromkeys([query.country] if query.country and not len(query.towns) else [], 1))
        for country, share in zip(gazetteer().country[query.towns].tolist(), query.shares.tolist(), strict=True):
            votes[country] += share
    most = max(votes.values(), default=0)
    return Counter({country: count for country, count in votes.items() if count == most or count > max(1, most / 10)})


def _weigh(queries: list[_Query], placed: list[Site]) -> None:
    if not queries:
        return
    known = gazetteer()
    points = np.array([*(known.points[query.best] for query in queries), *(site.point for site in placed)])
    trust = np.array([*(query.shares.max() for query in queries), *(1.0 for _ in placed)])
    areas = np.array([postcode_area(site.postcode) for site in (*(query.sites[0] for query in queries), *placed)])
    names = np.array([*(place_key(query.sites[0].town) for query in queries), *("?" for _ in placed)])
    countries = np.array([*(known.country[query.best] for query in queries), *(site.country for site in placed)])
    for at, query in enumerate(queries):
        # A town does not vouch for itself, and sites in other countries say nothing of where in this one it lies.
        others = ((names != names[at]) | (names == "")) & (np.arange(len(names)) != at)
        others &= (countries == query.country) | (not query.country)
        weights, spots = query.prior.copy(), known.points[query.towns]
        if others.any():
            is_home = np.isin(known.country[query.towns], countries[others])
            weights *= np.maximum(_nearness(spots, points[others], trust[others]), AT_POSTCODE * query.fit * is_home)
            if not query.country:
                weights *= np.where(is_home, 1, OTHER_COUNTRY)
        if areas[at] and (neighbours := others & (areas == areas[at]) & (trust >= SURE)).any():
            km = np.array([great_circle_km(points[neighbours], spot).min() for spot in spots])
            weights /= 1 + (km / SAME_POSTCODE_KM) ** 4
        query.shares = weights / (weights.sum() + UNLISTED)


def _country_at(site: Site) -> str:
    known = gazetteer()
    assert site.point
    if code := known.country_code(site.country):
        return code
    near = np.flatnonzero(np.abs(known.points[:, 0] - site.point[0]) < 1)
    return known.country[near[np.abs(known.points[near] - site.point).sum(axis=1).argmin()]] if len(near) else ""


def _nearness(spots: Floats, others: Floats, trust: Floats) -> Floats:
    """1 among the other sites, and falling with the square of the distance beyond the reach that they span."""
    reach = max(LEAST_REACH_KM, float(np.median(great_circle_km(others, np.median(others, axis=0)))))
    pull = [np.average(1 / (1 + (great_circle_km(others, spot) / reach) ** 2), weights=trust + 1e-9) for spot in spots]
    return np.clip(3 * np.array(pull), (1 + len(others)) ** -3, 1)  # a few sites say little of how far a firm goes


def _answer(query: _Query, site: Site, country: str) -> Match:
    near = towns_at(site.postcode) if query.country in ("", "NL") else []
    if near and (query.is_guess or not len(query.towns)) and query.fit.max(initial=0) < FITS:
        return Match(site, tuple(Choice(gazetteer().town(town), GUESSED / len(near)) for town in near), Doubt.NEARBY)
    if not len(query.towns):
        return Match(site, (), Doubt.NOT_FOUND if site.town else Doubt.NO_TOWN)
    known, shares = gazetteer(), dict[int, float]()
    for at in np.argsort(-query.shares, kind="stable").tolist():
        town = int(query.towns[at])
        km = great_circle_km(known.points[list(shares)], known.points[town])
        same = next((other for other, apart in zip(shares, km, strict=True) if apart < SAME_PLACE_KM), town)
        shares[same] = shares.get(same, 0) + float(query.shares[at])
    ranked = sorted(shares, key=lambda town: -shares[town])[:MOST_CHOICES]
    is_lost = bool(country and not query.country)
    scale = GUESSED if query.is_guess or is_lost else 1
    choices = tuple(Choice(known.town(town), scale * shares[town]) for town in ranked)
    if query.is_guess or is_lost:
        return Match(site, choices, Doubt.UNKNOWN_COUNTRY if is_lost else Doubt.GUESSED)
    if sum(shares.values()) - choices[0].confidence > MOST_FOR_RIVALS:
        return Match(site, choices, Doubt.NAMESAKES)
    return Match(site, choices, Doubt.NONE if choices[0].confidence >= SURE else Doubt.FAR)
