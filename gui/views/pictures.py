"""Saving or copying a chart as a picture."""

from pathlib import Path

from PySide6.QtCore import QCoreApplication, QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from solver.excel.saving import SaveError, safe_save

translate = QCoreApplication.translate

MOST_PIXELS = 40_000_000


def blank_picture(size: QSize) -> QImage:
    """Twice as sharp as a screen, for print, unless that would be too large for other programs."""
    scale = 2 if 4 * size.width() * size.height() <= MOST_PIXELS else 1
    image = QImage(size * scale, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(scale)
    return image


def picture_of(widget: QWidget) -> QImage:
    image = blank_picture(widget.size())
    image.fill(widget.palette().base().color())
    widget.render(image)
    return image


def write_picture(image: QImage, path: Path) -> None:
    with safe_save(path) as temporary:
        if not image.save(str(temporary), "PNG"):  # type: ignore[call-overload]
            raise SaveError(translate("Views", "{0} could not be written. Choose another folder.").format(path))


def save_picture(parent: QWidget, image: QImage, name: str) -> None:
    dialog = QFileDialog(parent, translate("Views", "Save Picture"), "", translate("Views", "PNG picture (*.png)"))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("png")
    dialog.selectFile(f"{name}.png")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def write(path: str) -> None:
        try:
            write_picture(image, Path(path))
        except SaveError as error:
            box = QMessageBox(QMessageBox.Icon.Warning, dialog.windowTitle(), str(error), parent=parent)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.open()

    dialog.fileSelected.connect(write)
    dialog.open()
