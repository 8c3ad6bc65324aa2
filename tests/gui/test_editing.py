from datetime import date

import pytest
from PySide6.QtCore import QLocale, QMimeData, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui.editors import clipboard
from solver.scenario.tables import BadCell
from tests.gui.planner import small_tables


def test_typing_into_the_blank_row_adds_rows_and_enter_returns_to_the_first_column(planner):
    planner.menus.new.trigger()
    planner.type("Plant\tf\nShop\tr\n")
    assert planner.rows("Sites", 2) == [["Plant", "factory"], ["Shop", "retailer"]]
    assert planner.view.current == (2, 0)
    assert planner.menus.undo.text() == "&Undo Edit Type in Sites"
    assert planner.window.isWindowModified()
    planner.press(*["Ctrl+Z"] * 4)
    assert planner.rows("Sites") == []
    assert not planner.window.isWindowModified()


def test_pick_lists_offer_only_fitting_sites(planner):
    planner.load()
    planner.press("Alt+Down")
    popup = planner.view.cell_editor().pick_list.popup()
    assert popup.model().sourceModel().stringList() == ["Market", "Shop"]
    QTest.keyClick(popup, Qt.Key.Key_Down)
    QTest.keyClick(popup, Qt.Key.Key_Return)
    assert planner.rows("Demand")[0][0] == "Market"


def test_stops_are_completed_one_by_one_and_a_completion_can_be_refused(planner):
    planner.load()
    planner.turn_to("Routes", 0, 1)
    planner.type("pl>d>m\nSh")
    planner.press("Del")
    planner.type("\n")
    assert planner.shown(1)[:2] == ["Plant > Depot > Market", "Sh"]


@pytest.mark.parametrize("number", [0.1 + 0.2, 1e-9, 123456789.123456, 1.234])
def test_editing_never_rounds(planner, number):
    tables = small_tables()
    tables["Products"].rows[0][1] = number
    planner.load(tables)
    planner.turn_to("Products", 0, 1)
    planner.press("F2", "Return")
    assert not planner.document.modified
    planner.press("Up", "Ctrl+C", "Right", "Ctrl+V")
    assert planner.rows("Products")[0][1:3] == [number, number]


def test_escape_drops_the_typing_and_a_check_does_not(planner):
    planner.load()
    planner.turn_to("Demand", 0, 3)
    planner.type("x\n77")
    planner.settle()
    assert planner.view.cell_editor().text() == "77"
    planner.press("Esc")
    assert planner.shown(3) == ["x", "6", "3"]


def test_a_paste_grows_the_table_in_local_habits_as_one_step(planner):
    QLocale.setDefault(QLocale("de_DE"))
    planner.load()
    planner.turn_to("Demand", 2, 0)
    planner.paste("Shop\tCrate\t03.04.2027\t1.234,5\t0100\r\nShop\tCrate\t2\t#N/A\t=1+1\r\n")
    third, fourth = planner.rows("Demand", 5)[2:]
    assert third == ["Shop", "Crate", date(2027, 4, 3), 1234.5, "0100"]
    assert isinstance(fourth[3], BadCell)
    planner.press("Ctrl+C")
    assert QApplication.clipboard().text() == "Shop\tCrate\t2027-04-03\t1234,5\t0100\nShop\tCrate\t2\t#N/A\t'=1+1\n"
    planner.press("Ctrl+Z")
    assert planner.document.tables == small_tables()


def test_american_dates_are_read_and_shown_month_first(planner):
    QLocale.setDefault(QLocale("en_US"))
    planner.load()
    planner.turn_to("Demand", 0, 2)
    planner.type("03/04/2027\n")
    assert (planner.rows("Demand")[0][2], planner.shown(2)[0]) == (date(2027, 3, 4), "03/04/2027")


def test_a_block_in_another_countrys_habits_is_read_one_way_throughout(planner):
    planner.load()
    planner.turn_to("Demand", 0, 2)
    planner.paste("03/12/2027\t1,250\n03/13/2027\t0,5\n")
    assert [row[2:] for row in planner.rows("Demand")[:2]] == [[date(2027, 3, 12), 1.25], [date(2027, 3, 13), 0.5]]


def test_a_pasted_header_places_the_columns_and_names_those_left_out(planner):
    page = planner.load()
    planner.turn_to("Demand", 3, 0)
    planner.paste("quantity\tProduct\tColour\tRetailer\n9\tCrate\tred\tShop\n")
    assert planner.rows("Demand")[3] == ["Shop", "Crate", None, 9]
    assert "Colour" in page.notice.label.text()
    assert page.notice.isVisible()


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ('5" pipe\t"A"\n', [['5" pipe', '"A"']]),
        ('"two\nlines ""x"""\tb\nc\t\n', [['two\nlines "x"', "b"], ["c", ""]]),
        ('"open\tb\n', [['"open', "b"]]),
        ("a\tb\nc", [["a", "b"], ["c", ""]]),
    ],
)
def test_clipboard_text_follows_excels_quoting(qapp, text, block):
    mime = QMimeData()
    mime.setText(text)
    assert clipboard.from_mime(mime) == block


def test_excels_exact_values_win_over_its_displayed_ones(planner):
    mime = QMimeData()
    mime.setText("0.33\t\t0100\t1-Mar\n")
    xml = """<Workbook xmlns="{0}" xmlns:ss="{0}"><Worksheet>
        <Table ss:ExpandedRowCount="1" ss:ExpandedColumnCount="4"><Row>
        <Cell><Data ss:Type="Number">0.333333</Data></Cell><Cell ss:Index="3"><Data ss:Type="Number">100</Data></Cell>
        <Cell><Data ss:Type="DateTime">2027-03-01T00:00:00.000</Data></Cell></Row></Table></Worksheet></Workbook>\0"""
    mime.setData(clipboard.EXCEL_XML, xml.format("urn:schemas-microsoft-com:office:spreadsheet").encode())
    assert clipboard.from_mime(mime) == [["0.333333", "", "0100", "2027-03-01"]]


def test_sorting_and_filtering_change_only_the_view_and_edits_reach_the_right_rows(planner):
    page = planner.load()
    planner.view.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    page.filter_box.setText("shop")
    assert planner.shown(3) == ["6", "4"]
    assert page.count.text() == "2 of 3 rows"
    assert not planner.document.modified
    planner.view.go_to(0, 3)
    planner.type("1\n")
    assert planner.shown(3) == ["1", "4"]
    planner.press("Up", "Ctrl+Space", "Ctrl+D")
    assert [row[3] for row in planner.rows("Demand")] == [1, 1, 3]
    planner.press("Ctrl+-")
    assert planner.rows("Demand") == [["Market", "Crate", 2, 3]]


def test_find_goes_round(planner):
    planner.load()
    planner.press("Ctrl+F")
    planner.type("shop\n")
    assert planner.view.current == (1, 0)
    planner.type("\n")
    assert planner.view.current == (0, 0)
    planner.press("Shift+F3")
    assert planner.view.current == (1, 0)


def test_rows_stay_beside_their_numbers_when_a_paste_grows_the_table_at_its_foot(planner):
    planner.load()
    planner.paste("Shop\tCrate\t1\t2\n" * 100)
    planner.settle()
    view, row = planner.view, planner.view.rowHeight(0)
    view.setFixedHeight(view.height() - view.viewport().height() + 10 * row + row // 2)  # so that a row is cut in half
    planner.press("Ctrl+End", "Home")
    planner.view.grab()  # Qt lays a table out as it paints
    before = planner.view.rowViewportPosition(99)
    planner.paste("Market\tCrate\t2\t3\n" * 50)
    planner.settle()
    planner.view.grab()
    assert len(planner.rows("Demand")) == 150
    assert planner.view.rowViewportPosition(99) == before


def test_a_sum_typed_as_in_a_spreadsheet_is_worked_out(planner):
    sums = {"=12*48": 576, "=0.1*30": 3, "=(1,5 + 2)/-2": -1.75, "=5-5": 0}
    others = ["=1/0", "=9**9", "=A2*2", "=3+", "=1,2,3", "=()"]
    planner.load()
    for typed, value in [*sums.items(), *zip(others, others, strict=True)]:
        planner.turn_to("Demand", 0, 3)
        planner.type(typed + "\n")
        assert planner.rows("Demand")[0][3] == value
    planner.turn_to("Demand", 0, 4)
    planner.type("=1+1\n")
    assert planner.rows("Demand", 5)[0][4] == "=1+1"


def test_a_rename_reaches_every_table_in_one_step(planner):
    planner.load()
    planner.turn_to("Sites", [row[0] for row in planner.rows("Sites")].index("Shop"), 0)
    planner.type("R&B\n")
    assert [row[0] for row in planner.rows("Demand")] == ["R&B", "R&B", "Market"]
    assert planner.rows("Routes")[1][1] == "Depot > R&B"
    assert planner.menus.undo.text() == "&Undo Rename Shop to R&&B"
    planner.settle()
    assert planner.document.scenario
    planner.press("Ctrl+Z")
    assert planner.document.tables == small_tables()


def test_names_that_swap_places_or_collide_hand_over_no_orders(planner):
    planner.load(page="Sites")
    names = planner.shown(0)
    planner.paste("\n".join(reversed(names)))
    planner.view.go_to(0, 0)
    planner.type(names[0] + "\n")
    assert planner.document.tables["Demand"] == small_tables()["Demand"]
    assert planner.document.tables["Routes"] == small_tables()["Routes"]


@pytest.mark.parametrize(
    ("answer", "sites", "orders"), [("Delete Those Rows Too", 3, 1), ("Keep Those Rows", 3, 3), ("Cancel", 4, 3)]
)
def test_deleting_a_site_says_what_depends_on_it(planner, answer, sites, orders):
    planner.load()
    planner.turn_to("Sites", [row[0] for row in planner.rows("Sites")].index("Shop"), 0)
    with planner.answering(answer) as said:
        planner.press("Shift+Space", "Del")
    assert "Routes: 1 row" in said[0]
    assert "Demand: 2 rows" in said[0]
    assert (len(planner.rows("Sites")), len(planner.rows("Demand"))) == (sites, orders)


def test_a_bad_cell_keeps_its_text_is_marked_and_is_jumped_to_past_a_filter(planner):
    page = planner.load()
    planner.turn_to("Demand", 1, 3)
    planner.type("<b>lots\n")
    planner.settle()
    cell = planner.view.grid.index(1, 3)
    assert cell.data() == "<b>lots"
    assert "&lt;b&gt;lots" in cell.data(Qt.ItemDataRole.ToolTipRole)
    page.filter_box.setText("market")
    planner.turn_to("Sites")
    planner.press("F5")
    assert not planner.window.solver.running
    assert planner.window.workspace.problem_list.isVisible()
    assert (planner.view.grid.name, planner.view.current) == ("Demand", (1, 3))
    assert "must be a number" in page.explanation.text()
    planner.type("5\n")
    planner.settle()
    assert planner.window.problems_button.text() == "No problems"
    assert planner.view.grid.mark(1, 3) is None


def test_settings_are_a_form_whose_values_take_their_own_type(planner):
    planner.load(page="Settings")
    planner.view.go_to(planner.shown(0).index("Start date"), 1)
    planner.type("1/3/2027\n")
    assert planner.rows("Settings", 2) == [["Start date", date(2027, 3, 1)]]
    planner.press("Up", "Del")
    assert planner.rows("Settings") == []


def test_pasted_settings_go_by_their_names(planner):
    page = planner.load(page="Settings")
    planner.paste("Setting\tValue\nLate window\t2\nColour\tred\ncurrency\tEUR\n")
    assert sorted(planner.rows("Settings", 2)) == [["Currency", "EUR"], ["Late window", 2]]
    assert "Colour" in page.notice.label.text()


def test_a_header_tells_meaning_unit_and_default(planner):
    planner.load(page="Products")
    tip = planner.view.grid.headerData(1, Qt.Orientation.Horizontal, Qt.ItemDataRole.ToolTipRole)
    assert all(part in tip for part in ("room that one unit takes", "volume per unit", "If blank: 1"))
