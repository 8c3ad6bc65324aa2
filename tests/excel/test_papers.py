import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

from solver.excel.paper import Row, paginate
from solver.excel.papers import write_pdf
from solver.excel.pdf import fonts
from solver.excel.pdf.document import Document, directed_runs
from solver.excel.plan_writer import write_plan
from solver.scenario.schema import FORMAT_VERSION
from tests.plan.plans import milk_round

SCRIPTS = ["Łódź", "Hà Nội", "Αθήνα", "Київ", "กรุงเทพ", "दिल्ली", "თბილისი", "חיפה", "دبي"]
EAST_ASIAN = ["北京仓库", "とうきょう", "서울"]


def printed(tmp_path, scenario, plan):
    write_pdf(scenario, plan, tmp_path / "papers.pdf")
    return PdfReader(tmp_path / "papers.pdf", strict=True)


def text_of(page):
    return " ".join(page.extract_text().split())


def test_each_site_and_vehicle_has_a_page_and_a_bookmark(tmp_path):
    pdf = printed(tmp_path, *milk_round())
    marks = {mark.title: pdf.get_destination_page_number(mark) for group in pdf.outline[1::2] for mark in group}
    assert list(marks) == [
        *("Departures from Plant", "Departures from Depot"),
        *("Arrivals at Depot", "Arrivals at North", "Arrivals at South"),
        *("Load list 1: Trunk", "Load list 2: Trunk", "Load list 3: Round"),
    ]
    assert all(text_of(pdf.pages[page]).startswith(title) for title, page in marks.items())
    assert "Load lists pages 7 to 9" in text_of(pdf.pages[0])
    assert "Unload at South Crate from Depot SO-3 2 5 " in text_of(pdf.pages[-1])
    assert pdf.metadata["/FormatVersion"] == str(FORMAT_VERSION)


def test_a_long_name_wraps_and_loses_nothing(tmp_path):
    name = "Cooperative of the upper valley " * 4 + "X" * 90
    page = printed(tmp_path, *milk_round(crate=name)).pages[-1]
    assert name.replace(" ", "") in text_of(page).replace(" ", "")


def assert_prints(tmp_path, names):
    assert write_pdf(*milk_round(crate=" / ".join(names)), tmp_path / "papers.pdf") == []
    assert set("".join(names)) <= set(text_of(PdfReader(tmp_path / "papers.pdf").pages[-1]))


def test_many_scripts_print_on_a_computer_without_fonts(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "system_fonts", list)
    assert_prints(tmp_path, SCRIPTS)


@pytest.mark.skipif(not any(fonts.fonts_with("서", False)), reason="needs an East Asian font")
def test_east_asian_names_print_in_the_computers_fonts_and_can_be_searched_for(tmp_path):
    assert_prints(tmp_path, EAST_ASIAN)
    # pypdf puts a zero before each character of an OpenType font.
    assert "北京仓库" in text_of(PdfReader(tmp_path / "papers.pdf").pages[-1]).replace("\0", "")


def test_a_character_that_no_font_has_prints_as_its_number_with_a_warning(tmp_path, monkeypatch):
    (tmp_path / "damaged.ttf").write_bytes(b"no font")
    monkeypatch.setattr(fonts, "system_fonts", lambda: [str(tmp_path / "damaged.ttf")])
    (warning,) = write_pdf(*milk_round(crate="北 {nb}\x01box"), tmp_path / "papers.pdf")
    assert "Install a font" in warning
    assert "[U+5317] {nb} box" in text_of(PdfReader(tmp_path / "papers.pdf").pages[-1])


def test_arabic_letters_are_joined():
    document = Document()
    assert document.width("ببب") < 0.8 * 3 * document.width("ب")


@pytest.mark.parametrize(
    ("text", "left_to_right"),
    [
        ("אבג 12", "12 גבא"),
        ("Load at אבג 12", "Load at 12 גבא"),
        ("Stop 1 at אב (גד)", "Stop 1 at )דג( בא"),  # the brackets are drawn mirrored
        ("אב DC 7 גד", "דג DC 7 בא"),
        ("\u200eאב > \u200eגד", "\u200eבא > \u200eדג"),
        ("אב 1.5%", "1.5% בא"),
    ],
)
def test_the_order_in_which_text_is_printed(text, left_to_right):
    assert "".join(part[::-1] if backwards else part for part, backwards in directed_runs(text)) == left_to_right


def test_further_pages_repeat_the_headings_and_keep_short_blocks_whole():
    long_block, short_block = ([Row.BAND, *[Row.LINE] * lines, Row.TOTAL] for lines in (14, 2))
    kinds = np.array([Row.TITLE, Row.HEADER, *long_block, *short_block, Row.TITLE, Row.HEADER])
    assert [(page.rows, page.number, page.of) for page in paginate(kinds, np.ones(len(kinds)), 12)] == [
        (list(range(12)), 1, 3),
        ([0, 1, 2, *range(12, 18)], 2, 3),
        ([0, 1, *range(18, 22)], 3, 3),
        ([22, 23], 1, 1),
    ]


def test_a_paper_too_long_for_a_sheet_says_where_to_find_it(tmp_path, monkeypatch):
    monkeypatch.setattr("solver.excel.paper_sheet.MOST_ROWS", 20)
    write_plan(*milk_round(), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Departures"]["A1"].value == "Departures from Plant"
    assert "Export the papers as a PDF" in book["Load lists"]["A1"].value


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.skipif(
    not re.search("(?i)arial|liberationsans", "".join(fonts.system_fonts())), reason="needs Arial's widths"
)
def test_libreoffice_prints_each_load_list_whole_on_one_page(tmp_path):
    write_plan(*milk_round(north="Cooperative of the upper valley " * 2 + "Ltd"), tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"], cwd=tmp_path, check=True)
    pages = [text for page in PdfReader(tmp_path / "plan.pdf").pages if "Load lists, page" in (text := text_of(page))]
    assert len(pages) == 3
    assert all("Load list" in page and "Checked" in page and "Received by" in page for page in pages)
