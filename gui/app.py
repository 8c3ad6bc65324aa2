"""Starts the window, and sees to what belongs to the whole program: errors, translations and clean-up."""

import gc
import logging
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QLibraryInfo, QLocale, QObject, Qt, QTimer, QTranslator, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

import resources
from gui import analysis, theme
from gui.main_window import MainWindow
from gui.places.menu import Places
from gui.week.menu import Week
from gui.widgets import tell
from solver import __version__
from solver.cli.logs import start_log

log = logging.getLogger(__name__)

# Python lets a busy thread run for 5 ms each time that the window's thread calls into Python, and a repaint makes
# hundreds of such calls.
SWITCH_SECONDS = 0.0005


def make_application() -> QApplication:
    application = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(application, QApplication)
    application.setApplicationName("Freightplan")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("freightplan")
    application.setWindowIcon(theme.icon("freightplan"))
    if QLocale().language() == QLocale.Language.C:
        QLocale.setDefault(QLocale("en_GB"))
    ours = QTranslator(application)
    # Qt's own buttons are translated only along with the rest, so that no dialog mixes two languages.
    if ours.load(QLocale(), "freightplan", "_", str(Path(resources.__file__).parent / "translations")):
        qt = QTranslator(application)
        qt.load(QLocale(), "qtbase", "_", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath))
        application.installTranslator(qt)
        application.installTranslator(ours)
    return application


class ErrorReporter(QObject):
    """Logs an unexpected error from any thread, and says so in plain words."""

    _happened = Signal()

    def __init__(self, window: MainWindow, log_file: Path) -> None:
        super().__init__(window)
        self._window, self._log_file, self._showing = window, log_file, False
        # Queued: an error while painting must not open a dialog from inside the paint.
        self._happened.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        log.error("Unexpected error", exc_info=(kind, error, trace))
        self._happened.emit()

    def _show(self) -> None:
        if self._showing or not self._window.isVisible():
            return
        self._showing = True
        self._window.autosave.write()
        detail = self.tr("Your work is still open: save it now. If you report this, send the details in {}.")
        tell(self._window, self.tr("Something went wrong that should not have."), detail.format(self._log_file))
        self._showing = False


def share_threads(window: QObject) -> None:
    """Keep the window responsive, and safe, beside threads that compute.

    Python collects garbage in whichever thread happens to allocate, and a widget that is destroyed outside the
    window's thread crashes Qt. So collection is left to a timer, which also lets Python notice Ctrl-C.
    """

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            gc.collect(2 if old > 50 else 1 if middle > 10 else 0)

    sys.setswitchinterval(SWITCH_SECONDS)
    gc.disable()
    timer = QTimer(window, interval=500)
    timer.timeout.connect(collect)
    timer.start()


class _FinderOpens(QObject):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._window.files.open(Path(event.file()))
        return False


def make_window(home: Path | None = None) -> MainWindow:
    """The whole window, with the parts that plug into it."""

    def import_rows() -> None:
        from gui.importing import flow

        flow.import_rows(window)

    window = MainWindow(home)
    window.import_asked.connect(import_rows)
    Places(window)
    Week(window, analysis.install(window).desk)
    return window


def run(path: Path | None = None, demo: bool = False) -> int:
    application = make_application()
    window = make_window()
    if (appearance := str(window.settings.value("appearance", "system"))) != "system":
        theme.set_appearance(appearance)
    sys.excepthook = ErrorReporter(window, start_log())
    signal.signal(signal.SIGINT, lambda *_: window.close())
    if sys.platform == "darwin":
        application.installEventFilter(_FinderOpens(window))
    share_threads(window)
    window.show()
    application.processEvents()

    from solver.search.solve import compile_in_background

    compiling = compile_in_background()
    try:
        if demo:
            window.files.open_example()
            window.solve()
        elif path:
            window.files.open(path)
        return application.exec()
    finally:
        window.shut_down()
        compiling.kill()
