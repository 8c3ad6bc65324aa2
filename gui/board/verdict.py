"""The strip under the board, which says what an edit would cost and break, and the tag that follows a drag."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QFontMetricsF, QPainter, QPaintEvent, QPalette, QTextCharFormat
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from gui.board.cards import RADIUS, outline, write
from gui.views.theme import BLUE, RED, Theme, sized

MARGIN = 3


class Verdict(QPlainTextEdit):
    """Its height is fixed, so that the board does not move under a drag. Longer news scrolls."""

    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setAccessibleName(self.tr("What the edit does"))
        self.setFrameShape(self.Shape.NoFrame)
        self.document().setDocumentMargin(0)
        self.setViewportMargins(8, MARGIN, 8, MARGIN)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)

    def show_lines(self, count: int) -> None:
        self.setFixedHeight(count * math.ceil(QFontMetricsF(self.font()).lineSpacing()) + 2 * MARGIN + 1)

    def say(self, headline: str, what: str = "", broken: Sequence[str] = (), also: Sequence[str] = ()) -> None:
        theme = Theme.of(self)
        self.clear()
        cursor = self.textCursor()
        parts: list[tuple[str, QColor | None, bool]] = [
            (headline, None, True),
            (f"   {what}" if headline else what, None, False),
        ]
        parts += [(f"\n▲ {text}", theme.hue(RED), False) for text in broken]
        parts += [("\n" + ".  ".join(also) + ".", theme.muted, False)] * bool(also)
        for text, colour, is_bold in parts:
            style = QTextCharFormat()
            if colour:
                style.setForeground(colour)
            style.setFont(sized(self.font(), 1, is_bold))
            cursor.insertText(text, style)
        self.verticalScrollBar().setValue(0)


class Tag(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._lines, self._hue = ("", ""), BLUE
        self.hide()

    def say(self, name: str, news: str, hue: int) -> None:
        self._lines, self._hue, metrics = (name, news), hue, QFontMetrics(sized(self.font(), 1, True))
        width = min(max(map(metrics.horizontalAdvance, self._lines)), 22 * metrics.height())
        self.resize(width + 18, (1 + bool(news)) * metrics.height() + 10)
        self.update()

    def follow(self, point: QPoint) -> None:
        """`point` is on the screen."""
        if parent := self.parentWidget():
            corner = parent.mapFromGlobal(point) + QPoint(14, 14)
            self.move(min(corner.x(), parent.width() - self.width()), min(corner.y(), parent.height() - self.height()))
        self.show()
        self.raise_()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, box = Theme.of(self), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.tint(self._hue, 0.1))
            painter.drawRoundedRect(box, RADIUS, RADIUS)
            outline(painter, box, theme.hue(self._hue), 1.5)
            line = QRectF(8, 5, box.width() - 16, self.fontMetrics().height())
            write(painter, line, self._lines[0], self.font(), theme.text)
            bold = sized(self.font(), 1, True)
            write(painter, line.translated(0, line.height()), self._lines[1], bold, theme.hue(self._hue))
