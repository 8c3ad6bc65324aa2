import threading
from itertools import product
from urllib.parse import parse_qs, urlsplit

import pytest

from solver.places.distances import fetch_distances, with_distances
from solver.places.osrm import Server, ServerError
from tests.places.sites import at_points, stand_in, table_for

POINTS = {name: (50, at) for at, name in enumerate("ABCDE")}


def test_only_missing_legs_are_asked_for_and_a_row_serves_both_directions():
    tables, asked = at_points(POINTS, [("A", "B", 7), ("b", "d", 8), ("D", "A", 9), ("A", "D", 9)]), set()

    def answer(path):
        url = urlsplit(path)
        names = ["ABCDE"[int(float(point.split(",")[0]))] for point in url.path.split("/")[-1].split(";")]
        ends = (
            [names[int(at)] for at in parse_qs(url.query)[key][0].split(";")] for key in ("sources", "destinations")
        )
        asked.update(a + b for a, b in product(*ends) if a != b)
        return table_for(path)

    with stand_in(answer) as address:
        fetched = fetch_distances(tables, Server(address))
        wanted = {a + b for a, b in product(POINTS, POINTS) if a != b and {a, b} & set("CE")}
        assert asked == wanted and sorted(row["From"] + row["To"] for row in fetched.rows) == sorted(wanted)
        filled = with_distances(tables, fetched.rows)
        assert filled["Distances"].rows[:4] == tables["Distances"].rows
        assert filled["Distances"].values("Minutes")[4:] == [10] * 14
        asked.clear()
        assert not fetch_distances(filled, Server(address)).rows and not asked


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (200, "<html>", "as an OSRM server does"),
        (200, "[1]", "as an OSRM server does"),
        (302, "", "HTTP status 302"),
        (200, '{"code": "Ok", "durations": [[1]]}', "no table of distances"),
        (400, '{"code": "InvalidQuery", "message": "Query string malformed"}', "Query string malformed"),
        (400, '{"code": "TooBig"}', "even the smallest"),
    ],
)
def test_a_wrong_answer_is_explained_and_adds_nothing(status, body, words):
    paths = []
    with stand_in(lambda path: paths.append(path) or (status, body)) as address:
        fetched = fetch_distances(at_points(POINTS), Server(address))
    assert words in fetched.failure and (fetched.rows, fetched.left) == ([], 20) and "/elsewhere" not in paths


def test_cancel_does_not_wait_for_the_server_and_keeps_no_leg_without_its_way_back():
    paths, hanging, released = [], threading.Event(), threading.Event()

    def answer(path):
        paths.append(path)
        if len(paths) == 2:
            hanging.set()
            released.wait()
        return table_for(path)

    with stand_in(answer) as address:
        fetched = fetch_distances(at_points(POINTS), Server(address), stop=hanging.is_set)
        released.set()
    assert (fetched.rows, fetched.left, fetched.failure) == ([], 20, "")


@pytest.mark.parametrize("address", ["", "file:///roads", "http://", "my server", "localhost:port", "localhost/?a=1"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(ServerError, match="not the address"):
        Server(address)
