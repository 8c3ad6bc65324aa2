import freightplan

ORDERS = "Order,Customer,Item,Period,Qty,Status\nA1,Shop,Crate,1,35,Open\nA2,Shop,Crate,1,9,Parked\n"


def quantities(path):
    return freightplan.read(path).tables()["Demand"]["Quantity"].tolist()


def test_a_doubt_writes_nothing_until_it_is_answered(command, week, tmp_path):
    week()
    (tmp_path / "orders.csv").write_text(ORDERS)
    line = "import week.xlsx orders.csv -o new.xlsx"
    assert command(line)[0] == 2
    assert not (tmp_path / "new.xlsx").exists()
    assert command(f"{line} --remember erp --answer", "Leave out Parked")[0] == 0
    assert quantities(tmp_path / "new.xlsx") == [35]
    assert command("import new.xlsx orders.csv -o again.xlsx")[0] == 0
    assert command("import week.xlsx orders.csv -o week.xlsx")[0] == 2
    assert command(f"{line} --table Orders")[0] == 2


def test_the_same_from_python(week, tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    imported = freightplan.import_file(freightplan.read(week()), tmp_path / "orders.csv", answers=["Take Parked"])
    assert imported.scenario.tables()["Demand"]["Order"].tolist() == ["A1", "A2"]
    assert imported.changes["Change"].tolist() == ["new", "new", "gone"]
    assert "2 rows read: 2 taken" in imported.text
