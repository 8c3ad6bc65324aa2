"""The list of pages, with each table's size and a sign where it has problems."""

from collections.abc import Collection

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from gui import theme
from gui.editors.grid_model import Index

KEY, NOTE, SIGN = (Qt.ItemDataRole.UserRole + offset for offset in range(3))
MARGIN = 12


class Sidebar(QListWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._items: dict[str, QListWidgetItem] = {}
        self.setAccessibleName(self.tr("Pages"))
        self.setItemDelegate(_Delegate(self))
        self.setFrameShape(self.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(max(168, 23 * self.fontMetrics().horizontalAdvance("0")))
        self.currentItemChanged.connect(lambda item: self.chosen.emit(item.data(KEY)) if item else None)

    def add_heading(self, title: str) -> None:
        QListWidgetItem(title, self).setFlags(Qt.ItemFlag.NoItemFlags)

    def add_page(self, key: str, title: str, after: str = "") -> None:
        self._items[key] = QListWidgetItem(title)
        self.insertItem(self.row(self._items[after]) + 1 if after else self.count(), self._items[key])
        self._items[key].setData(KEY, key)

    def add_link(self) -> QPushButton:
        item, link = QListWidgetItem(self), _Link(flat=True)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        link.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setItemWidget(item, link)
        return link

    @property
    def shown_pages(self) -> list[str]:
        return [key for key, item in self._items.items() if not item.isHidden()]

    def hide_pages(self, keys: Collection[str]) -> None:
        """All others are shown, and so is the present one."""
        for key, item in self._items.items():
            item.setHidden(key in keys and item is not self.currentItem())

    def select(self, key: str) -> None:
        self._items[key].setHidden(False)
        self.setCurrentItem(self._items[key])

    def step(self, by: int) -> None:
        keys = sorted(self.shown_pages, key=lambda key: self.row(self._items[key]))
        self.select(keys[(keys.index(self.currentItem().data(KEY)) + by) % len(keys)])

    def annotate(self, key: str, note: str, sign: str = "") -> None:
        item = self._items[key]
        item.setData(NOTE, note)
        item.setData(SIGN, sign)
        item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, f"{note} {sign}".strip())


class _Link(QPushButton):
    """Painted here: a style sheet would keep the colour that links had when it was set."""

    def paintEvent(self, event: QPaintEvent) -> None:
        font = self.font()
        font.setUnderline(self.hasFocus())
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.setPen(theme.link())
            painter.drawText(self.rect().adjusted(MARGIN + 6, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.text())


class _Delegate(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, option.fontMetrics.height() + (8 if index.data(KEY) else 14))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        box: QRect = option.rect.adjusted(MARGIN, 0, -MARGIN, 0)
        font, middle = QFont(option.font), Qt.AlignmentFlag.AlignVCenter
        painter.save()
        if not index.data(KEY):
            font.setWeight(QFont.Weight.DemiBold)
            painter.setFont(font)
            painter.setPen(theme.muted())
            painter.drawText(box.adjusted(0, 0, 0, -4), Qt.AlignmentFlag.AlignBottom, index.data())
            painter.restore()
            return
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(
                theme.ACCENT if option.state & QStyle.StateFlag.State_HasFocus else theme.tint(theme.ACCENT, 0)
            )
            painter.setBrush(theme.tint(theme.ACCENT, 60))
            painter.drawRoundedRect(option.rect.toRectF().adjusted(5.5, 1.5, -5.5, -1.5), 4, 4)
        note = index.data(NOTE) or ""
        painter.setPen(theme.muted())
        painter.drawText(box, Qt.AlignmentFlag.AlignRight | middle, note)
        box.adjust(6, 0, -option.fontMetrics.horizontalAdvance(note) - 4 * bool(note), 0)
        if sign := index.data(SIGN):
            theme.icon(sign).paint(painter, QRect(box.right() - 13, box.center().y() - 6, 14, 14))
            box.adjust(0, 0, -16, 0)
        painter.setPen(option.palette.color(QPalette.ColorRole.Text))
        painter.drawText(
            box, middle, option.fontMetrics.elidedText(index.data(), Qt.TextElideMode.ElideRight, box.width())
        )
        painter.restore()
