"""Opens a file or a link in the planner's own program for it."""

import os
import sys
from pathlib import Path

import PySide6
from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

# PyInstaller, and PySide6 on Windows, put our folders in these. Qt reads them as it goes, so they cannot go for good.
SEARCH_PATHS = ("PATH", "QT_PLUGIN_PATH", "QML2_IMPORT_PATH", "DYLD_LIBRARY_PATH")


def open_outside(target: Path | QUrl) -> None:
    """That program inherits our environment, and may crash if it finds our libraries before its own."""
    home = Path(getattr(sys, "_MEIPASS", Path(PySide6.__file__).parent))
    ours = {home, home.resolve()}
    usual = {name: os.environ[name] for name in SEARCH_PATHS if name in os.environ}
    try:
        for name, value in usual.items():
            kept = [folder for folder in value.split(os.pathsep) if not any(map(Path(folder).is_relative_to, ours))]
            if kept:
                os.environ[name] = os.pathsep.join(kept)
            else:
                del os.environ[name]
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(target)) if isinstance(target, Path) else target)
    finally:
        os.environ.update(usual)
