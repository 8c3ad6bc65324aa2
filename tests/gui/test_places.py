import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

from gui.places.menu import Places
from solver.places.sites import sites_of
from tests.places.sites import at_points, in_towns, stand_in, table_for

LEFT = Qt.MouseButton.LeftButton


def points(planner):
    return [site.point for site in sites_of(planner.document.tables)]


def opened(planner, tables):
    planner.load(tables, "Sites")
    places = planner.window.findChild(Places)
    planner.window.show_page(places.page)
    return places


def test_doubtful_towns_are_asked_by_keyboard_and_all_is_one_undo(planner, qtbot):
    places = opened(planner, in_towns("Leeds", "York", "Morley", "Harogate", "Harogate", "Qqqq", "Chicago"))

    def answer(dialog):
        if dialog.busy:
            return False
        assert dialog.place_button.text() == "Place 3 Sites" and "guess" in dialog.question.text()
        qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
        assert dialog.place_button.text() == "Place 5 Sites" and dialog.current.site.town == "Qqqq"
        qtbot.keyClicks(dialog.focusWidget(), "Otley")
        for _ in range(2):
            qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
        assert "1 site needs your answer" in dialog.summary.label.text()
        dialog.place_button.click()
        return True

    with planner.answering(answer):
        places.find.trigger()
    assert points(planner)[5] == pytest.approx((53.9, -1.69), abs=0.02) and points(planner)[6] is None
    assert len(set(points(planner))) == 7 and "1 site is not on the map" in places.page.hint.text()
    planner.menus.undo.trigger()
    assert points(planner) == [None] * 7


def test_one_click_takes_every_offer_and_leaves_a_site_without_one_off(planner):
    places = opened(planner, in_towns("Leeds", "York", "Morley", "Harogate", "Qqqq", "Wakefeld"))

    def answer(dialog):
        if dialog.busy:
            return False
        assert "3 sites need your answer" in dialog.summary.label.text()
        dialog.take_all.click()
        assert dialog.place_button.text() == "Place 5 Sites"
        dialog.place_button.click()
        return True

    with planner.answering(answer):
        places.find.trigger()
    assert [point is None for point in points(planner)] == [False] * 4 + [True, False]


def test_a_pin_moves_by_mouse_or_keys_and_each_move_is_one_undo(planner, qtbot):
    page = opened(planner, at_points({"A": (50, 4), "B": (51, 5), "C": (None, None)}, [("A", "B", 140)])).page
    chart, stack = page.map, planner.document.undo_stack
    start, other = (QPointF(*chart.points()[at]).toPoint() for at in range(2))
    qtbot.mouseClick(chart, LEFT, pos=start)
    assert stack.count() == 0 and page.list.currentRow() == 0
    middle = (start + other) / 2
    qtbot.mousePress(chart, LEFT, pos=start)
    for spot in (start + QPoint(20, 0), middle):
        qtbot.mouseMove(chart, spot)
    qtbot.mouseRelease(chart, LEFT, pos=middle)
    assert points(planner)[0] == pytest.approx((50.5, 4.5), abs=0.01) and stack.count() == 1
    assert chart.points()[1] == pytest.approx(other.toTuple(), abs=1)
    assert "still count" in page.notice.label.text() and planner.rows("Distances")
    page.forget.click()
    assert not planner.rows("Distances") and "estimates" in page.estimates.text()
    qtbot.keyClick(chart, Qt.Key.Key_Up, Qt.KeyboardModifier.ShiftModifier)
    assert points(planner)[0][0] > 50.51
    page.list.setCurrentRow(2)
    qtbot.mouseClick(chart, LEFT, pos=start)
    assert points(planner)[2] == pytest.approx((50, 4), abs=0.01)
    for _ in range(4):
        stack.undo()
    assert points(planner) == [(50, 4), (51, 5), None] and planner.rows("Distances")


def test_the_map_has_land_sea_and_towns_where_they_are(planner):
    chart = opened(planner, at_points({"Kent": (51.25, 0.8), "Artois": (50.6, 2.3)})).page.map
    picture, view = chart.grab().toImage(), chart.viewport()
    ground = chart.palette().base().color()

    def is_land(north, east):
        x, y = (east - view.west) * view.across, (view.north - north) * view.down
        return any(picture.pixelColor(int(x) + step, int(y) + step) == ground for step in range(-9, 10, 3))

    assert is_land(51.15, 0.95) and is_land(50.7, 2.0) and not is_land(50.75, 1.1)
    assert {"Calais", "Dover"} <= {name for name, _, _ in chart._backdrop[1].towns}


def test_road_distances_need_an_address_and_are_one_undo(planner):
    places, asked = opened(planner, at_points({"A": (50, 4), "B": (51, 5), "C": (None, None)})), []

    def fetch(dialog):
        assert not dialog.address.text() and not dialog.fetch_button.isEnabled()
        dialog.address.setText(address)
        assert not asked
        dialog.fetch_button.click()
        return True

    def close(dialog):
        if not dialog.busy:
            assert "2 rows added" in dialog.outcome.label.text() and "C has no" in dialog.notes.toPlainText()
            dialog.close_button.click()
        return not dialog.busy

    with stand_in(lambda path: asked.append(path) or table_for(path)) as address, planner.answering(fetch, close):
        places.roads.trigger()
    assert sorted(planner.rows("Distances")) == [["A", "B", 5, 10], ["B", "A", 5, 10]]
    planner.menus.undo.trigger()
    assert not planner.rows("Distances")
