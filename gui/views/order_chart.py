"""The view by retailer: each order's window, its due period, and when it came."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from gui.views.order_rows import MARKS, Deliveries, Status, status_words
from gui.views.rows import Row
from gui.views.stamps import stamp
from gui.views.theme import GREY, Theme, draw_mark, draw_text
from gui.views.timeline_input import SelectableTimeline
from gui.views.words import number, when
from solver.plan.naming import site_name


class OrderChart(SelectableTimeline):
    lane_scale = 0.95

    def __init__(self) -> None:
        super().__init__()
        self.deliveries: Deliveries
        self.setAccessibleName(self.tr("Orders by retailer"))

    def facts(self, line: int) -> list[str]:
        deliveries, scenario = self.deliveries, self.deliveries.scenario
        order, label = scenario.order_lines[line], scenario.order_labels[line]
        opens, due, closes = (
            when(scenario, at) for at in (deliveries.opens[line], order["due"], deliveries.closes[line])
        )
        outcome = zip(status_words(), deliveries.units[line], strict=True)
        product = f"{scenario.products[order['product']]} {scenario.descriptions[order['product']]}".strip()
        window = self.tr("May arrive from {0} to {1}") if opens != closes else self.tr("Agreed for {0} only")
        return [
            f"{number(order['quantity'])} × {product}",
            self.tr("Order {0}, due {1}").format(label, due) if label else self.tr("Due {0}").format(due),
            window.format(opens, closes),
            *(f"{words}: {number(units)}" for words, units in outcome if units > 1e-6),
        ]

    def describe(self, item: int) -> str:
        assert self.content is not None
        line, scenario = int(self.content.subject[item]), self.deliveries.scenario
        return "\n".join([site_name(scenario, scenario.order_lines["retailer"][line]), *self.facts(line)])

    def legend(self) -> list[tuple[str, int, str]]:
        shown = [status for status in Status if status != Status.FROM_STOCK or self.deliveries.units[:, status].any()]
        entries = [(*MARKS[status], status_words()[status]) for status in shown]
        return [*entries, ("ring", -1, self.tr("Due")), ("", -1, self.tr("Grey band: when it may arrive"))]

    def draw_item(self, painter: QPainter, item: int, box: QRectF, theme: Theme) -> None:
        assert self.content is not None
        deliveries, line, width = self.deliveries, self.content.subject[item], self.period_width
        origin, y = box.left() - int(self.content.start[item]) * width, box.center().y()
        due, status = int(deliveries.scenario.order_lines["due"][line]), int(deliveries.status[line])
        opens, closes = max(deliveries.opens[line], 1), min(deliveries.closes[line], deliveries.scenario.periods)
        if closes >= opens:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.tint(GREY, 0.17))
            painter.drawRoundedRect(
                QRectF(origin + opens * width + 2, y - 4, (closes - opens + 1) * width - 4, 8), 4, 4
            )
        due_x = origin + (due + 0.5) * width if due >= 1 else box.left()
        arrivals = {int(deliveries.arrives[part]) for part in deliveries.parts(line)}
        timings = {period: Status.EARLY if period < due else Status.LATE for period in arrivals if period != due}
        for period, timing in timings.items():
            x = origin + (period + 0.5) * width
            painter.fillRect(QRectF(min(x, due_x), y - 1, abs(x - due_x), 2), theme.hue(MARKS[timing][1]))
            draw_mark(painter, MARKS[timing][0], x, y, 4.5, theme.hue(MARKS[timing][1]))
        if status in (Status.UNMET, Status.FROM_STOCK) or due in arrivals:
            shape, hue = MARKS[Status.ON_TIME if due in arrivals and status != Status.UNMET else status]
            draw_mark(painter, shape, origin + (max(due, 1) + 0.5) * width, y, 4.2, theme.hue(hue))
        elif due >= 1:
            draw_mark(painter, "ring", due_x, y, 4.2, theme.muted)

    def draw_summary(self, painter: QPainter, heading: Row, box: QRectF, periods: range, theme: Theme) -> None:
        """The orders due in each period, each counted once, by the status of its worst line."""
        assert self.content is not None
        lines, width, kinds = self.content.subject[heading.first : heading.last], self.period_width, len(Status)
        due = np.maximum(self.deliveries.scenario.order_lines["due"][lines], 1)
        worst_first = np.argsort(-self.deliveries.status[lines], kind="stable")
        _, first = np.unique(
            (self.deliveries.order[lines] * (due.max(initial=0) + 1) + due)[worst_first], return_index=True
        )
        marks = (due * kinds + self.deliveries.status[lines])[worst_first[first]]
        counts = np.bincount(marks, minlength=periods.stop * kinds).tolist()
        for period in periods:
            if any(here := counts[period * kinds : (period + 1) * kinds]):
                cell = QRectF(box.left() + (period - 1) * width, box.top(), width, box.height())
                stamp(painter, _draw_counts, here, cell, theme)


def _draw_counts(painter: QPainter, counts: list[int], box: QRectF, theme: Theme) -> None:
    """Where not all fit, the numbers go first, and then the best statuses."""
    here = [(status, count) for status, count in enumerate(counts) if count]
    widths = [13 + painter.fontMetrics().horizontalAdvance(str(count)) for _, count in here]
    if not (numbered := sum(widths) <= box.width() - 2):
        here = here[-max(1, int(box.width() - 2) // 10) :]
        widths = [10] * len(here)
    x = box.center().x() - sum(widths) / 2
    for (status, count), step in zip(here, widths, strict=True):
        draw_mark(painter, MARKS[status][0], x + 5, box.center().y(), 3.6, theme.hue(MARKS[status][1]))
        if numbered:
            draw_text(painter, QRectF(x + 11, box.top(), step, box.height()), str(count), theme.muted)
        x += step
