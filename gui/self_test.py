"""`freightplan self-test`: uses every part that an installation could lack, on the examples, in a temporary folder."""

import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QTabWidget

from gui import theme
from gui.app import make_application, make_window, share_threads
from gui.main_window import MainWindow
from resources import example_tables
from solver.analysis.diagnosis import diagnose
from solver.cli.console import say
from solver.excel.csv_writer import write_csv
from solver.excel.papers import write_pdf
from solver.excel.plan_reader import read_plan_sheets
from solver.excel.plan_writer import write_plan
from solver.excel.scenario_writer import write_scenario
from solver.places.gazetteer import gazetteer
from solver.places.outlines import outlines
from solver.plan.audit import audit
from solver.plan.plan import Plan
from solver.plan.sheets import plan_from_sheets
from solver.scenario.check import build
from solver.scenario.scenario import Scenario
from solver.scenario.tables import Tables
from solver.search.options import Options
from solver.search.solve import solve

PATIENCE_SECONDS = 600  # the search may have to be compiled first, on a slow machine
SEARCH = Options(iterations=3000, workers=2)


class Failure(Exception):
    pass


def run() -> int:
    application = make_application()
    errors: list[BaseException] = []  # Qt hands an error in a slot to the hook, and carries on
    sys.excepthook = lambda _, error, __: errors.append(error)
    with tempfile.TemporaryDirectory(prefix="freightplan é ") as folder:
        window = make_window(Path(folder))
        share_threads(window)
        try:
            for done in _steps(window, Path(folder)):
                if errors:
                    raise errors[0]
                say(f"ok  {done}")
        except Failure as failure:
            say(f"The self-test failed: {failure}.")
            return 1
        finally:
            window.shut_down()
    say(f"The self-test passed, on Qt's {application.platformName()} platform.")
    return 0


def _steps(window: MainWindow, folder: Path) -> Iterator[str]:
    window.show()
    for name, rounds in (("listed routes", False), ("rounds", True)):
        (own := folder / name).mkdir()
        scenario = _open(window, example_tables(rounds), own / "example.xlsx")
        yield f"wrote the example with {name}, and opened it in the window"
        plan = _solve(window)
        yield f"planned it on {SEARCH.workers} workers, at a cost of {plan.cost:,.2f}"
        _draw_pages(window)
        yield "drew the plan's pages"
        _export(scenario, plan, own)
        yield "exported a workbook, papers and CSV files, and read the plan back"
        window.files.save()
        _wait(lambda: not window.document.modified, "the example was not saved")
        yield "saved the example with its plan"
    _require(bool(gazetteer().named(["lyon"]) and outlines("land").lines), "the towns or the coasts are missing")
    yield "found a town, and the coasts"
    _use_cbc()
    yield "proved with CBC that one small plan is optimal, and that another cannot exist"


def _open(window: MainWindow, tables: Tables, path: Path) -> Scenario:
    document = window.document
    write_scenario(tables, path)
    window.files.open(path)
    _wait(lambda: document.path == path and document.is_checked, "the example did not open")
    if document.scenario is None:
        raise Failure(f"the example has errors: {document.problems[0]}")
    return document.scenario


def _solve(window: MainWindow) -> Plan:
    window.solver.settings = SEARCH
    window.solve()
    _wait(lambda: not window.solver.running, "the search did not end")
    if window.document.plan is None:
        raise Failure(f"the search found no plan: {window.solver.error}")
    return window.document.plan


def _draw_pages(window: MainWindow) -> None:
    _require(not theme.icon("solve").pixmap(16).isNull(), "the icons cannot be drawn")
    for tabs in window.findChildren(QTabWidget):
        for index in range(tabs.count()):
            tabs.setCurrentIndex(index)
            QApplication.processEvents()
            picture = window.grab().toImage()
            colours = {picture.pixel(x, y) for x in range(0, picture.width(), 7) for y in range(0, picture.height(), 7)}
            _require(len(colours) > 5, "the window is blank")


def _export(scenario: Scenario, plan: Plan, folder: Path) -> None:
    write_plan(scenario, plan, folder / "plan.xlsx")
    write_csv(scenario, plan, folder / "tables")
    write_pdf(scenario, plan, folder / "papers.pdf")
    _require((folder / "papers.pdf").read_bytes().startswith(b"%PDF"), "the papers are not a PDF")
    for name in ("plan.xlsx", "tables"):
        again = plan_from_sheets(scenario, read_plan_sheets(folder / name))
        _require(not audit(scenario, again) and math.isclose(again.cost, plan.cost), f"{name} holds another plan")


def _use_cbc() -> None:
    tables = example_tables()
    del tables["Demand"].rows[1:]
    tables["Policies"].rows.clear()
    plan = solve(build(tables)[0], Options(PATIENCE_SECONDS, method="exact", workers=1))
    _require(plan.status == "optimal", "CBC proved nothing")
    tables["Supply"].rows.clear()
    tables["Arrivals"].rows.clear()
    _require(diagnose(tables).impossible, "a scenario without supply was not found impossible")


def _wait(until: Callable[[], bool], otherwise: str) -> None:
    end = time.monotonic() + PATIENCE_SECONDS
    while not until():
        _require(time.monotonic() < end, otherwise)
        pause = QEventLoop()
        QTimer.singleShot(20, pause.quit)
        pause.exec()


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise Failure(otherwise)
