import random
import re
import shutil
import subprocess
from datetime import date, time, timedelta
from pathlib import Path

import pytest

from solver.excel.formats.detect import open_book
from solver.excel.reader import load_scenario, read_scenario
from solver.excel.scenario_writer import write_scenario
from solver.scenario import limits
from solver.scenario.problems import InputError
from solver.scenario.tables import BadCell
from tests.scenarios import random_tables
from tests.workbooks import (
    assert_reads_as,
    clean,
    errors_in,
    rewrite,
    save_csv,
    save_folder,
    save_ods,
    save_xlsb,
    save_xlsx,
    save_zip,
    with_column,
)

FOREIGN = Path(__file__).parents[3] / "shared/cases/foreign"
DEMAND = "xl/worksheets/sheet7.xml"


def read_sheets(path):
    """Every sheet's cells from A1 on, in rows of one length."""
    grids = open_book(path).grids
    widths = {name: max(map(len, grid.rows), default=0) for name, grid in grids.items()}
    return {name: [row + [None] * (widths[name] - len(row)) for row in grid.rows] for name, grid in grids.items()}


@pytest.fixture
def xlsx(tmp_path):
    return save_xlsx(tmp_path / "scenario.xlsx", clean())


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_scenario(path)
    return str(raised.value)


@pytest.mark.parametrize("name", ["a.xlsm", "a.XLSX", "really xlsx.xls", "no ending"])
def test_the_content_decides_the_kind(xlsx, name):
    assert_reads_as(xlsx.rename(xlsx.with_name(name)))


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: xml.replace(b'"', b"'").replace(b"<c ", b"\n  <c "),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: xml.replace(b"</row>", b'<!-- <c r="D2"><v>9</v></c> --></row>'),
        lambda xml: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1"', xml),
        lambda xml: xml.decode().encode("utf-16"),
        lambda xml: xml.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"),
        lambda xml: re.sub(rb' xmlns="[^"]*"', b"", xml),
        lambda xml: xml.replace(b"<is><t>", b"<v>").replace(b"</t></is>", b"</v>"),
        lambda xml: xml.replace(b'"inlineStr"', b'"str"'),
        lambda xml: xml.replace(
            b"<t>New Town</t>", b'<r><rPr><family val="99"/></rPr><t>New </t></r><r><t>Town</t></r>'
        ),
        lambda xml: xml.replace(b"</sheetData>", b'</sheetData><autoFilter ref="?"/><pageSetup orientation="any"/>'),
    ],
)
def test_other_programs_ways_to_write_a_sheet(xlsx, change):
    assert_reads_as(rewrite(xlsx, DEMAND, change))


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/workbook.xml", b"</sheets>", b'<sheet name="Module1" sheetId="9" state="veryHidden" r:id=""/></sheets>'),
        ("xl/workbook.xml", b"<workbookView ", b'<workbookView WindowWidth="9" '),
        ("xl/styles.xml", b'<family val="2"', b'<family val="34"'),
        ("xl/styles.xml", b"<patternFill />", b'<patternFill patternType="solid"><fgColor rgb="red"/></patternFill>'),
        ("xl/styles.xml", b"<xf ", b'<xf unheardOf="1" '),
    ],
)
def test_a_flaw_outside_the_data_does_not_keep_a_workbook_shut(xlsx, part, old, new):
    def flawed(xml):
        xml = re.sub(rb" ?/>", b" />", xml).replace(b"<sheets>", b'<sheets xmlns:r="urn:r">')
        assert old in xml
        return xml.replace(old, new)

    assert_reads_as(rewrite(xlsx, part, flawed))


@pytest.mark.parametrize("layout", [b'hidden="1"', b'ht="0" customHeight="1"'])
def test_a_hidden_row_is_known_and_warned_of(xlsx, layout):
    rewrite(xlsx, DEMAND, lambda xml: xml.replace(b'<row r="3"', b'<row r="3" ' + layout))
    assert open_book(xlsx).grids["Demand"].hidden_rows == {2}
    assert "Hidden" in assert_reads_as(xlsx)


@pytest.mark.parametrize(
    ("number", "stored", "meant"),
    [
        (20, 0, time(0)),
        (20, 0.5, time(12)),
        (20, 1, timedelta(hours=24)),
        (46, 0.25, timedelta(hours=6)),
        *((number, 46447, date(2027, 3, 1)) for number in (34, 35, 55)),  # as in Japan
        *((number, 0.75, time(18)) for number in (34, 35, 55)),  # as in China
        (56, 1, timedelta(hours=24)),
    ],
)
def test_built_in_formats_of_dates_and_times(tmp_path, number, stored, meant):
    def formatted(workbook):
        workbook["A"]["A1"].number_format = "0.00"

    path = save_xlsx(tmp_path / "a.xlsx", {"A": [[stored]]}, formatted)
    rewrite(path, "xl/styles.xml", lambda xml: xml.replace(b'numFmtId="2"', b'numFmtId="%d"' % number))
    assert read_sheets(path) == {"A": [[meant]]}


def test_a_long_sheet_loses_no_row_between_the_pieces_in_which_it_is_parsed(tmp_path):
    rows = [[f"row {at}", at] for at in range(3000)]
    assert read_sheets(save_xlsx(tmp_path / "a.xlsx", {"A": rows})) == {"A": rows}


def test_xlsb(tmp_path):
    assert_reads_as(save_xlsb(tmp_path / "a.xlsb", clean()))
    assert list(
        errors_in(save_xlsb(tmp_path / "a.xlsb", clean(Routes=with_column("Routes", "Max trips", 1, "#REF!"))))
    ) == ["Routes!E3"]


def test_ods_repeats_spaces_and_comments(tmp_path):
    cell = "<table:table-cell {}>{}</table:table-cell>".format
    note = "<office:annotation><text:p>not this</text:p></office:annotation>"
    cells = (
        cell('table:number-columns-repeated="2" office:value-type="float" office:value="1.5"', "")
        + cell('office:value-type="string"', f'{note}<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p>')
        + cell('table:formula="of:=1+1"', "")
        + cell('table:number-columns-repeated="16000"', "")
    )
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
    first, second = read_sheets(save_ods(tmp_path / "a.ods", row(2, cells) + row(10**6, cell("", ""))))["Demand"]
    assert first == second
    assert first[:3] == [1.5, 1.5, "a  b"]
    assert isinstance(first[3], BadCell)
    assert "limit" in refusal(save_ods(tmp_path / "a.ods", row(10**9, cells)))


@pytest.mark.parametrize(
    ("encoding", "separator"),
    [
        ("utf-8", ","),
        ("utf-8-sig", ";"),
        ("utf-16", "\t"),
        ("utf-16-le", ","),
        ("utf-32", "|"),
        ("cp1252", ";"),
        ("cp850", ";"),
        ("mac_roman", ","),
    ],
)
def test_a_folder_of_csv_files(tmp_path, encoding, separator):
    warnings = assert_reads_as(save_folder(tmp_path, clean(), encoding=encoding, separator=separator))
    assert ("does not state its encoding" in warnings) == (not encoding.startswith("utf"))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Łódź", "Gdańsk", "Wrocław"]),
        ("cp1251", ["Москва", "Нижний Новгород", "Магазин на вокзале"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Κατάστημα Πάτρας"]),
        ("cp932", ["東京の倉庫", "大阪センター", "さっぽろ店"]),
        ("gbk", ["北京仓库", "上海商店", "广州工厂"]),
        ("cp949", ["서울 창고", "부산 매장", "인천 공장"]),
    ],
)
def test_code_pages_of_other_languages(tmp_path, encoding, names):
    rows = [["Site", "Type"], *([name, "retailer"] for name in names)]
    assert read_sheets(save_csv(tmp_path / "Sites.csv", rows, encoding))["Sites"] == rows


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\r\nProduct;Volume\r\nTea;0,5\r\nCafé;1,25\r\n",
        "Prices, spring\nSizes, new\nProduct;Volume\nTea;0,5\nCafé;1,25",
        'Product, Volume\r"Tea" , 0.5\r="Café", "1.25"\r\x1a',
        "Product,Volume,\nTea,0.5,\nCafé,1.25,\n",
    ],
)
def test_csv_habits(tmp_path, text):
    (save_folder(tmp_path, clean(Products=None)) / "Week 9 - products.CSV").write_bytes(text.encode())
    assert_reads_as(tmp_path)


def test_csv_whose_fields_have_slipped_is_refused(tmp_path):
    products = save_folder(tmp_path, clean()) / "Products.csv"
    products.write_text("Product,Volume\nTea,1,5\nCafé,2\n", encoding="utf-8")
    assert "more fields" in errors_in(tmp_path)["Products!C2"]
    products.write_text('Product,Volume\n"Tea,1\nCafé,2\n', encoding="utf-8")
    assert "Row 2 of Products has a quotation mark" in refusal(tmp_path)


def test_ods_errors_that_are_stored_as_zero_and_times(tmp_path):
    cell = '<table:table-cell office:value-type="{}" office:{}><text:p>{}</text:p></table:table-cell>'
    cells = cell.format("float", 'value="0"', "#DIV/0!") + cell.format("time", 'time-value="PT08H30M00S"', "8.30 am")
    error, opens = (
        open_book(save_ods(tmp_path / "a.ods", f"<table:table-row>{cells}</table:table-row>")).grids["Demand"].rows[0]
    )
    assert (error.shown, str(opens)) == ("#DIV/0!", "08:30:00")


def test_one_bad_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    (tmp_path / "Sites.csv").write_bytes("Site\nKöln\nZürich\nMâcon\n".encode() + b"N\xeemes\n")
    assert "Line 5 of Sites is not valid utf-8" in refusal(tmp_path)


def test_one_csv_file_is_one_table_known_by_its_header(tmp_path):
    reading = read_scenario(save_csv(tmp_path / "orders.csv", [*clean()["Demand"], ["'=Shop", "Tea", 1, 1]]))
    assert reading.tables["Demand"].values("Retailer") == ["Köln", "Köln", "New Town", "=Shop"]
    assert "open the folder" in reading.problems[0].message


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (b"PK\3\4 and no more", "damaged"),
        (b"hello", "not an xlsx workbook"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ({"mimetype": "opendocument.spreadsheet", "META-INF/manifest.xml": "<encryption-data/>"}, "password"),
        ({"mimetype": "opendocument.text"}, "text document"),
        ({"Demand.csv": ""}, "zip archive"),
    ],
)
def test_a_wrong_file_is_named_as_such(tmp_path, data, words):
    path = tmp_path / "a.xlsx"
    save_zip(path, data) if isinstance(data, dict) else path.write_bytes(data)
    assert re.match(f"a.xlsx: .*{words}", refusal(path))


def test_what_is_no_scenario(tmp_path):
    assert "no such file" in refusal(tmp_path / "gone.xlsx")
    assert "no CSV files" in refusal(tmp_path)
    assert "holds no scenario" in refusal(save_xlsx(tmp_path / "a.xlsx", {"Sheet1": [[1]]}))
    assert "is a plan" in refusal(save_xlsx(tmp_path / "a.xlsx", {"Summary": [["Item", "Value"], ["Total cost", 1]]}))


def test_limits(xlsx, tmp_path):
    def rows(count, cell):
        added = "".join(f'<row r="{row}"><c r="{cell}{row}"><v>1</v></c></row>' for row in range(9, 9 + count))
        return lambda xml: xml.replace(b"</sheetData>", f"{added}</sheetData>".encode())

    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "limit of 100 MB" in refusal(tmp_path / "big.csv")
    data = bytearray(xlsx.read_bytes())
    entry = data.rindex(b"PK\1\2")
    data[entry + 24 : entry + 28] = (limits.UNPACKED_BYTES + 1).to_bytes(4, "little")
    (tmp_path / "packed.xlsx").write_bytes(data)
    assert "Unpacked" in refusal(tmp_path / "packed.xlsx")
    assert_reads_as(rewrite(xlsx, DEMAND, rows(1, "XFD")))
    assert "5,000,000 cells" in refusal(rewrite(xlsx, DEMAND, rows(400, "XFD")))
    assert "damaged" in refusal(rewrite(xlsx, DEMAND, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml))


def test_progress_rises_and_may_cancel(xlsx):
    seen = []
    read_scenario(xlsx, seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        read_scenario(xlsx, lambda fraction: 1 / 0)


def test_damaged_xml_gives_a_result_or_a_message(xlsx):
    rng, whole, refused = random.Random(2), xlsx.read_bytes(), 0

    def damage(xml):
        at = rng.randrange(len(xml))
        return xml[:at] + rng.choice([b"", b"9", b"<", b'"', b"-", b"\xff"]) + xml[at + rng.randint(0, 3) :]

    for _ in range(60):
        xlsx.write_bytes(whole)
        try:
            load_scenario(rewrite(xlsx, rng.choice([DEMAND, "xl/workbook.xml", "xl/styles.xml"]), damage))
        except InputError:
            refused += 1
    assert 0 < refused < 60


@pytest.mark.skipif(not FOREIGN.is_dir(), reason="needs the shared cases")
def test_other_peoples_files_are_read_and_are_no_scenarios():
    for path in FOREIGN.glob("*/*.[xo]*"):
        assert read_sheets(path)
        with pytest.raises(InputError):
            load_scenario(path)
    dates = [read_sheets(path)["Sheet1"][0][0] for path in FOREIGN.glob("calamine/date[._][1xo]*")]
    assert {str(day) for day in dates} == {"2021-01-01"}


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_libreoffice_saves_the_same_data(tmp_path, tmp_path_factory, kind):
    tables = random_tables(3)
    tables["Products"].rows += [[name, 0.125, 1, 1, None, None, None] for name in ("0100", "=1+1", "a  b", "東京")]
    tables["Settings"].append({"Setting": "Frozen until", "Value": clean()["Settings"][1][1]})
    write_scenario(tables, tmp_path / "ours.xlsx")
    faulty = clean(Routes=with_column("Routes", "Max trips", "=1/0", "=1+1"))
    save_xlsx(tmp_path / "faulty.xlsx", faulty, lambda workbook: workbook["Demand"].merge_cells("A2:A3"))
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'libreoffice').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "out", "ours.xlsx", "faulty.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    again = read_scenario(tmp_path / f"out/ours.{kind}")
    assert again.tables == read_scenario(tmp_path / "ours.xlsx").tables
    assert (again.problems, len(again.extras)) == ([], kind != "xlsx")
    assert list(errors_in(tmp_path / f"out/faulty.{kind}")) == ["Routes!E2"]
