"""Where everything lies on the board: a band for each day, columns for each vehicle, and a card for each trip."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF

from solver.board.board import TRAY, Board, Drop
from solver.scenario.scenario import RouteKind

GAP = 8
CARD_LINES = 12.5  # the least width of a card, in the heights of a line of text
TOWN_LINES = 3.5  # more, where towns stand beside the names


class Kind(Enum):
    TRIP = auto()  # the head of a card
    DROP = auto()
    NEW = auto()  # the free room of a vehicle on a day


class Spot(NamedTuple):
    kind: Kind
    box: QRectF
    trip: int = TRAY
    drop: Drop | None = None
    vehicle: int = -1
    period: int = 0


@dataclass
class Layout:
    width: float = 0
    height: float = 0
    spots: list[Spot] = field(default_factory=list)
    cards: dict[int, QRectF] = field(default_factory=dict)  # by trip
    bands: dict[int, QRectF] = field(default_factory=dict)  # by period
    columns: dict[int, QRectF] = field(default_factory=dict)  # by vehicle

    def at(self, point: QPointF, or_free_room: bool = False) -> Spot | None:
        """With `or_free_room`, all the room between the cards counts as a vehicle's slot for a new trip."""
        found = next((spot for spot in self.spots if spot.box.contains(point)), None)
        if found or not or_free_room:
            return found
        if any(card.adjusted(-GAP, -GAP, GAP, 0).contains(point) for card in self.cards.values()):
            return min(self.spots, key=lambda spot: _apart(spot.box, point))
        period = next((key for key, band in self.bands.items() if band.top() <= point.y() < band.bottom()), 0)
        vehicle = next((key for key, box in self.columns.items() if box.left() <= point.x() < box.right()), -1)
        return self.new_trip(vehicle, period)

    def new_trip(self, vehicle: int, period: int) -> Spot | None:
        wanted = Kind.NEW, vehicle, period
        return next((spot for spot in self.spots if (spot.kind, spot.vehicle, spot.period) == wanted), None)

    def head(self, trip: int) -> Spot | None:
        return next((spot for spot in self.spots if spot.kind is Kind.TRIP and spot.trip == trip), None)

    def beside(self, spot: Spot, across: int, down: int, kinds: set[Kind]) -> Spot | None:
        """The nearest in that direction. Up and down keep to the column."""
        here, spots = spot.box, [each for each in self.spots if each.kind in kinds]
        if down:
            ahead = [each for each in spots if (each.box.top() - here.top()) * down > 0]
            ahead = [each for each in ahead if each.vehicle == spot.vehicle]
            return min(ahead, key=lambda each: _steps(each, spot), default=None)
        ahead = [each for each in spots if each.period == spot.period and (each.box.left() - here.left()) * across > 1]
        return min(
            ahead,
            key=lambda each: (round(abs(each.box.left() - here.left())), abs(each.box.top() - here.top())),
            default=None,
        )


def _apart(box: QRectF, point: QPointF) -> float:
    return max(box.left() - point.x(), point.x() - box.right(), 0) + max(
        box.top() - point.y(), point.y() - box.bottom(), 0
    )


def _steps(spot: Spot, start: Spot) -> tuple[bool, float, float]:
    aside = abs(spot.box.left() - start.box.left())
    return aside > 1 and spot.period == start.period, abs(spot.box.top() - start.box.top()), aside


def head_height(board: Board, trip: int, line: int) -> float:
    """A consignment needs no second line: it has neither times nor km."""
    return (line + 8) if board.trips[trip].route.kind is RouteKind.CARRIER else (2 * line + 13)


def lay_out_board(board: Board, width: float, line: int) -> Layout:
    scenario, row = board.scenario, line + 4
    cells: dict[tuple[int, int], list[int]] = defaultdict(list)
    for at in sorted(range(len(board.trips)), key=lambda at: board.names.numbers(*board.key(at)).start):
        cells[board.trips[at].route.vehicle, board.trips[at].period].append(at)
    heights = [head_height(board, at, line) + row * len(board.drops[at]) + 4 for at in range(len(board.trips))]
    narrow = CARD_LINES * line + GAP
    least = narrow + TOWN_LINES * line * any(about.town for about in board.scenario.site_details)
    lanes = _lanes(board, cells, heights, int((width - GAP) // least))
    if narrow * sum(lanes.values()) <= width - GAP:
        least = narrow  # better to shorten the towns than to hide a vehicle
    step = max(least, min((width - GAP) / max(1, sum(lanes.values())), 2 * CARD_LINES * line))
    layout, left = Layout(), float(GAP)
    for vehicle, count in lanes.items():
        layout.columns[vehicle] = QRectF(left - GAP / 2, 0, count * step, 0)
        left += count * step
    layout.width = left
    for period in range(1, scenario.periods + 1):
        top = bottom = layout.height + line + 14
        for vehicle, count in lanes.items():
            left, ends = layout.columns[vehicle].left() + GAP / 2, [top] * count
            for at in cells[vehicle, period]:
                lane = ends.index(min(ends))
                card = layout.cards[at] = QRectF(left + lane * step, ends[lane], step - GAP, heights[at])
                ends[lane] += heights[at] + GAP
                box = QRectF(card.left(), card.top(), card.width(), head_height(board, at, line))
                layout.spots.append(Spot(Kind.TRIP, box, at, None, vehicle, period))
                for drop in board.drops[at]:
                    box = QRectF(card.left(), box.bottom(), card.width(), row)
                    layout.spots.append(Spot(Kind.DROP, box, at, drop, vehicle, period))
            lane = ends.index(min(ends))
            box = QRectF(left + lane * step, ends[lane], step - GAP, row + 4)
            layout.spots.append(Spot(Kind.NEW, box, TRAY, None, vehicle, period))
            bottom = max(bottom, *ends, box.bottom() + GAP)
        layout.bands[period] = QRectF(0, layout.height, max(width, layout.width), bottom - layout.height)
        layout.height = bottom
    return layout


def _lanes(board: Board, cells: dict[tuple[int, int], list[int]], heights: list[float], room: int) -> dict[int, int]:
    """How many cards stand side by side for each vehicle. Spare width goes where the piles are highest."""
    scenario = board.scenario
    on_rounds = {terms.vehicle for terms in scenario.rounds}
    usable = on_rounds | set(scenario.carriers) | {route.vehicle for route in (*scenario.services, *board.plan.routes)}
    lanes = dict.fromkeys(sorted(usable, key=lambda at: (at not in on_rounds, at not in scenario.carriers, at)), 1)
    most, pile = Counter[int](), Counter[int]()
    for (vehicle, _), trips in cells.items():
        most[vehicle] = max(most[vehicle], len(trips))
        pile[vehicle] = max(pile[vehicle], round(sum(heights[at] for at in trips)))
    while sum(lanes.values()) < room and (crowded := [at for at in lanes if lanes[at] < most[at]]):
        lanes[max(crowded, key=lambda at: pile[at] / lanes[at])] += 1
    return lanes


def lay_out_tray(board: Board, width: float, line: int) -> Layout:
    """The earliest due first."""
    due, row = board.scenario.order_lines["due"], line + 6
    drops = sorted(board.drops[TRAY], key=lambda drop: due[board.goods(drop)["line"]].min())
    spots = [Spot(Kind.DROP, QRectF(2, 2 + at * row, width - 4, row), TRAY, drop) for at, drop in enumerate(drops)]
    return Layout(width, 4 + len(drops) * row, spots)
