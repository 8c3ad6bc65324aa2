import openpyxl
from pypdf import PdfReader

from solver.excel.plan_writer import write_plan
from solver.excel.scenario_writer import write_scenario
from solver.plan.sheets import plan_sheets
from tests.excel.wholesaler import firm, planned


def first_page(path):
    return " ".join(PdfReader(path).pages[0].extract_text().split())


def test_papers_for_a_day_from_a_plan_or_from_the_one_saved_with_the_scenario(command, tmp_path):
    tables = firm(7)
    write_scenario(tables, tmp_path / "week.xlsx", plan_sheets(*planned(tables)))
    write_plan(*planned(tables), tmp_path / "plan.xlsx")
    assert command("papers week.xlsx -o a.pdf --bookings b.xlsx")[0] == 0
    assert first_page("a.pdf").startswith("Van 1 · Mon 1 Mar 2027")
    assert openpyxl.load_workbook("b.xlsx").sheetnames == ["2027-03-01 Pallet line"]
    assert command("papers week.xlsx plan.xlsx --day 2027-03-02 -o a.pdf")[0] == 0
    assert first_page("a.pdf").startswith("Van · Tue 2 Mar 2027")
    status, said = command("papers week.xlsx --day 2027-04-01 -o a.pdf")
    assert (status, "outside the plan" in said) == (2, True)

    write_scenario(firm(7, most_stops=1), tmp_path / "week.xlsx")
    status, said = command("papers week.xlsx plan.xlsx -o a.pdf")
    assert (status, "Max stops" in said, "--as-it-is" in said) == (2, True, True)
    assert command("papers week.xlsx plan.xlsx -o a.pdf --as-it-is")[0] == 0
    assert "by the planner's choice" in first_page("a.pdf")


def test_solve_prints_one_day(command, week):
    week()
    assert command("solve week.xlsx -o plan.xlsx --day 1")[0] == 2
    assert command("solve week.xlsx -o plan.xlsx --pdf a.pdf --day 1 --method exact --workers 1")[0] == 0
    assert first_page("a.pdf").startswith("Truck 1 · Period 1")
