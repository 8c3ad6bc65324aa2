"""The band of dates, or period numbers, above a timeline."""

import math

from PySide6.QtCore import QCoreApplication, QRectF
from PySide6.QtGui import QPainter

from gui.views.theme import CENTRE, Theme, draw_text
from gui.views.words import day_of, locale
from solver.scenario.scenario import Scenario

translate = QCoreApplication.translate

MONTHS = ("MMMM yyyy", "MMM")


def is_weekend(scenario: Scenario, period: int) -> bool:
    day = day_of(scenario, period)
    if day is None or scenario.period_days != 1:
        return False
    return day.dayOfWeek() not in [weekday.value for weekday in locale().weekdays()]


def draw_date_axis(
    painter: QPainter,
    scenario: Scenario,
    periods: range,
    box: QRectF,
    origin: float,
    width: float,
    theme: Theme,
    below: bool = False,
) -> None:
    """Days next to the chart and months beyond them, as fully as they fit. Period 1 starts at x = `origin`."""
    metrics, half, words = painter.fontMetrics(), box.height() / 2, locale()
    roomy = scenario.period_days == 1 and width >= metrics.horizontalAdvance("Wed 28") + 3
    step = math.ceil((metrics.horizontalAdvance("0" * max(2, len(str(scenario.periods)))) + 8) / width)
    days_top, months_top = (box.top(), box.top() + half) if below else (box.top() + half - 2, box.top() + 2)
    spans: dict[tuple[str, ...], list[float]] = {}
    for period in periods:
        left, day = origin + (period - 1) * width, day_of(scenario, period)
        titles = (translate("Views", "Period"),) if day is None else tuple(words.toString(day, form) for form in MONTHS)
        spans.setdefault(titles, [max(left, box.left()), 0])[1] = left + width
        if (period - 1) % step == 0:
            label = str(period) if day is None else words.toString(day, "ddd d" if roomy else "d")
            cell = QRectF(left + width / 2 - 50, days_top, 100, half)
            draw_text(painter, cell, label, theme.muted if is_weekend(scenario, period) else theme.text, CENTRE)
    for titles, (left, right) in spans.items():
        room = min(right, box.right()) - left - 6
        if title := next((each for each in titles if metrics.horizontalAdvance(each) < room), ""):
            draw_text(painter, QRectF(left + 4, months_top, right - left - 4, half), title, theme.muted)
