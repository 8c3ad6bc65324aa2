import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

import freightplan

EXACT = {"method": "exact", "workers": 1, "seconds": 600}


def frames(quantity=15):
    return {
        "Products": pd.DataFrame({"Product": ["Crate"]}),
        "Sites": pd.DataFrame({"Site": ["Plant", "Shop"], "Type": ["factory", "retailer"]}),
        "Vehicles": pd.DataFrame({"Vehicle": ["Truck"], "Volume capacity": [10]}),
        "Routes": pd.DataFrame({"Route": ["R"], "Stops": ["Plant > Shop"], "Vehicle": ["Truck"], "Trip cost": [100]}),
        "Supply": pd.DataFrame({"Factory": ["Plant"], "Product": ["Crate"]}),
        "Demand": pd.DataFrame({"Retailer": ["Shop"], "Product": ["Crate"], "Period": [1], "Quantity": [quantity]}),
    }


def test_tables_go_in_and_tables_come_out():
    reports = []
    plan = freightplan.solve(freightplan.read(frames()), progress=reports.append, **EXACT)
    assert (plan.cost, plan.status, reports[-1].cost) == (200, "optimal", 200)
    assert plan.tables()["Trips"][["Route", "Trips"]].values.tolist() == [["R", 2]]
    assert freightplan.solve(freightplan.read(frames(25)), start=plan, **EXACT).cost == 300


def test_wrong_data_is_listed_by_check_and_refused_by_solve():
    scenario = freightplan.read(frames(quantity=-1))
    assert [problem.cell for problem in freightplan.check(scenario) if problem.is_error] == ["Demand!D2"]
    with pytest.raises(freightplan.InputError, match="Demand!D2"):
        freightplan.solve(scenario)


def test_a_scenario_survives_its_tables_and_its_file(tmp_path):
    tables = freightplan.example().tables()
    freightplan.read(tables).write(tmp_path / "example.xlsx")
    again = freightplan.read(tmp_path / "example.xlsx")
    assert freightplan.check(again) == []
    for name in ("Demand", "Routes", "Sites", "Policies"):
        pd.testing.assert_frame_equal(again.tables()[name], tables[name], check_dtype=False)


def test_a_script_needs_no_main_guard(tmp_path):
    freightplan.read(frames()).write(tmp_path / "week.xlsx")
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(Path(freightplan.__file__).parent)!r})\n"
        f"import freightplan; print(freightplan.solve(freightplan.read('week.xlsx'), **{EXACT}).cost)"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("200.0\n", "")


def test_the_papers_of_one_day(tmp_path):
    plan = freightplan.solve(freightplan.read(frames()), **EXACT)
    plan.write_pdf(tmp_path / "day.pdf", day=1)
    assert PdfReader(tmp_path / "day.pdf").pages[0].extract_text().startswith("Truck 1")
    with pytest.raises(freightplan.InputError, match="outside the plan"):
        plan.write_bookings(tmp_path / "bookings.xlsx", day=2)


@pytest.mark.parametrize(
    ("names", "advice"),
    [
        ("solve check diagnose vary put_back", r"freightplan\.read"),
        ("baseline explain price_limits price_windows roll_forward suggest_routes", r"freightplan\.cost"),
    ],
)
def test_a_path_in_place_of_a_scenario_or_a_plan_is_told_how_to_read_one(names, advice):
    for name in names.split():
        with pytest.raises(TypeError, match=advice):
            getattr(freightplan, name)("week.xlsx")
