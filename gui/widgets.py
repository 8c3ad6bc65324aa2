"""Small parts that many pages share. All of them show text as it is, never as markup."""

from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QEvent, QLocale, Qt
from PySide6.QtGui import QAction, QColor, QFont, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui import theme


class Label(QLabel):
    def __init__(self, text: str = "", *, scale: float = 1, quiet: bool = False, wrap: bool = False) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        self._quiet = quiet
        if scale != 1:
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * scale)
            font.setWeight(QFont.Weight.DemiBold)
            self.setFont(font)
        self._recolour()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.ApplicationPaletteChange):
            self._recolour()
        return super().event(event)

    def _recolour(self) -> None:
        if getattr(self, "_quiet", False) and self.palette().color(QPalette.ColorRole.WindowText) != theme.muted():
            palette = QPalette()
            palette.setColor(QPalette.ColorRole.WindowText, theme.muted())
            self.setPalette(palette)


class Banner(QWidget):
    """A tinted line that says one thing, with room for buttons."""

    def __init__(self, *buttons: QPushButton) -> None:
        super().__init__()
        self._colour = theme.ACCENT
        self._sign = QLabel()
        self.label = Label(wrap=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 6, 8, 6)
        layout.addWidget(self._sign)
        layout.addWidget(self.label, 1)
        for button in buttons:
            layout.addWidget(button)
        self.hide()

    def say(self, text: str, kind: str = "warning") -> None:
        self._colour = {"error": theme.ERROR, "warning": theme.WARNING, "ok": theme.GOOD}.get(kind, theme.ACCENT)
        self._sign.setPixmap(theme.icon(kind).pixmap(16, 16))
        self.label.setText(text)
        self.setVisible(bool(text))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(Qt.GlobalColor.transparent))
            painter.setBrush(theme.tint(self._colour))
            painter.drawRoundedRect(self.rect(), 4, 4)


def tooltip(text: str) -> str:
    """Tooltips guess at markup, so text is escaped. That also makes long ones wrap."""
    return f"<qt>{escape(text).replace(chr(10), '<br>')}</qt>"


def counted(number: int, one: str, many: str) -> str:
    """`one`, or `many` with the number in place of {}."""
    return one if number == 1 else many.format(QLocale().toString(number))


def ask(
    parent: QWidget,
    question: str,
    detail: str,
    choices: Sequence[str],
    icon: QMessageBox.Icon = QMessageBox.Icon.Warning,
) -> int | None:
    """The index of the choice made, or None for Cancel. The first choice is the default."""
    box = _message_box(parent, icon, question, detail)
    roles = QMessageBox.ButtonRole
    buttons = [box.addButton(text, roles.ActionRole if at else roles.AcceptRole) for at, text in enumerate(choices)]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    box.exec()
    chosen = next((at for at, button in enumerate(buttons) if button is box.clickedButton()), None)
    box.deleteLater()
    return chosen


def tell(parent: QWidget | None, headline: str, detail: str) -> None:
    box = _message_box(parent, QMessageBox.Icon.Warning, headline, detail)
    box.exec()
    box.deleteLater()


def _message_box(parent: QWidget | None, icon: QMessageBox.Icon, headline: str, detail: str) -> QMessageBox:
    box = QMessageBox(icon, "Freightplan", headline, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText(detail)
    return box


def small_button(text: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    return button


def action_button(action: QAction) -> QPushButton:
    """A full-size button that does what a menu item does."""
    button = QPushButton(action.icon(), action.iconText() + "…" * action.text().endswith("…"))
    button.setToolTip(action.statusTip())
    button.setEnabled(action.isEnabled())
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button


def scrolling(*boxes: QWidget, fixed: bool = True) -> QScrollArea:
    """A column of boxes that scrolls where the screen is too low for it."""
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 6, 0)
    for box in boxes:
        layout.addWidget(box)
    layout.addStretch()
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(area.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(column)
    if fixed:
        area.setFixedWidth(column.sizeHint().width() + area.verticalScrollBar().sizeHint().width())
    return area
