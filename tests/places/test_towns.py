from itertools import combinations

import numpy as np
import pytest

from solver import cli
from solver.excel.reader import read_scenario
from solver.excel.scenario_writer import write_scenario
from solver.places.gazetteer import gazetteer
from solver.places.matching import Doubt, match_sites
from solver.places.outlines import on_land
from solver.places.placing import SAME_TOWN_KM, chosen_towns, place_sites
from solver.places.postcodes import towns_at
from solver.places.sites import sites_of
from solver.scenario.roads import great_circle_km
from tests.places.sites import in_towns


def km(one, other):
    return great_circle_km(np.array([one]), np.array(other))[0]


def placed(tables):
    return place_sites(tables, chosen_towns(match_sites(tables)))


def test_spellings_languages_regions_and_postcodes_lead_to_the_town():
    cases = {
        ("Muenchen", "Deutschland"): (48.14, 11.58),
        ("MUNICH", "DE"): (48.14, 11.58),
        ("ST BRIEUC CEDEX 2", "F"): (48.51, -2.77),
        ("Lodz", "Polska"): (51.77, 19.47),
        ("Москва", "Россия"): (55.75, 37.62),
        ("Springfield, IL", "USA"): (39.80, -89.64),
        ("Springfield", "USA", 1103): (42.10, -72.59),  # a spreadsheet has dropped the postcode's first 0
        ("Newport", "UK", "PO30 1AA"): (50.70, -1.29),
        ("Newport", "UK", "NP20 1AA"): (51.59, -3.0),
    }
    for found, point in zip(match_sites(in_towns(*cases)), cases.values(), strict=True):
        assert km((found.town.latitude, found.town.longitude), point) < 5 and found.is_sure, found


@pytest.mark.parametrize(
    ("town", "country", "points"),
    [
        ("Mieres", "ES", {"33600": (43.25, -5.77), "17830": (42.12, 2.64)}),
        ("Valence", "FR", {"26000": (44.93, 4.9), "82400": (44.11, 0.89)}),
        ("Bergen", "DE", {"29303": (52.81, 9.96), "83346": (47.81, 12.59)}),
        ("Castro", "IT", {"73030": (40.01, 18.43), "24063": (45.8, 10.07)}),
    ],
)
def test_a_postcode_tells_namesakes_apart(town, country, points):
    for postcode, point in points.items():
        (found,) = match_sites(in_towns((town, country, postcode)))
        assert km((found.town.latitude, found.town.longitude), point) < 5, found


def test_a_name_cut_short_is_found_at_home_and_is_sure_only_with_its_postcode():
    others = "Sevilla", "Utrera", "Carmona", "Lebrija"
    for postcode in ("41720", ""):
        found = match_sites(in_towns(("Los Palacios", "", postcode), *others))[0]
        assert (found.town.name, found.is_sure) == ("Los Palacios y Villafranca", bool(postcode))


def test_the_other_sites_settle_a_namesake_and_all_else_is_asked():
    assert match_sites(in_towns("Morley"))[0].doubt is Doubt.NAMESAKES
    assert match_sites(in_towns("Morley", "Fremantle", "Joondalup", "Mandurah"))[0].town.country == "AU"
    towns = ("Morley", "Wakefield", "Ilkley", "Halifax", "York", "Harogate", "Chicago", "Qqqq", "", ("Leeds", "Narnia"))
    matches = match_sites(in_towns(*towns))
    assert all(found.is_sure and found.town.country == "GB" for found in matches[:5])
    doubts = [Doubt.GUESSED, Doubt.FAR, Doubt.NOT_FOUND, Doubt.NO_TOWN, Doubt.UNKNOWN_COUNTRY]
    assert [found.doubt for found in matches[5:]] == doubts and matches[5].town.name == "Harrogate"
    assert list(chosen_towns(matches)) == [0, 1, 2, 3, 4]


def test_sure_matches_are_right_among_towns_drawn_at_random():
    known, random = gazetteer(), np.random.default_rng(5)
    for country in ("DE", "US", "BR"):
        towns = np.flatnonzero(known.country == country)
        near = great_circle_km(known.points[towns], known.points[random.choice(towns)]).argsort()[:600]
        odds = known.population[towns[near]] + 100.0
        drawn = [known.town(town) for town in random.choice(towns[near], 25, replace=False, p=odds / odds.sum())]
        sure = chosen_towns(match_sites(in_towns(*(town.name for town in drawn))))
        assert len(sure) >= 15
        for row, town in sure.items():
            assert km((town.latitude, town.longitude), (drawn[row].latitude, drawn[row].longitude)) < 10


def test_sites_of_one_town_lie_apart_and_ashore_and_a_newcomer_moves_none():
    tables = placed(in_towns(*[("Brighton", "GB")] * 9))
    before = [site.point for site in sites_of(tables)]
    tables["Sites"].append({"Site": "New", "Town": "BRIGHTON"})
    points = [site.point for site in sites_of(placed(tables))]
    assert points[:9] == before and on_land(np.array(points[1:])).all()
    assert min(km(*pair) for pair in combinations(points, 2)) == pytest.approx(SAME_TOWN_KM, abs=0.02)
    assert max(km(points[0], point) for point in points) < 3 * SAME_TOWN_KM


def test_coordinates_that_were_typed_are_never_replaced():
    tables = in_towns()
    for name, north, east in (("Whole", 1, 2), ("Half", 53, None), ("Wrong", "north", "west")):
        tables["Sites"].append({"Site": name, "Town": "Leeds", "Latitude": north, "Longitude": east})
    assert match_sites(tables) == []


def test_the_command_places_the_sure_ones_and_says_which_are_left(tmp_path, capsys):
    write_scenario(in_towns("Porto", "Braga", "Guimarrães"), tmp_path / "in.xlsx")
    command = ["places", str(tmp_path / "in.xlsx"), "-o", str(tmp_path / "out.xlsx"), "--country", "Portugal"]
    for flags, status in (([], 2), (["--accept-doubtful"], 0)):
        assert cli.run(command + flags, None) == status
        sites = sites_of(read_scenario(tmp_path / "out.xlsx").tables)
        assert [site.point is not None for site in sites] == [True, True, bool(flags)]
    assert "S2 (Sites!A4): NOT placed." in capsys.readouterr().err


def test_a_dutch_postcode_settles_namesakes_and_offers_a_town_for_one_that_is_not_listed():
    towns = {"Oosterhout": "4901 JC", "Hengelo": "7551CN", "Kaatsheuvel": "5171 KW", "Etten-Leur": "4871 CK"}
    found = match_sites(in_towns(*((town, None, postcode) for town, postcode in towns.items())))
    assert [each.is_sure for each in found] == [True, True, False, False]
    assert km((found[0].town.latitude, found[0].town.longitude), (51.64, 4.86)) < 5
    assert [(each.town.name, each.doubt) for each in found[2:]] == [("Waalwijk", Doubt.NEARBY), ("Breda", Doubt.NEARBY)]


def test_every_dutch_postcode_has_a_town_and_a_belgian_one_has_none():
    assert all(towns_at(f"{area}11 AB") for area in range(10, 100))
    assert not towns_at("4800")
