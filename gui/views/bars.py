"""Small painted charts: a headline figure, and a titled set of labelled bars."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gui.views.pictures import picture_of, save_picture
from gui.views.theme import BLUE, CENTRE, RIGHT, Theme, draw_mark, draw_text, sized

INSET = 14


class Card(QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def draw(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = Theme.of(self)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.focus if self.hasFocus() else theme.line)
            painter.setBrush(theme.ground)
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            self.draw(painter, QRectF(self.rect()).adjusted(INSET, 10, -INSET, -10), theme)


class Figure(Card):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.value = self.note = ""
        self.setFixedHeight(round(self.fontMetrics().height() * 4.9) + 20)

    def set_value(self, value: str, note: str) -> None:
        self.value, self.note = value, note
        self.setAccessibleDescription(f"{value}, {note}")
        self.update()

    def draw(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        line = self.fontMetrics().height()
        draw_text(painter, QRectF(box.left(), box.top(), box.width(), line), self.accessibleName(), theme.muted)
        painter.setPen(theme.muted)
        painter.drawText(box.adjusted(0, box.height() - 2 * line, 0, 0), Qt.TextFlag.TextWordWrap, self.note)
        box = box.adjusted(0, 0, 0, -line)
        room = box.width() / max(1, self.fontMetrics().horizontalAdvance(self.value) * 1.2)
        painter.setFont(sized(self.font(), max(1, min(1.7, room)), bold=True))
        draw_text(painter, box, self.value, theme.text)


class Bar(NamedTuple):
    label: str
    value: float
    shown: str
    note: str = ""
    hue: int = BLUE
    shape: str = ""


class Bars(Card):
    """Bars below zero reach left of the axis."""

    def __init__(self, title: str, empty_text: str = "") -> None:
        super().__init__(title)
        self.bars: list[Bar] = []
        self.empty_text, self._full = empty_text, 0.0
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.MinimumExpanding)
        save = QAction(self.tr("Save Picture…"), self)
        save.triggered.connect(lambda: save_picture(self, picture_of(self), self.accessibleName()))
        self.addAction(save)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def set_bars(self, bars: list[Bar], full: float = 0.0) -> None:
        """`full` is the value that fills the track, if that is not the largest."""
        self.bars, self._full = bars, full
        self.setAccessibleDescription("; ".join(f"{bar.label} {bar.shown} {bar.note}".strip() for bar in bars))
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(260, line + 28 + max(len(self.bars), 2) * (line + 7))

    def draw(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        metrics, line = self.fontMetrics(), self.fontMetrics().height()
        painter.setFont(sized(self.font(), bold=True))
        draw_text(painter, QRectF(box.left(), box.top(), box.width(), line), self.accessibleName(), theme.text)
        painter.setFont(self.font())
        if not self.bars:
            draw_text(painter, box, self.empty_text, theme.muted, CENTRE)
            return
        labels, values, notes = (
            max(metrics.horizontalAdvance(getattr(bar, part)) for bar in self.bars)
            for part in ("label", "shown", "note")
        )
        indent = 16 if any(bar.shape for bar in self.bars) else 0
        labels, notes = min(labels + indent, int(box.width() * 0.44)), notes and notes + 12
        left, width = box.left() + labels + 12, max(10, box.width() - labels - values - notes - 24)
        least = min(0, *(bar.value for bar in self.bars))
        scale = width / (max(0, self._full, *(bar.value for bar in self.bars)) - least or 1)
        step = min((box.height() - line - 8) / len(self.bars), line * 3.8)
        thickness = min(step * 0.5, line)
        for index, bar in enumerate(self.bars):
            row = QRectF(box.left(), box.top() + line + 8 + index * step, box.width(), step)
            middle = row.center().y()
            if bar.shape:
                draw_mark(painter, bar.shape, row.left() + 5, middle, 4.5, theme.hue(bar.hue))
            draw_text(painter, QRectF(row.left() + indent, row.top(), labels - indent, step), bar.label, theme.text)
            draw_text(painter, row.adjusted(0, 0, -notes, 0), bar.shown, theme.text, RIGHT)
            draw_text(painter, row, bar.note, theme.muted, RIGHT)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.band)
            painter.drawRoundedRect(QRectF(left, middle - thickness / 2, width, thickness), 2, 2)
            painter.setBrush(theme.tint(bar.hue, 0.85))
            start, length = left + (min(bar.value, 0) - least) * scale, abs(bar.value) * scale
            painter.drawRoundedRect(QRectF(start, middle - thickness / 2, length and max(length, 2), thickness), 2, 2)
