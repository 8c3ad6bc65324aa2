"""Against a real osrm-routed. `python -m tests.places.osrm` installs it."""

import json
import shutil
from itertools import permutations
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

from solver import cli
from solver.excel.reader import read_scenario
from solver.excel.scenario_writer import write_scenario
from solver.places.distances import Gaps, fetch_distances, with_distances
from solver.places.osrm import Server
from tests.places import osrm
from tests.places.sites import at_points

pytestmark = pytest.mark.skipif(not osrm.HELSINKI.exists(), reason="run python -m tests.places.osrm")

# A square of one-way streets, with sides of 0.01 degrees at the equator, and a road that is joined to nothing.
NODES = {1: (0, 0), 2: (0, 0.01), 3: (0.01, 0.01), 4: (0.01, 0), 5: (0.1, 0), 6: (0.1, 0.01)}
WAYS = {(1, 2): "yes", (2, 3): "yes", (3, 4): "yes", (4, 1): "yes", (5, 6): "no"}


@pytest.fixture(scope="module")
def square(tmp_path_factory):
    lines = [f'<node id="{at}" lat="{north}" lon="{east}"/>' for at, (north, east) in NODES.items()]
    for at, ((one, other), oneway) in enumerate(WAYS.items(), 1):
        tags = f'<tag k="highway" v="primary"/><tag k="oneway" v="{oneway}"/>'
        lines.append(f'<way id="{at}"><nd ref="{one}"/><nd ref="{other}"/>{tags}</way>')
    file = tmp_path_factory.mktemp("square") / "square.osm"
    file.write_text(f'<osm version="0.6">{"".join(lines)}</osm>')
    with osrm.serving(osrm.prepare(file)) as address:
        yield address


@pytest.fixture(scope="module")
def helsinki(tmp_path_factory):
    folder = tmp_path_factory.mktemp("helsinki")
    return osrm.prepare(folder / shutil.copy(osrm.HELSINKI, folder))


def shops(count):
    spots = np.random.default_rng(1).uniform((60.165, 24.937), (60.175, 24.952), (count, 2))
    return {f"Shop {at}": tuple(spot) for at, spot in enumerate(spots.tolist())}


def test_the_command_keeps_one_way_streets_and_names_what_stays_an_estimate(square, tmp_path, capsys):
    points = {"A": (0, 0.005), "B": (0.005, 0.01), "Island": (0.1, 0.005), "Lost": (20, 0), "Blank": (None, None)}
    write_scenario(at_points(points), tmp_path / "in.xlsx")
    command = ["distances", str(tmp_path / "in.xlsx"), "--server", square, "-o", str(tmp_path / "out.xlsx")]
    assert cli.run(command, None) == 0
    table = read_scenario(tmp_path / "out.xlsx").tables["Distances"]
    km = dict(zip(zip(table.values("From"), table.values("To"), strict=True), table.values("Km"), strict=True))
    assert km == pytest.approx({("A", "B"): 1.11, ("B", "A"): 3.33}, abs=0.02)
    said = capsys.readouterr().err
    assert "Lost lies 2,2" in said and "no route from A to Island" in said and "Blank has no coordinates" in said
    assert "no route from Island to B" in said and "to Lost" not in said


@pytest.mark.parametrize(("count", "options"), [(110, ()), (12, ("--max-table-size", "5"))])
def test_more_sites_than_one_table_holds_get_the_legs_that_the_server_drives(helsinki, count, options):
    points, shares = shops(count), []
    with osrm.serving(helsinki, *options) as address:
        fetched = fetch_distances(at_points(points), Server(address), shares.append)
        for row in fetched.rows[:: len(fetched.rows) // 12]:
            ends = ";".join(f"{east:.6f},{north:.6f}" for north, east in (points[row["From"]], points[row["To"]]))
            with build_opener(ProxyHandler({})).open(f"{address}/route/v1/driving/{ends}") as reply:
                route = json.load(reply)["routes"][0]
            assert row["Km"] == pytest.approx(route["distance"] / 1000, abs=0.02)
            assert row["Minutes"] == pytest.approx(route["duration"] / 60, abs=0.1)
    legs = [(row["From"], row["To"]) for row in fetched.rows] + fetched.no_route
    assert sorted(legs) == sorted(permutations(points, 2)) and (fetched.left, fetched.failure) == (0, "")
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 2


def test_what_came_before_a_cancel_is_kept_and_the_next_run_goes_on(helsinki):
    tables, shares = at_points(shops(60)), []
    with osrm.serving(helsinki) as address:
        first = fetch_distances(tables, Server(address), shares.append, lambda: bool(shares))
        tables = with_distances(tables, first.rows)
        assert first.rows and 0 < first.left <= len(Gaps(tables))
        rest = fetch_distances(tables, Server(address))
    legs = [(row["From"], row["To"]) for row in first.rows + rest.rows]
    assert len(set(legs)) == len(legs) == 60 * 59 - len({*first.no_route, *rest.no_route})
