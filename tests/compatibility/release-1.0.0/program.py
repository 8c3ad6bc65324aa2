"""A firm's script for release 1.0.0, on which it runs too. It writes into the current folder."""

from concurrent.futures import ThreadPoolExecutor

from pandas import DataFrame

import freightplan as fp

QUICK = {"seconds": 300, "workers": 1}  # each answer is proven long before the time is up


def sheet(*rows):
    return DataFrame(rows[1:], columns=rows[0])


tables = {
    "Settings": sheet(("Setting", "Value"), ("Periods", 3)),
    "Products": sheet(("Product", "Volume"), ("Crate", 1)),
    "Sites": sheet(("Site", "Type"), ("Plant", "factory"), ("Shop", "retailer")),
    "Vehicles": sheet(("Vehicle", "Volume capacity"), ("Truck", 10)),
    "Routes": sheet(("Route", "Stops", "Vehicle", "Trip cost"), ("Direct", "Plant > Shop", "Truck", 100)),
    "Supply": sheet(("Factory", "Product", "Quantity"), ("Plant", "Crate", 50)),
    "Demand": sheet(("Retailer", "Product", "Period", "Quantity"), ("Shop", "Crate", 1, 15), ("Shop", "Crate", 3, 5)),
}
fp.read(tables).write("week.xlsx")
scenario = fp.read("week.xlsx")
assert not any(problem.is_error for problem in fp.check(scenario))

reports = []
plan = fp.solve(scenario, seed=1, progress=reports.append, stop=lambda: False, **QUICK)
assert (plan.status, plan.cost, round(plan.gap, 4)) == ("optimal", 300, 0)
assert reports[-1].elapsed > 0
trips = plan.tables()["Trips"]
assert list(zip(trips["Route"], trips["Period"], trips["Trips"], strict=True)) == [("Direct", 1, 2), ("Direct", 3, 1)]
plan.write("plan.xlsx", {"Notes": sheet(("Note",), ("By script",))})
plan.write_pdf("papers.pdf")
plan.write_csv("plan")

with ThreadPoolExecutor(1) as executor:
    compared = fp.what_if(plan, {"Busy": fp.vary(scenario, demand=2)}, executor=executor, **QUICK)
assert compared.plans["Busy"].cost == 400
assert "What if" in compared.tables()

rest = fp.roll_forward(plan, 1)
assert rest.cost == 100
frozen = fp.freeze(scenario, "plan.xlsx", 1)
booked = fp.firm(frozen, [("Direct", "Truck", 2, 1)])
assert fp.solve(booked, method="exact", start="plan.xlsx", **QUICK).cost == 400

try:
    fp.solve(fp.firm(scenario, [("Direct", "Truck", 1, 0)]), **QUICK)
except fp.NoPlanExists as error:
    assert "Shop" in str(error)
else:
    raise AssertionError("the first order cannot be served without its trips")

edited = scenario.tables()
edited["Demand"].loc[0, "Product"] = "Barrel"
try:
    fp.solve(fp.read(edited))
except fp.InputError as error:
    assert [problem.cell for problem in error.problems if problem.is_error] == ["Demand!B2"]
else:
    raise AssertionError("Products has no Barrel")
