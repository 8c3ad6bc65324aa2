from datetime import date

from solver.plan.audit import audit
from solver.plan.sheets import plan_from_sheets, plan_sheets, read_plan
from tests.plan.plans import milk_round


def test_the_same_scenario_gets_the_same_plan_with_its_bound():
    scenario, plan = milk_round()
    again = plan_from_sheets(milk_round(settings={"Name": "Renamed"})[0], plan_sheets(scenario, plan))
    for table in ("dispatches", "shipments", "loads", "unmet"):
        assert getattr(again, table).tolist() == getattr(plan, table).tolist()
    assert (again.costs, again.bound) == (plan.costs, 250)


def test_a_changed_scenario_gets_new_costs_and_no_bound():
    changed, _ = milk_round(north="NORTH", settings={"Unmet penalty": 10})
    again = plan_from_sheets(changed, plan_sheets(*milk_round()))
    assert (again.cost, again.bound, audit(changed, again)) == (293, 0, [])


def test_what_no_longer_exists_is_skipped():
    changed, _ = milk_round(south="East")
    again = plan_from_sheets(changed, plan_sheets(*milk_round()))
    assert (again.shipments["quantity"].tolist(), len(again.unmet)) == ([12, 6], 0)


def test_dispatches_keep_their_dates_when_the_start_moves():
    later, _ = milk_round(settings={"Start date": date(2027, 3, 2)})
    assert plan_from_sheets(later, plan_sheets(*milk_round())).dispatches.tolist() == [(0, 1, 1)]


def test_rows_that_make_no_sense_are_left_out_with_a_warning():
    scenario, plan = milk_round()
    sheets = {name: table.astype(object) for name, table in plan_sheets(scenario, plan).items()}
    sheets["Trips"].loc[0, "Period"] = "soon"
    sheets["Shipments"].loc[0, "Quantity"] = None
    sheets["Shipments"].loc[1, ["From", "To"]] = ["North", "Depot"]
    sheets["Summary"]["Value"] = "?"
    again, warnings = read_plan(scenario, sheets)
    assert [str(warning) for warning in warnings] == [
        'Trips!A2: "soon" is no Period of this scenario. The row is left out.',
        "Shipments!A2: Quantity is blank. The row is left out.",
        'Shipments!A3: "Round" does not go From "North" To "Depot". The row is left out.',
    ]
    assert (again.dispatches.tolist(), again.shipments["quantity"].tolist(), again.bound) == ([(1, 2, 1)], [2], 0)
