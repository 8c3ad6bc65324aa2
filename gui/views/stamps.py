"""Small drawings come in their hundreds and are much alike, so each is drawn once and then stamped."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap, QPixmapCache

from gui.views.theme import Theme

Look = TypeVar("Look")

WIDEST_STAMP = 160


def stamp(
    painter: QPainter, draw: Callable[[QPainter, Look, QRectF, Theme], None], look: Look, box: QRectF, theme: Theme
) -> None:
    """`look`, as text, must tell apart all that `draw` draws differently in a box of one size."""
    if box.width() > WIDEST_STAMP:
        draw(painter, look, box, theme)
        return
    scale, width, height = painter.device().devicePixelRatioF(), round(box.width()), round(box.height())
    key = f"{draw.__name__} {look} {width} {height} {scale} {theme.ground.rgb()} {theme.text.rgb()}"
    picture = QPixmap()
    if not QPixmapCache.find(key, picture):
        picture = QPixmap(round(width * scale), round(height * scale))
        picture.setDevicePixelRatio(scale)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as drawing:
            drawing.setRenderHint(QPainter.RenderHint.Antialiasing)
            drawing.setFont(painter.font())
            draw(drawing, look, QRectF(0, 0, width, height), theme)
        QPixmapCache.insert(key, picture)
    painter.drawPixmap(round(box.left()), round(box.top()), picture)
