"""The dialogs' boxes for tariffs and rates."""

import pytest
from PySide6.QtCore import QLocale
from PySide6.QtTest import QTest

from gui.editors.amount_box import AmountBox


@pytest.mark.parametrize(
    ("country", "limits", "typed", "value"),
    [
        ("en_GB", {}, "1,25", 1.25),
        ("en_GB", {}, "1.25", 1.25),
        ("en_GB", {}, "1,250", 1250),
        ("en_GB", {}, "0,125", 0.125),
        ("de_DE", {}, "1.25", 1.25),
        ("de_DE", {}, "1,250", 1.25),
        ("de_DE", {}, "1.250,5", 1250.5),
        ("en_GB", {"suffix": " km"}, "600,5", 600.5),
        ("en_GB", {"maximum": 10}, "1,250", 1.25),
        ("en_GB", {"value": 1.3, "minimum": 1, "maximum": 10}, "0,5", 1.3),
    ],
)
def test_either_decimal_mark_is_understood(qtbot, country, limits, typed, value):
    usual = QLocale()
    QLocale.setDefault(QLocale(country))
    try:
        qtbot.addWidget(box := AmountBox(**limits))
        box.selectAll()
        QTest.keyClicks(box, typed)
        box.interpretText()
        assert box.value() == value == box.valueFromText(box.text())
    finally:
        QLocale.setDefault(usual)
