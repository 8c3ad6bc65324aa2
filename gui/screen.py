"""Whether a window can open here, and the ways to open one. Importing this module loads no Qt."""

import os
import sys
from pathlib import Path
from queue import SimpleQueue

from solver.search.process import Child, Parent

UNSEEN_PLATFORMS = ("offscreen", "minimal")
ADVICE = "docs/install.md lists the system libraries that Qt needs."


def obstacle(must_be_seen: bool = False) -> str:
    """Why no window can open here, or nothing."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if must_be_seen and platform.startswith(UNSEEN_PLATFORMS):
        return "there is no screen."
    if sys.platform in ("win32", "darwin"):
        return ""
    if not (platform or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no screen."
    # Qt aborts a process that cannot reach the screen, so another process tries first.
    answers: SimpleQueue[object] = SimpleQueue()
    trial = Child(f"{__name__}:try_screen", answers.put)
    answer = answers.get()
    trial.kill()
    return answer if isinstance(answer, str) else f"Qt cannot use the screen. {ADVICE}"


def try_screen(parent: Parent) -> None:
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtGui import QGuiApplication
    except ImportError as error:
        parent.send(f"{error}. {ADVICE}")
        return
    # Leaving before Qt aborts spares the planner a core dump and the desktop's crash report.
    qInstallMessageHandler(lambda kind, *_: os._exit(1) if kind == QtMsgType.QtFatalMsg else None)
    QGuiApplication([])
    parent.send("")


def open_window(path: Path | None = None, demo: bool = False) -> int:
    from gui.app import run

    return run(path, demo)


def self_test() -> int:
    if obstacle():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from gui.self_test import run

    return run()
