from tests.gui.analysis.analyst import column
from tests.scenarios import hand_tables, order


def test_a_list_is_priced_beside_the_plan_and_can_be_shown(analyst, tmp_path):
    demand = [order(4, 1) | {"Order": "A"}, order(4, 2) | {"Order": "B"}]
    analyst.load(hand_tables({"Early window": 1}, demand=demand))
    page = analyst.pages.own_plan
    analyst.window.show_page(page)
    for day, faults in ((2, ["Late window"]), (1, [])):
        (tmp_path / "mine.csv").write_text(f"Order,Day,Vehicle\nA,{day},Truck\nB,2,Truck\n")
        page.price(tmp_path / "mine.csv")
        analyst.wait()
        assert column(page.faults, "Rule") == faults
        assert page.show_button.isEnabled() != bool(faults)
    assert "200" in page.summary.text() and "100 (50.0%) less" in page.summary.text()
    assert column(page.changes, "Saving") == [50, 50]
    analyst.click(page.show_button)
    assert analyst.document.plan.cost == 200 and not analyst.document.out_of_date
