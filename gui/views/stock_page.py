"""Each warehouse's stock against its capacity, as small charts side by side."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QToolTip, QWidget

from gui.views.bars import Card
from gui.views.date_axis import draw_date_axis
from gui.views.page import Page, choice, refill_named, scrolling, tool_row
from gui.views.pictures import picture_of
from gui.views.plots import pen
from gui.views.theme import BLUE, CENTRE, RED, RIGHT, Theme, draw_text, sized
from gui.views.words import number, percent, unwrapped_tooltip, when
from gui.widgets import Label
from solver.plan.flows import stock_flows
from solver.plan.naming import product_names, site_name
from solver.plan.plan import Plan
from solver.scenario.scenario import Floats, Scenario


@dataclass(frozen=True, eq=False)
class Levels:
    """One warehouse, by period. `limit` is a ceiling on the volume of all products, or a floor under one's units."""

    scenario: Scenario
    name: str
    stock: Floats
    limit: Floats
    is_floor: bool


def stock_levels(scenario: Scenario, plan: Plan, product: str = "") -> list[Levels]:
    stocks, levels = stock_flows(scenario, plan.routes, plan.shipments)[2], []
    for site, stock in zip(scenario.warehouses, stocks, strict=True):
        if product in scenario.products:
            at = scenario.products.index(product)
            floor = scenario.stock_floor[site, at]
            levels.append(
                Levels(scenario, site_name(scenario, site), stock[at], np.where(floor > 0, floor, np.inf), True)
            )
        else:
            volume = scenario.size[:, 0] @ stock
            levels.append(Levels(scenario, site_name(scenario, site), volume, scenario.storage[site], False))
    return levels


def round_ticks(top: float) -> Floats:
    """From 0 to at least `top`, in up to five round steps."""
    power = 10 ** np.floor(np.log10(top / 5))
    step = next(power * each for each in (1, 2, 2.5, 5, 10) if power * each * 5 >= top * (1 - 1e-9))
    return step * np.arange(np.ceil(top / step - 1e-9) + 1)


class StockChart(Card):
    def __init__(self, levels: Levels) -> None:
        super().__init__(levels.name)
        self.setMinimumHeight(self.fontMetrics().height() * 13)
        self.setMouseTracking(True)
        self._plot = QRectF()
        self.set_levels(levels)

    def set_levels(self, levels: Levels) -> None:
        self.levels = levels
        self.setAccessibleName(levels.name)
        self.setAccessibleDescription(self.summary())
        self.update()

    def summary(self) -> str:
        stock, limit = self.levels.stock[1:], self.levels.limit[1:]
        limited = np.isfinite(limit) & (limit > 0)
        if self.levels.is_floor:
            return self.tr("Between {0} and {1} units").format(number(stock.min()), number(stock.max()))
        if stock.max() < 1e-9:
            return self.tr("Keeps no stock")
        if limited.any():
            return self.tr("Up to {0} of capacity").format(percent((stock[limited] / limit[limited]).max()))
        return self.tr("Up to {0}, with no limit").format(number(stock.max()))

    def draw(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        levels, line = self.levels, self.fontMetrics().height()
        stock, limit, periods = levels.stock, levels.limit, range(1, levels.scenario.periods + 1)
        head = QRectF(box.left(), box.top(), box.width(), line)
        draw_text(painter, head, self.summary(), theme.muted, RIGHT)
        head.setWidth(box.width() - self.fontMetrics().horizontalAdvance(self.summary()) - 12)
        painter.setFont(sized(self.font(), bold=True))
        draw_text(painter, head, levels.name, theme.text)

        painter.setFont(sized(self.font(), 0.88))
        ticks = round_ticks(max(stock[1:].max(), limit[1:][np.isfinite(limit[1:])].max(initial=0)) or 5)
        gutter = max(painter.fontMetrics().horizontalAdvance(number(tick)) for tick in ticks) + 8
        plot = self._plot = box.adjusted(gutter, 2 * line + 2, 0, -2 * line - 2)
        scale, width = plot.height() / ticks[-1], plot.width() / len(periods)
        for tick in ticks:
            y = round(plot.bottom() - tick * scale)
            painter.fillRect(QRectF(plot.left(), y, plot.width(), 1), theme.line)
            draw_text(painter, QRectF(box.left(), y - line / 2, gutter - 6, line), number(tick), theme.muted, RIGHT)
        steps = []
        for period in periods:
            left, height = plot.left() + (period - 1) * width, stock[period] * scale
            column = QRectF(left + width * 0.15, plot.bottom() - height, width * 0.7, height)
            painter.fillRect(column, theme.tint(BLUE, 0.7))
            if np.isfinite(limit[period]):
                y = plot.bottom() - limit[period] * scale
                steps.append(QLineF(left, y, left + width, y))
        if steps:
            painter.setPen(pen(theme.hue(RED)))
            painter.drawLines(steps)
            words = self.tr("Least allowed") if levels.is_floor else self.tr("Capacity")
            label = QRectF(plot.right() - 200, min(step.y1() for step in steps[-4:]) - line - 1, 200, line)
            draw_text(painter, label, words, theme.text, RIGHT)
        axis = QRectF(plot.left(), plot.bottom() + 4, plot.width(), 2 * line)
        draw_date_axis(painter, levels.scenario, periods, axis, plot.left(), width, theme, below=True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        levels, words = self.levels, ""
        if self._plot.contains(event.position()):
            share = (event.position().x() - self._plot.left()) / self._plot.width()
            period = min(int(share * levels.scenario.periods) + 1, levels.scenario.periods)
            words = f"{when(levels.scenario, period)}: {number(levels.stock[period])}"
        QToolTip.showText(event.globalPosition().toPoint(), unwrapped_tooltip(words), self)


class StockPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.charts: list[StockChart] = []
        self.product = choice(self.tr("Product"), [])
        self.product.currentIndexChanged.connect(self._filter)
        self._wanted, self._columns = "", 0
        self._caption = Label()
        self._none = Label(self.tr("This scenario has no warehouses, so there is no stock to show."), wrap=True)
        self._none.setAlignment(CENTRE)
        self._sheet = QWidget()
        self._grid = QGridLayout(self._sheet)
        self._grid.setContentsMargins(8, 2, 8, 8)
        self._grid.setSpacing(8)
        self._grid.addWidget(self._none, 0, 0)
        self.lay_out(tool_row(self.product, self._caption, None), scrolling(self._sheet, self.tr("Stock by warehouse")))

    def prepare(self, scenario: Scenario, plan: Plan) -> tuple[Scenario, list[Levels]]:
        return scenario, stock_levels(scenario, plan, self._wanted)

    def present(self, prepared: tuple[Scenario, list[Levels]]) -> None:
        scenario, levels = prepared
        refill_named(self.product, scenario.products, product_names(scenario), self.tr("All products"))
        volume, units = (
            self.tr("Volume in stock at the end of each period"),
            self.tr("Units in stock at the end of each period"),
        )
        self._caption.setText(units if self.product.currentIndex() > 0 else volume)
        self._none.setVisible(not levels)
        if len(levels) != len(self.charts):
            for chart in self.charts:
                self._grid.removeWidget(chart)
                chart.deleteLater()
            self.charts, self._columns = [StockChart(each) for each in levels], 0
        for chart, each in zip(self.charts, levels, strict=True):
            chart.set_levels(each)
        self._arrange()
        self._filter()

    def picture(self) -> QImage:
        return picture_of(self._sheet)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        columns = max(1, min(self.width() // (26 * self.fontMetrics().height()), int(np.ceil(len(self.charts) ** 0.5))))
        if columns != self._columns:
            self._columns = columns
            for index, chart in enumerate(self.charts):
                self._grid.removeWidget(chart)
                self._grid.addWidget(chart, *divmod(index, columns))

    def _filter(self) -> None:
        wanted = self.product.currentData() or ""
        if wanted != self._wanted:
            self._wanted = wanted
            self.refresh()
