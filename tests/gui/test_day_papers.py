import openpyxl
from pypdf import PdfReader

from solver.excel.scenario_writer import write_scenario
from solver.plan.sheets import plan_sheets
from tests.excel.wholesaler import firm, planned


def test_a_days_papers_and_the_bookings_are_exported(planner, tmp_path):
    tables = firm(7)
    write_scenario(tables, tmp_path / "week.xlsx", plan_sheets(*planned(tables)))
    planner.open(tmp_path / "week.xlsx")

    def tuesday(dialog):
        days = [dialog.days.item(at).text() for at in range(dialog.days.count())]
        assert days == ["Mon 1 Mar 2027:  3 trips, 1 consignment", "Tue 2 Mar 2027:  1 trip"]
        dialog.days.setCurrentRow(1)
        dialog.accept()
        return True

    with planner.answering(tuesday, tmp_path / "day"):
        planner.menus.export_day.trigger()
    assert "Tue 2 Mar 2027" in PdfReader(tmp_path / "day.pdf").pages[0].extract_text()
    assert planner.menus.export_bookings.isVisible()
    with planner.answering(tmp_path / "bookings"):
        planner.menus.export_bookings.trigger()
    assert openpyxl.load_workbook(tmp_path / "bookings.xlsx").sheetnames == ["2027-03-01 Pallet line"]
