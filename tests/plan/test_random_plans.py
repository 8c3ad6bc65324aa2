"""On random scenarios the costing, the audit, the reports and the format's reference audit all agree."""

import importlib
import random
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from solver.excel.plan_reader import read_plan_sheets
from solver.excel.plan_writer import write_plan
from solver.model import solve_exact
from solver.plan.audit import audit
from solver.plan.costing import make_plan
from solver.plan.decisions import decisions
from solver.plan.flows import stock_flows
from solver.plan.list_trips import plan_from_list
from solver.plan.loads import split
from solver.plan.manifest import manifest
from solver.plan.records import merged
from solver.plan.reports import dispatch_table, order_service, stock_table
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from tests.scenarios import random_tables

TOOLS = Path(__file__).parents[3] / "shared/tools"


@pytest.fixture(scope="module", params=range(6))
def solved(request):
    tables = random_tables(request.param, retailers=2, periods=3, solvable=True)
    scenario, _ = build(tables)
    return tables, scenario, solve_exact(scenario).plan


@pytest.fixture
def reference(monkeypatch):
    if not TOOLS.exists():
        pytest.skip("the reference audit is not beside this checkout")
    monkeypatch.syspath_prepend(TOOLS)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return importlib.import_module("audit")


def as_dicts(columns, rows):
    return [
        {
            column: datetime.combine(cell, time()) if isinstance(cell, date) else cell
            for column, cell in zip(columns, cells, strict=True)
            if cell is not None and cell == cell
        }
        for cells in rows
    ]


def reference_scenario(reference, tables):
    return reference.Scenario({name: as_dicts(table.columns, table.rows) for name, table in tables.items()})


def disturbed(scenario, plan, rng):
    """Goods added, dropped or moved in time, and now and then a trip more or less."""
    goods = decisions(scenario, plan).shipments.tolist()
    for _ in range(rng.randint(1, 2)):
        product, quantity = rng.randrange(len(scenario.products)), rng.randint(1, 3)
        rides = scenario.rides
        if goods and rng.random() < 0.8:
            service, _, _, alight, product, quantity = goods.pop(rng.randrange(len(goods)))
            rides = rides[rides["destination"] == scenario.services[service].stops[alight]]
        if rng.random() < 0.9:
            goods.append((*rng.choice(rides.tolist())[:4], product, quantity))
    shipments = merged(np.array(goods, plan.shipments.dtype), "quantity")
    dispatches, loads = split(scenario, shipments)
    if len(dispatches) and rng.random() < 0.2:
        dispatches["trips"][rng.randrange(len(dispatches))] += rng.choice([-1, 1])
    return make_plan(scenario, dispatches, shipments, loads, plan.unmet)


def test_verdict_and_cost_match_the_reference(solved, reference):
    tables, scenario, best = solved
    rng, theirs = random.Random(0), reference_scenario(reference, tables)
    for plan in [best, *(disturbed(scenario, best, rng) for _ in range(20))]:
        sheets = {name: as_dicts(t.columns, t.to_numpy().tolist()) for name, t in plan_sheets(scenario, plan).items()}
        cost, faults = reference.audit(theirs, sheets)
        if stock_flows(scenario, plan.routes, plan.shipments)[2].min() >= 0:  # the reference pays for an overdraft
            assert plan.cost == pytest.approx(cost)
        assert bool(audit(scenario, plan)) == bool(faults), faults


@pytest.mark.parametrize("seed", range(5))
def test_verdict_and_cost_match_the_reference_with_rounds_and_carriers(seed, reference):
    tables = random_tables(seed, rounds=True, carriers=True, rules=True, listed=0.5, solvable=True)
    scenario, rng = build(tables)[0], random.Random(seed)
    lines = list(zip(scenario.order_labels, scenario.order_lines["due"].tolist(), strict=True))
    for _ in range(8):
        rows = [
            (label, due + rng.choice([0, 0, 0, 1, -1]), rng.choice(scenario.vehicles), rng.choice([None, 1]))
            for label, due in rng.sample(lines, min(len(lines), rng.randint(1, 3)))
        ]
        plan = plan_from_list(scenario, pd.DataFrame(rows, columns=["Order", "Day", "Vehicle", "Trip"])).plan
        sheets = {name: as_dicts(t.columns, t.to_numpy().tolist()) for name, t in plan_sheets(scenario, plan).items()}
        (cost, faults), ours = reference.audit(reference_scenario(reference, tables), sheets), audit(scenario, plan)
        if not scenario.firm_trips.any() and not scenario.frozen_until:  # of which the reference knows nothing
            assert bool(ours) == bool(faults), (ours, faults)
        if not faults:
            assert plan.cost == pytest.approx(cost)


@pytest.mark.parametrize("seed", range(8))
def test_an_optimum_with_rounds_and_carriers_passes_the_reference(reference, seed):
    parts = {"rounds": seed % 3 != 1, "carriers": seed % 3 != 0, "rules": True, "listed": 0.3}
    tables = random_tables(seed, factories=1, warehouses=1, periods=2, solvable=True, **parts)
    scenario = build(tables)[0]
    plan = solve_exact(scenario).plan
    sheets = {name: as_dicts(t.columns, t.to_numpy().tolist()) for name, t in plan_sheets(scenario, plan).items()}
    assert reference.audit(reference_scenario(reference, tables), sheets) == (pytest.approx(plan.cost), [])


def test_the_workbook_passes_the_reference(solved, reference, tmp_path):
    tables, scenario, plan = solved
    write_plan(scenario, plan, tmp_path / "plan.xlsx")
    verdict = reference.audit(reference_scenario(reference, tables), reference.read(tmp_path / "plan.xlsx"))
    assert verdict == (pytest.approx(plan.cost), [])


def test_the_workbook_gives_the_plan_back(solved, tmp_path):
    _, scenario, plan = solved
    write_plan(scenario, plan, tmp_path / "plan.xlsx")
    again = plan_from_sheets(scenario, read_plan_sheets(tmp_path / "plan.xlsx"))
    assert audit(scenario, again) == []
    assert again.dispatches.tolist() == plan.dispatches.tolist()
    assert (again.cost, again.bound) == pytest.approx((plan.cost, plan.bound))


def test_the_reports_account_for_every_unit(solved):
    _, scenario, plan = solved
    service, dispatches = order_service(scenario, plan), dispatch_table(scenario, plan)
    parts = service[["From stock", "On time", "Early", "Late", "Unmet"]].sum(axis=1)
    assert parts.tolist() == pytest.approx(service["Quantity"].tolist(), abs=1e-5)
    assert service["Unmet"].sum() == pytest.approx(plan.unmet["quantity"].sum())
    assert dispatches["Cost"].sum() == pytest.approx(plan.costs.trips + plan.costs.unit_costs)
    assert dispatches["Fill"].between(0, 1 + 1e-6).all()
    stock = stock_table(scenario, plan)
    assert (stock["Opening"] + stock["In"] - stock["Out"]).tolist() == pytest.approx(stock["Stock"].tolist(), abs=1e-6)
    items = manifest(scenario, plan).items
    assert items["quantity"].sum() == pytest.approx(plan.shipments["quantity"].sum())
    assert items["quantity"][items["order"] > 0].sum() == pytest.approx(service["Delivered"].sum())
