"""One move on the board, from picking something up to putting it down: where it is aimed, and what that would do."""

from PySide6.QtCore import QCoreApplication

from gui.board import words
from gui.board.spots import Kind, Spot
from gui.views.words import when
from solver.board.board import TRAY, Board
from solver.board.edits import Place, Refused, move_drop, move_trip
from solver.board.estimates import best_trip
from solver.board.outcome import Outcome, try_out
from solver.scenario.scenario import RouteKind

translate = QCoreApplication.translate


class Move:
    def __init__(self, board: Board, lifted: Spot) -> None:
        self.board, self.lifted, self.drop = board, lifted, lifted.drop
        self.name = words.drop_name(board, self.drop) if self.drop else board.names.title(*board.key(lifted.trip))
        self.place: Place | None = None
        self.outcome: Outcome | None = None
        self.refusal = ""

    def place_of(self, spot: Spot, after: bool = False) -> Place:
        """A drop goes before a row, or `after` it; on a card's head it goes where it costs least."""
        if self.drop is None or spot.kind is Kind.NEW:
            return Place(None, None, spot.vehicle, spot.period)
        route = self.board.trips[spot.trip].route
        if route.kind is RouteKind.CARRIER and route.stops[-1] != self.drop.site:
            return Place(None, None, spot.vehicle, spot.period)
        return Place(spot.trip, spot.drop.stop + after if spot.drop and route.kind is RouteKind.ROUND else None)

    def best_place(self, period: int) -> Place:
        if self.drop is None:
            return Place(None, None, self.lifted.vehicle, period)
        trip, vehicle = best_trip(self.board, self.drop, period)
        return Place(None, None, vehicle, period) if trip is None else Place(trip)

    def aim(self, place: Place | None) -> None:
        if place == self.place:
            return
        self.place, self.outcome, self.refusal = place, None, ""
        if place is None:
            return
        board, drop = self.board, self.drop
        try:
            outcome = try_out(move_drop(board, drop, place) if drop else move_trip(board, self.lifted.trip, place))
            self.outcome = outcome if outcome.is_change else None
        except Refused as refusal:
            self.refusal = str(refusal)

    @property
    def label(self) -> str:
        """For Undo."""
        is_removal = self.drop is None and self.place is not None and self.place.trip == TRAY
        return (translate("Board", "Remove {0}") if is_removal else translate("Board", "Move {0}")).format(self.name)

    def in_words(self) -> str:
        scenario, place, outcome = self.board.scenario, self.place, self.outcome
        name = self.name[:1].upper() + self.name[1:]
        if place is None or outcome is None:
            return name
        if place.trip == TRAY:
            unplanned, removed = translate("Board", "{0} → unplanned"), translate("Board", "{0} removed")
            return (unplanned if self.drop else removed).format(name)
        trip = outcome.trips[outcome.target]
        if self.drop is None:
            return f"{name} → {scenario.vehicles[trip.route.vehicle]}, {when(scenario, trip.period)}"
        if place.trip is None:
            return translate("Board", "{0} → a new trip by {1}").format(name, words.new_trip_name(scenario, trip))
        where = words.trip_name(self.board, place.trip)
        if trip.route.kind is not RouteKind.ROUND:
            return f"{name} → {where}"
        return translate("Board", "{0} → stop {1} of {2}").format(name, trip.route.stops.index(self.drop.site), where)

    def path(self) -> tuple[int, ...]:
        """The sites through which the trip that gets the goods would drive."""
        if self.outcome is None or self.outcome.target == TRAY:
            return ()
        route = self.outcome.trips[self.outcome.target].route
        is_round = route.kind is RouteKind.ROUND and route.terms >= 0
        return self.board.scenario.rounds[route.terms].path(route.stops) if is_round else route.stops
