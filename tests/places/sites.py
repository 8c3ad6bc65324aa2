"""Tables of sites, and a stand-in for the ways in which a road server can fail."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from solver.scenario.tables import make_tables


def in_towns(*towns):
    """Each is a town, or (town, country), or (town, country, postcode)."""
    rows = [(town,) if isinstance(town, str) else town for town in towns]
    cells = [dict(zip(("Town", "Country", "Postcode"), row, strict=False)) for row in rows]
    return make_tables({"Sites": [{"Site": f"S{at}", "Type": "retailer"} | each for at, each in enumerate(cells)]})


def at_points(points, distances=()):
    sites = [
        {"Site": name, "Type": "retailer", "Latitude": north, "Longitude": east}
        for name, (north, east) in points.items()
    ]
    return make_tables({"Sites": sites, "Distances": [{"From": a, "To": b, "Km": km} for a, b, km in distances]})


def table_for(path):
    """An answer in which every leg is 5 km and 10 minutes."""
    ends = {key: value[0].split(";") for key, value in parse_qs(urlsplit(path).query).items()}
    answer = {key: [{"distance": 3} for _ in ends[key]] for key in ("sources", "destinations")}
    for key, value in (("distances", 5000), ("durations", 600)):
        answer[key] = [[value] * len(ends["destinations"]) for _ in ends["sources"]]
    return 200, json.dumps(answer | {"code": "Ok"})


@contextmanager
def stand_in(answer):
    """`answer(path)` gives a status and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = answer(self.path)
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
