"""The charts' colours and marks, derived from the platform's palette so that they follow light and dark."""

from dataclasses import dataclass, field
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPalette, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

# Okabe and Ito's hues, which people with any common colour blindness tell apart; lighter on a dark ground.
_ON_LIGHT = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c7a00", "#6b7280")
_ON_DARK = ("#56a8e0", "#f0b13c", "#3cc29b", "#dd94bd", "#9bd5f5", "#f2854a", "#d9cc52", "#a3aab5")
BLUE, AMBER, GREEN, PINK, SKY, RED, OLIVE, GREY = range(8)

# Each colour goes with a shape, so that colour is never the only signal. An empty outline is a circle.
_OUTLINES: dict[str, tuple[tuple[float, float], ...]] = {
    "circle": (),
    "line": ((-1.2, -0.4), (1.2, -0.4), (1.2, 0.4), (-1.2, 0.4)),
    "square": ((-0.88, -0.88), (0.88, -0.88), (0.88, 0.88), (-0.88, 0.88)),
    "up": ((0, -1.05), (1.1, 0.9), (-1.1, 0.9)),
    "diamond": ((0, -1.2), (1.2, 0), (0, 1.2), (-1.2, 0)),
    "down": ((0, 1.05), (1.1, -0.9), (-1.1, -0.9)),
    "right": ((1.15, 0), (-0.9, 1.1), (-0.9, -1.1)),
    "left": ((-1.15, 0), (0.9, 1.1), (0.9, -1.1)),
    "cross": (
        *((0, -0.45), (0.7, -1.1), (1.1, -0.7), (0.45, 0), (1.1, 0.7), (0.7, 1.1)),
        *((0, 0.45), (-0.7, 1.1), (-1.1, 0.7), (-0.45, 0), (-1.1, -0.7), (-0.7, -1.1)),
    ),
}
_SERIES_SHAPES = ("circle", "square", "up", "diamond", "down", "right", "left")

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


def blend(ground: QColor, colour: QColor, share: float) -> QColor:
    return QColor.fromRgbF(
        ground.redF() + (colour.redF() - ground.redF()) * share,
        ground.greenF() + (colour.greenF() - ground.greenF()) * share,
        ground.blueF() + (colour.blueF() - ground.blueF()) * share,
    )


@dataclass(frozen=True)
class Theme:
    ground: QColor
    text: QColor
    muted: QColor
    line: QColor
    band: QColor
    focus: QColor
    hues: tuple[QColor, ...]
    _tints: dict[tuple[int, float], QColor] = field(default_factory=dict)

    @classmethod
    def of(cls, widget: QWidget) -> "Theme":
        palette, active = widget.palette(), QPalette.ColorGroup.Active
        ground, text = palette.color(active, QPalette.ColorRole.Base), palette.color(active, QPalette.ColorRole.Text)
        hues = tuple(QColor(name) for name in (_ON_DARK if ground.lightness() < 128 else _ON_LIGHT))
        muted, line, band = (blend(ground, text, share) for share in (0.64, 0.11, 0.04))
        return cls(ground, text, muted, line, band, hues[BLUE], hues)

    def hue(self, index: int) -> QColor:
        return self.hues[index % len(self.hues)]

    def tint(self, index: int, share: float) -> QColor:
        if (index, share) not in self._tints:
            self._tints[index, share] = blend(self.ground, self.hue(index), share)
        return self._tints[index, share]


def series_shape(index: int) -> str:
    return _SERIES_SHAPES[index % len(_SERIES_SHAPES)]


@lru_cache(maxsize=256)
def _polygon(outline: tuple[tuple[float, float], ...], radius: float) -> QPolygonF:
    return QPolygonF([QPointF(dx * radius, dy * radius) for dx, dy in outline])


def draw_mark(painter: QPainter, shape: str, x: float, y: float, radius: float, colour: QColor) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    if shape == "ring":
        painter.setPen(QPen(colour, 1.3))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QPointF(x, y), radius - 0.6, radius - 0.6)
    elif outline := _OUTLINES[shape]:
        painter.drawPolygon(_polygon(outline, radius).translated(x, y))
    else:
        painter.drawEllipse(QPointF(x, y), radius, radius)


def draw_text(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: QColor,
    align: Qt.AlignmentFlag = LEFT,
    elide: Qt.TextElideMode = Qt.TextElideMode.ElideMiddle,
) -> None:
    """One line, shortened to fit. By default in the middle: codes often differ only at their ends."""
    painter.setPen(colour)
    line = painter.fontMetrics().elidedText(" ".join(text.split()), elide, int(box.width()) + 1)
    painter.drawText(box, int(align) | int(Qt.TextFlag.TextDontClip), line)


def draw_legend(painter: QPainter, box: QRectF, entries: list[tuple[str, int, str]], theme: Theme) -> None:
    """Entries are (shape, hue, words); a hue below 0 is muted, and an empty shape leaves only the words."""
    x = box.left()
    for shape, hue, words in entries:
        indent = 15 if shape else 0
        width = painter.fontMetrics().horizontalAdvance(words) + 2
        if x + indent + width > box.right():
            return
        if shape:
            draw_mark(painter, shape, x + 5, box.center().y(), 4.5, theme.hue(hue) if hue >= 0 else theme.muted)
        draw_text(painter, QRectF(x + indent, box.top(), width, box.height()), words, theme.muted)
        x += indent + width + 16


def sized(font: QFont, scale: float = 1.0, bold: bool = False) -> QFont:
    font = QFont(font)
    if font.pointSizeF() > 0:
        font.setPointSizeF(font.pointSizeF() * scale)
    else:
        font.setPixelSize(round(font.pixelSize() * scale))
    if bold:
        font.setWeight(QFont.Weight.DemiBold)
    return font
