"""Light and dark, the few colours that the window adds to the system's, and its icons."""

from functools import cache
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

import resources

Role = QPalette.ColorRole

APPEARANCES = {"system": Qt.ColorScheme.Unknown, "light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}

ERROR, WARNING, GOOD, ACCENT = QColor("#d9442e"), QColor("#d99a00"), QColor("#2e9e5b"), QColor("#2f7fd1")


def is_dark() -> bool:
    return QGuiApplication.palette().color(Role.Window).lightness() < 128


def set_appearance(name: str) -> None:
    QGuiApplication.styleHints().setColorScheme(APPEARANCES.get(name, Qt.ColorScheme.Unknown))
    QApplication.setPalette(QPalette())
    # Plain X11 desktops ignore the request.
    if name in ("light", "dark") and is_dark() != (name == "dark"):
        QApplication.setPalette(_dark_palette() if name == "dark" else QPalette(QColor("#efefef")))


def _dark_palette() -> QPalette:
    palette = QPalette(QColor("#43464b"), QColor("#393c41"))
    for colour, roles in {
        "#e6e7e9": (Role.WindowText, Role.Text, Role.ButtonText, Role.ToolTipText),
        "#1a1b1e": (Role.Base, Role.ToolTipBase),
        "#232529": (Role.AlternateBase,),
        "#9a9da2": (Role.PlaceholderText,),
        "#2f6fb3": (Role.Highlight, Role.Accent),
        "#ffffff": (Role.HighlightedText,),
        "#7db7f5": (Role.Link,),
    }.items():
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (Role.WindowText, Role.Text, Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#7c7f84"))
    return palette


def tint(colour: QColor, alpha: int = 48) -> QColor:
    """A wash that the system's text stays readable on, in light and in dark."""
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def link() -> QColor:
    """Some systems keep their dark blue on a dark ground."""
    return QColor("#7db7f5" if is_dark() else "#0b5cad")


def muted() -> QColor:
    return tint(QGuiApplication.palette().color(Role.Text), 165)


@cache
def icon(name: str) -> QIcon:
    return QIcon(str(Path(resources.__file__).parent / "icons" / f"{name}.svg"))
