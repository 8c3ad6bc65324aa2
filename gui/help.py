"""The manual, shown from the files that ship with the program, and the rest of the Help menu."""

import re
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QSize, Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QMessageBox,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

import resources
from gui import theme
from gui.outside import open_outside
from gui.widgets import tell
from solver import __version__
from solver.cli.logs import log_path

translate = QCoreApplication.translate

# A planner's pages come first, then a programmer's; any others follow by name.
FIRST_PAGES = (
    *("walkthrough", "week", "board", "papers", "window", "views", "import", "maps", "own-plan", "analysis"),
    *("by-hand", "format", "plan", "files", "install"),
    *("commands", "model", "search", "rounds", "bound", "benchmarks", "architecture"),
)
IMAGE_WIDTH = 720


def manual_folder() -> Path | None:
    """Inside the package in a wheel or a frozen build; beside it in a checkout."""
    package = Path(resources.__file__).parent
    return next((f for f in (package / "manual", package.parent / "docs") if (f / "window.md").is_file()), None)


class Manual(QWidget):
    def __init__(self, parent: QWidget, folder: Path) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(self.tr("Freightplan Manual"))
        self.resize(QSize(1040, 760).boundedTo(self.screen().availableSize() - QSize(80, 120)))
        self.move(parent.geometry().center() - self.rect().center())
        self._folder = folder
        rank = {name: at for at, name in enumerate(FIRST_PAGES)}
        self._pages = sorted(folder.glob("*.md"), key=lambda page: (rank.get(page.stem, len(rank)), page.name))
        self.contents = QListWidget()
        self.contents.setSpacing(3)
        self.contents.setWordWrap(True)
        self.contents.setAccessibleName(self.tr("Pages of the manual"))
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems([page.read_text("utf-8").partition("\n")[0].lstrip("# ") for page in self._pages])
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName(self.tr("The manual's text"))
        self._search = QLineEdit(placeholderText=self.tr("Find on this page"))
        self._search.setAccessibleName(self._search.placeholderText())
        side = QVBoxLayout()
        for widget in (self._search, self.contents):
            widget.setFixedWidth(220)
            side.addWidget(widget)
        layout = QHBoxLayout(self)
        layout.addLayout(side)
        layout.addWidget(self.text, 1)
        self.contents.currentRowChanged.connect(self._read)
        self.text.anchorClicked.connect(self._follow)
        self._search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self, self._search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self, self.close)

    def turn_to(self, name: str, heading: str = "") -> None:
        if (page := self._folder / name) in self._pages:
            self.contents.setCurrentRow(self._pages.index(page))
        for block in self._blocks() if heading else ():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == heading:
                top = self.text.document().documentLayout().blockBoundingRect(block).top()
                self.text.verticalScrollBar().setValue(round(top))

    def _read(self, row: int) -> None:
        document = self.text.document()
        document.setBaseUrl(QUrl.fromLocalFile(f"{self._folder}/"))
        self.text.setMarkdown(self._pages[row].read_text("utf-8"))
        document.setDocumentMargin(20)
        for block in self._blocks():
            self._space_out(block)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(5)
                look.setTopMargin(8)
                look.setBottomMargin(8)
                look.setBorderCollapse(True)
                look.setBorderBrush(theme.tint(theme.muted(), 70))
                table.setFormat(look)

    def _space_out(self, block: QTextBlock) -> None:
        """Qt sets Markdown tightly, and pictures at their full size."""
        cursor, look = QTextCursor(block), block.blockFormat()
        if look.headingLevel():
            look.setTopMargin(18)
            look.setBottomMargin(6)
            cursor.setBlockFormat(look)
        for at in (match.start() for match in re.finditer("\ufffc", block.text())):
            cursor.setPosition(block.position() + at)
            cursor.movePosition(cursor.MoveOperation.NextCharacter, cursor.MoveMode.KeepAnchor)
            image = cursor.charFormat().toImageFormat()
            picture, pixels = QImage(str(self._folder / image.name())), round(IMAGE_WIDTH * self.devicePixelRatioF())
            if picture.width() > IMAGE_WIDTH:
                smooth = picture.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
                image.setName(f"fitted:{image.name()}")
                self.text.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(image.name()), smooth)
                image.setWidth(IMAGE_WIDTH)
                cursor.setCharFormat(image)

    def _blocks(self) -> list[QTextBlock]:
        document = self.text.document()
        return [document.findBlockByNumber(number) for number in range(document.blockCount())]

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            open_outside(link)
        else:
            self.turn_to(link.fileName(), link.fragment())

    def _find(self) -> None:
        if not self.text.find(self._search.text()):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self._search.text())


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def show_manual(window: QWidget, page: str) -> None:
    folder = manual_folder()
    if folder is None:
        tell(window, translate("Help", "The manual is missing."), translate("Help", "Install Freightplan again."))
        return
    manual = window.findChild(Manual) or Manual(window, folder)
    manual.turn_to(page)
    manual.show()
    manual.raise_()
    manual.activateWindow()


def show_log() -> None:
    open_outside(log_path())


def about(window: QWidget) -> None:
    text = translate(
        "Help",
        "Freightplan {}\n\nPlans which vehicles to send on which route and day, and what they carry, at least cost.\n\n"
        "Free software under the MIT licence. It uses Qt (LGPL 3), and CBC and Python-MIP (EPL 2).",
    )
    QMessageBox.about(window, translate("Help", "About Freightplan"), text.format(__version__))
