from datetime import date

from tests.gui.planner import small_tables


def two_shops():
    tables = small_tables()
    tables["Settings"].append({"Setting": "Start date", "Value": date(2027, 3, 1)})
    tables["Demand"].rows = []
    for shop, quantity, order in (("Shop", 10, "A1"), ("Market", 70, "B1")):
        cells = {"Retailer": shop, "Product": "Crate", "Period": date(2027, 3, 1), "Quantity": quantity, "Order": order}
        tables["Demand"].append(cells)
    return tables


def orders(planner):
    return sorted((shop, due.day, quantity) for shop, _, due, quantity in planner.rows("Demand"))


def test_the_grid_takes_a_block_by_its_names_even_past_a_filter(planner):
    page = planner.load(two_shops())
    page.show_form(1)
    page.filter_box.setText("market")
    planner.paste("Item\tCustomer\t2027-03-03\tTotal\nCrate\tMarket\t72\t72\nCrate\tShop\t12\t12\nTotal\t\t84\t84\n")
    assert orders(planner) == [("Market", 1, 70), ("Market", 3, 72), ("Shop", 1, 10), ("Shop", 3, 12)]


def test_a_block_with_a_header_changes_the_rows_that_it_names(planner):
    planner.load(two_shops())
    planner.turn_to("Demand", 0, 0)
    planner.paste("Retailer\tProduct\tPeriod\tQuantity\nMarket\tCrate\t2027-03-02\t5\nMarket\tCrate\t2027-03-01\t7\n")
    assert orders(planner) == [("Market", 1, 7), ("Market", 2, 5), ("Shop", 1, 10)]


def test_a_pasted_export_follows_the_rules_of_import(planner):
    page = planner.load(two_shops())
    planner.turn_to("Demand", 0, 0)
    lines = [
        "Auftrag|Kunde|Artikel|Betrag|Menge|Lieferdatum|Status",
        "B1|Market|Crate|99,50|60|02.03.2027|Offen",
        "C1|Shop|Crate|12,00|8|02.03.2027|Storniert",
        "C2|Shop|Crate|12,00|9|02.03.2027|Geparkt",
        "Summe|||123,50|77||",
    ]
    with planner.answering("Leave out Geparkt"):
        planner.paste("\n".join(lines).replace("|", "\t"))
    assert orders(planner) == [("Market", 2, 60), ("Shop", 1, 10)]
    assert "1 taken, 3 left out" in page.notice.label.text()
    planner.press("Ctrl+Z")
    assert planner.document.tables == two_shops()
