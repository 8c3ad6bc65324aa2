"""Any run of edits, fully undone, restores the data; redone, it gives the same data again."""

import random
from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from gui.editors import commands
from gui.editors.demand_model import DemandModel
from gui.editors.edits import NAMING
from gui.editors.values import is_number
from solver.scenario.names import name_key
from solver.scenario.schema import SHEETS
from solver.scenario.tables import copy_tables
from tests.scenarios import random_tables

TEXTS = ("", "0", "7", "2.5", "-1", "yes", "New", "a > b", "#REF!", "=1+1", "01/03/2027", "1,234", "1e400", "99999")


def edit_at_random(planner, rng):
    page = planner.turn_to(rng.choice([*SHEETS, "Demand", "Demand", "Sites"]))
    if page.name == "Demand":
        page.show_form(rng.randrange(2))
    view, grid = page.view, page.view.grid
    if rng.random() < 0.2:
        view.sortByColumn(rng.randrange(-1, grid.columnCount()), rng.choice(list(Qt.SortOrder)))
    page.filter_box.setText(rng.choice(["", "", "", "1", "e"]))
    if not grid.rowCount():
        return
    line, column = rng.randrange(grid.rowCount()), rng.choice([0, rng.randrange(grid.columnCount())])
    view.go_to(line, column)
    if page.name not in NAMING:  # deleting from those asks a question, which test_editing answers
        view.select_block(line, column, line + rng.randrange(3), column + rng.randrange(4))
    width, action = rng.randint(1, 4), rng.randrange(7)
    if action < 2:
        grid.setData(grid.index(line, column), rng.choice(TEXTS))
    elif action == 2:
        lines = ("\t".join(rng.choices(TEXTS, k=width)) for _ in range(rng.randint(1, 4)))
        QApplication.clipboard().setText("\n".join(lines))
        commands.paste(view)
    elif action < 6:
        (commands.fill_down, commands.cut, commands.paste)[action - 3](view)
    elif page.name not in NAMING:
        commands.delete_rows(view)


def read_afresh(grid):
    fresh = DemandModel(grid.document)
    fresh.read()
    return fresh


def has_distinct_pairs(grid):
    return len({(name_key(row[0]), name_key(row[1])) for row in grid.rows}) == len(grid.rows)


def filled_cells(grid):
    sums = Counter()
    for row in grid.rows:
        for column, cell in zip(grid.columns[2:], row[2:], strict=True):
            sums[name_key(row[0]), name_key(row[1]), column.name] += cell if is_number(cell) else 0
    return {key: round(total, 6) for key, total in sums.items() if total}


@pytest.mark.parametrize("seed", range(3))
def test_undo_restores_every_state(planner, seed):
    rng, stack = random.Random(seed), planner.document.undo_stack
    planner.load(random_tables(seed))
    states = [copy_tables(planner.document.tables)]
    for _ in range(80):
        if stack.canUndo() and rng.random() < 0.1:
            stack.undo()
            states.pop()
        else:
            edit_at_random(planner, rng)
            if planner.document.tables != states[-1]:
                states.append(copy_tables(planner.document.tables))
        # A pair that is typed a second time keeps a line of its own for a while, which a fresh grid would not give it.
        if isinstance(grid := planner.view.grid, DemandModel) and has_distinct_pairs(grid):
            assert filled_cells(grid) == filled_cells(read_afresh(grid)), "the grid shows the data"
        assert stack.index() == len(states) - 1, "each change is one step"
        assert all(len(row) == len(table.columns) for table in states[-1].values() for row in table.rows)
    assert len(states) > 20
    planner.settle()
    for state in reversed(states[:-1]):
        assert stack.undoText()
        stack.undo()
        assert planner.document.tables == state
    assert not planner.document.modified
    for state in states[1:]:
        stack.redo()
        assert planner.document.tables == state
