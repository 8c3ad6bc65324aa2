from solver.analysis.comparison import BASE, SEARCHED, Comparison, Side
from solver.scenario.check import build
from tests.plan.vans import trips_plan, van_tables


def test_the_plan_on_show_is_the_base_and_what_more_search_gains_stands_apart():
    tables = van_tables()
    scenario = build(tables)[0]
    shown = trips_plan(scenario, ("Van", 1, {"A": 4}), ("Van", 1, {"B": 4, "C": 4}))
    better = trips_plan(scenario, ("Van", 1, {"A": 4, "B": 4, "C": 4}))
    found = Comparison(tuple(Side(name, tables, scenario, better) for name in (BASE, "Variant")))
    costs = [(side.name, side.plan.cost) for side in found.against(shown).sides]
    assert costs == [(BASE, 180), (SEARCHED, 110), ("Variant", 110)]
    assert [side.name for side in found.against(better).sides] == [BASE, "Variant"]
