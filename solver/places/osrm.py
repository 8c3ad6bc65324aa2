"""Asks an OSRM server for a table of road distances. This is the only code that uses the network."""

import http.client
import ipaddress
import json
import threading
import urllib.error
import urllib.request
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from solver import __version__
from solver.places.sites import Point
from solver.scenario.scenario import Floats

PATIENCE_SECONDS = 120
MOST_BYTES = 20_000_000


class ServerError(Exception):
    """In words for the planner."""


class TooManySites(ServerError):
    """The server wants smaller tables."""


class Cancelled(Exception):
    pass


@dataclass(frozen=True, eq=False)
class RoadTable:
    km: Floats  # [origin, destination]; NaN where there is no route
    minutes: Floats
    off_road_km: Floats  # [origins, then destinations]: how far the server moved each point to reach a road


class Server:
    def __init__(self, address: str) -> None:
        address = address.strip()
        try:
            parts = urlsplit(address if "://" in address else f"http://{address}")
            is_sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or parts.query or parts.fragment or parts.username or not address.isascii() or " " in address:
            raise ServerError(f'"{address}" is not the address of a server. One looks like http://localhost:5000.')
        self.address = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
        proxies: dict[str, str] | None = {} if _is_this_computer(parts.hostname or "") else None
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler(proxies), _StayPut)

    def table(self, origins: Sequence[Point], destinations: Sequence[Point], stop: Callable[[], bool]) -> RoadTable:
        points = ";".join(f"{longitude:.6f},{latitude:.6f}" for latitude, longitude in (*origins, *destinations))
        indices = [str(index) for index in range(len(origins) + len(destinations))]
        ends = f"sources={';'.join(indices[: len(origins)])}&destinations={';'.join(indices[len(origins) :])}"
        url = f"{self.address}/table/v1/driving/{points}?{ends}&annotations=distance,duration&generate_hints=false"
        answer = _unless_stopped(lambda: self._ask(url), stop)
        try:
            shape = (len(origins), len(destinations))
            metres, seconds = (np.array(answer[key], float).reshape(shape) for key in ("distances", "durations"))
            moved = np.array([end["distance"] for end in (*answer["sources"], *answer["destinations"])], float)
            return RoadTable(metres / 1000, seconds / 60, moved.reshape(len(indices)) / 1000)
        except (KeyError, TypeError, ValueError):
            raise ServerError(f"{self.address} gave no table of distances. It needs OSRM 5.19 or newer.") from None

    def _ask(self, url: str) -> dict[str, Any]:
        request = urllib.request.Request(url, headers={"User-Agent": f"Freightplan/{__version__}"})
        try:
            try:
                reply = self._opener.open(request, timeout=PATIENCE_SECONDS)
            except urllib.error.HTTPError as refusal:  # OSRM explains itself in the body
                reply = refusal
            with reply:
                status, body = reply.status, reply.read(MOST_BYTES)
        except (OSError, ValueError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise ServerError(f"{self.address} did not answer: {getattr(cause, 'strerror', '') or cause}.") from None
        try:
            answer = json.loads(body)
            code = answer["code"]
        except (KeyError, TypeError, ValueError):
            code = "TooBig" if status == http.HTTPStatus.REQUEST_URI_TOO_LONG else None
        if code is None:
            raise ServerError(f"{self.address} did not answer as an OSRM server does (HTTP status {status}).")
        if code == "TooBig":
            raise TooManySites(f"{self.address} refuses even the smallest table of distances.")
        if code != "Ok":
            raise ServerError(f"{self.address} refused: {str(answer.get('message', code))[:200]}")
        return answer


class _StayPut(urllib.request.HTTPRedirectHandler):
    """The sites go to the server that the planner named, and to no other."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _is_this_computer(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _unless_stopped(ask: Callable[[], dict[str, Any]], stop: Callable[[], bool]) -> dict[str, Any]:
    """A request cannot be interrupted, so it waits in a thread that can be left behind."""
    answer: Future[dict[str, Any]] = Future()

    def run() -> None:
        try:
            answer.set_result(ask())
        except Exception as error:
            answer.set_exception(error)

    if stop():
        raise Cancelled
    threading.Thread(target=run, daemon=True).start()
    while not wait([answer], 0.05).done:
        if stop():
            raise Cancelled
    return answer.result()
