import shutil
import subprocess
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from PySide6.QtCore import QLocale, QMimeData
from PySide6.QtWidgets import QApplication

from gui.editors import clipboard, values
from gui.editors.typed_copy import SPREADSHEET
from solver.scenario.schema import Column, Kind

CELLS = ["0100", "3-4", "=1+1", "a <b> & é", 1234.5, 7, date(2027, 3, 4), time(8, 30)]


def from_excel(*cells):
    """Each is what Excel shows, its type, and what it stores."""
    mime = QMimeData()
    mime.setText("\t".join(shown for shown, _, _ in cells) + "\r\n")
    row = "".join(f'<Cell><Data ss:Type="{kind}">{stored}</Data></Cell>' for _, kind, stored in cells)
    table = f'<Table ss:ExpandedRowCount="1" ss:ExpandedColumnCount="{len(cells)}"><Row>{row}</Row></Table>'
    book = f'<Workbook xmlns="{SPREADSHEET}" xmlns:ss="{SPREADSHEET}"><Worksheet>{table}</Worksheet></Workbook>\0'
    mime.setData(clipboard.EXCEL_XML, book.encode())
    return mime


def pasted(kind, text):
    column = Column("Any", kind, "Anything")
    return values.parse(column, clipboard.for_column(column, text))


@pytest.mark.parametrize(
    ("kind", "cell", "value"),
    [
        (Kind.NAME, ("01-234", "Number", "1234"), "01-234"),
        (Kind.NAME, ("SKU 0100", "Number", "100"), "SKU 0100"),
        (Kind.NAME, ("1.10", "Number", "1.1000000000000001"), "1.10"),
        (Kind.NAME, ("4.00638E+12", "Number", "4006381333931"), "4006381333931"),
        (Kind.NAME, ("3-4", "DateTime", "2027-03-04T00:00:00.000"), "3-4"),
        (Kind.NUMBER, ("012", "Number", "12.4"), 12.4),
        (Kind.NUMBER, ("1/3", "Number", "0.25"), 0.25),
        (Kind.TIME, ("8:30 AM", "DateTime", "1899-12-31T08:30:00.000"), time(8, 30)),
        (Kind.TIME, ("0:00", "DateTime", "1900-01-01T00:00:00.000"), timedelta(1)),
        (Kind.TIME, ("08:30", "DateTime", "2027-03-04T08:30:00.000"), time(8, 30)),
        (Kind.DATE, ("3/4/27 8:30", "DateTime", "2027-03-04T08:30:00.000"), date(2027, 3, 4)),
    ],
)
def test_a_paste_from_excel_keeps_codes_dates_and_times(planner, kind, cell, value):
    assert pasted(kind, clipboard.from_mime(from_excel(cell))[0][0]) == value


def test_each_column_of_a_table_takes_its_own_form_of_a_cell(planner):
    planner.load()
    planner.turn_to("Demand", 0, 3)
    QApplication.clipboard().setMimeData(from_excel(("2.50", "Number", "2.504"), ("2.50", "Number", "2.504")))
    planner.press("Ctrl+V")
    QApplication.clipboard().clear()
    assert planner.rows("Demand", 5)[0][3:] == [2.504, "2.50"]


def test_what_is_copied_pastes_back_the_same(planner):
    kinds = [*[Kind.NAME] * 4, Kind.NUMBER, Kind.WHOLE, Kind.DATE, Kind.TIME, Kind.TIME, Kind.NAME]
    cells = [*CELLS, timedelta(1), None]
    assert list(map(pasted, kinds, clipboard.from_mime(clipboard.to_mime([cells]))[0])) == cells


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_reads_both_typed_forms_of_a_copy(planner, tmp_path):
    mime = clipboard.to_mime([CELLS])
    (tmp_path / "excel.xml").write_bytes(mime.data(clipboard.EXCEL_XML).data().rstrip(b"\0"))
    (tmp_path / "page.xls").write_text(mime.html(), "utf-8")  # under this name a page opens as a sheet
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "excel.xml", "page.xls"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    excel, page = (next(openpyxl.load_workbook(tmp_path / name).active.rows) for name in ("excel.xlsx", "page.xlsx"))
    for row in (excel, page):
        assert [cell.value for cell in row] == [*CELLS[:6], datetime(2027, 3, 4), time(8, 30)]
        assert row[2].data_type == "s"


def test_the_users_own_decimal_mark_and_date_format_win_over_their_countrys(planner, monkeypatch):
    class Changed(QLocale):
        """As Qt gives the system's locale: only one that is not made from a name has the user's changes."""

        def __new__(cls, *name):
            return QLocale(*name) if name else super().__new__(cls)

        def decimalPoint(self):
            return ","

        def dateFormat(self, _):
            return "MM.dd.yy"

    monkeypatch.setattr(values, "QLocale", Changed)
    assert (values.exact_text(1.5), values.exact_text(date(2027, 3, 4))) == ("1,5", "03.04.2027")
    assert values.own_habits() == (",", False)
