import shutil
import subprocess

import numpy as np
import pytest
from pypdf import PdfReader

from solver.excel.paper import Row, paginate
from solver.excel.papers import write_pdf
from solver.excel.pdf.shaping import shape
from solver.excel.plan_writer import write_plan
from tests.plan.plans import milk_round

SCRIPTS = [
    "Łódź",
    "Hà Nội",
    "Αθήνα",
    "Київ",
    "北京仓库",
    "とうきょう",
    "서울",
    "กรุงเทพ",
    "दिल्ली",
    "თბილისი",
    "חיפה",
    "دبي",
]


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
    assert pdf.metadata["/FormatVersion"] == "1"


def test_a_long_name_wraps_and_loses_nothing(tmp_path):
    name = "Cooperative of the upper valley " * 4 + "X" * 90
    page = printed(tmp_path, *milk_round(crate=name)).pages[-1]
    assert name.replace(" ", "") in text_of(page).replace(" ", "")


def test_names_in_other_scripts_can_be_searched_for(tmp_path):
    page = printed(tmp_path, *milk_round(north="北京仓库", south="Київ", crate="दिल्ली")).pages[-1]
    assert all(name in text_of(page) for name in ("北京仓库", "Київ", "दिल्ली"))


@pytest.mark.parametrize("name", SCRIPTS)
@pytest.mark.parametrize("bold", [False, True])
def test_every_character_has_a_glyph(name, bold):
    clusters = shape(name, bold)
    assert sorted("".join(cluster.text for cluster in clusters)) == sorted(name)
    assert all(glyph for cluster in clusters for glyph, _, _ in cluster.glyphs)


def test_arabic_letters_are_joined():
    assert len({cluster.glyphs[0][0] for cluster in shape("ببب ب", False) if cluster.text == "ب"}) == 4


@pytest.mark.parametrize(
    ("text", "left_to_right"),
    [
        ("אבג 12", "12 גבא"),
        ("Load at אבג 12", "Load at 12 גבא"),
        ("Stop 1 at אב (גד)", "Stop 1 at )דג( בא"),  # the brackets are drawn mirrored
        ("אב DC 7 גד", "דג DC 7 בא"),
        ("\u200eאב > \u200eגד", "\u200eבא > \u200eדג"),
        ("אב 1.5%", "1.5% בא"),
        ("a\nb\U0010fffe", "a b[U+10FFFE]"),
    ],
)
def test_the_order_in_which_text_is_printed(text, left_to_right):
    assert "".join(cluster.text for cluster in shape(text, False)) == left_to_right


def test_further_pages_repeat_the_headings_and_keep_short_blocks_whole():
    long_block, short_block = ([Row.BAND, *[Row.LINE] * lines, Row.TOTAL] for lines in (14, 2))
    kinds = np.array([Row.TITLE, Row.HEADER, *long_block, *short_block, Row.TITLE, Row.HEADER])
    assert [(page.rows, page.number, page.of) for page in paginate(kinds, np.ones(len(kinds)), 12)] == [
        (list(range(12)), 1, 3),
        ([0, 1, 2, *range(12, 18)], 2, 3),
        ([0, 1, *range(18, 22)], 3, 3),
        ([22, 23], 1, 1),
    ]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_prints_each_load_list_whole_on_one_page(tmp_path):
    write_plan(*milk_round(north="Cooperative of the upper valley " * 2 + "Ltd"), tmp_path / "plan.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "plan.xlsx"], cwd=tmp_path, check=True)
    pages = [text for page in PdfReader(tmp_path / "plan.pdf").pages if "Load lists, page" in (text := text_of(page))]
    assert len(pages) == 3
    assert all("Load list" in page and "Checked" in page and "Received by" in page for page in pages)
