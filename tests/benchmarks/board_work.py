"""A dispatcher who moves and locks orders, imports and saves until the window is killed; and what is then left."""

import csv
import hashlib
import itertools
import random
import time
from functools import cache
from pathlib import Path

from gui import storage
from gui.document import Contents, HeldPlan
from resources import example_tables
from solver.analysis.rolling import roll_forward
from solver.excel import importing
from solver.scenario.check import build
from solver.scenario.names import text_of
from solver.search.options import Options
from solver.search.solve import solve

FILE = "board.xlsx"
TABLES = ("Demand", "Locks", "Firm rounds", "Sent")
KEYS = (["Space", "B", "Return"], ["L"], ["Space", "PgDown", "Return"], ["Shift+L"], ["Del", "Return"])


@cache
def second_day():
    tables = example_tables(rounds=True)
    rolled = roll_forward(tables, solve(build(tables)[0], Options(iterations=2000, workers=1)), 1)
    return Contents(rolled.tables, HeldPlan(rolled.plan, rolled.scenario, rolled.tables))


def set_out(folder):
    storage.write(second_day(), folder / FILE, lambda _: None)


def digests(contents):
    """Of the tables and of the plan's goods, the same before and after a save."""
    tables = [contents.tables[name].rows for name in TABLES if name in contents.tables]
    goods = storage.sheets_of(contents)["Shipments"][["Route", "Period", "To", "Product", "Quantity"]]
    parts = itertools.chain(*tables), goods.to_numpy(object).tolist()
    texts = (sorted([text_of(cell) for cell in row] for row in rows) for rows in parts)
    return [hashlib.sha256(repr(rows).encode()).hexdigest()[:12] for rows in texts]


def work_for_ever(folder, saving):
    """Prints the time and the digests of each state of the document."""
    from PySide6.QtCore import QTimer
    from PySide6.QtTest import QTest

    from gui.app import make_application, make_window, share_threads

    application, window = make_application(), make_window(Path(folder))
    document, page, turns, rng = window.document, window.plan_page.board, itertools.count(1), random.Random(0)
    share_threads(window)

    def take_in(turn):
        path, demand = Path(folder, "orders.csv"), document.tables["Demand"]
        with path.open("w", newline="", encoding="utf-8") as file:
            rows = [[text_of(cell) for cell in row[:5]] for row in demand.rows]
            csv.writer(file).writerows([demand.columns[:5], *rows, [*rows[-1][:3], 1, f"new {turn}"]])
        tables = document.tables

        def done(imported):
            document.edit("Import", imported.tables)

        window.jobs.run("Import", lambda _: importing.preview_file(path, tables, table="Demand"), done)

    def work():
        if window.jobs.busy or not page.mover.may_move:
            return
        turn = next(turns)
        page.view.setFocus()
        page.view.choose(rng.choice([spot for spot in page.view.spots.spots if spot.drop]))
        if turn % 11 == 0:
            take_in(turn)
        elif saving and turn % 8 == 0:
            window.files.save()
        else:
            for keys in KEYS[turn % len(KEYS)]:
                QTest.keySequence(page.view, keys)

    timer = QTimer(interval=200, timeout=work)
    document.state_changed.connect(lambda: print(time.monotonic(), *digests(document.contents)))
    window.show()
    window.activateWindow()
    window.files.open(Path(folder, FILE))
    timer.start()
    application.exec()


def what_is_left(folder, name):
    """The scenario's file, and what the next window offers to bring back."""
    from gui.app import make_application, make_window

    make_application()
    window = make_window(folder)
    window.recovery.release()
    versions = [storage.read(folder / name, lambda _: None).contents]
    if leftover := window.autosave.leftover():
        versions.append(leftover.read())
    window.shut_down()
    return versions


def last_state_kept(folder, states):
    """The latest of which both the tables and the plan are kept, or None if what is kept never was."""
    if len({state[1] for state in states}) < 2 or len({state[2] for state in states}) < 2:
        raise SystemExit("The window was killed before it had changed both the plan and the tables.")
    found = []
    for contents in what_is_left(folder, FILE):
        parts = enumerate(digests(contents), 1)
        latest = [
            max((at for at, state in enumerate(states) if state[part] == kept), default=None) for part, kept in parts
        ]
        if None in latest:
            return None
        found.append(min(latest))
    return max(found)
