"""What the menus may ask of the window. The window builds the menus, so they cannot import it."""

from collections.abc import Callable

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMainWindow

from gui.document import Document
from gui.exports import Exports
from gui.files import Files
from gui.plan_page import PlanPage
from gui.solve_options import TimeLimit
from gui.solving import Solver
from gui.views import PlanPages
from gui.workspace import Workspace


class Shell(QMainWindow):
    settings: QSettings
    document: Document
    solver: Solver
    files: Files
    exports: Exports
    time_limit: TimeLimit
    plan_page: PlanPage
    plan_pages: PlanPages
    workspace: Workspace

    choose_options: Callable[..., None]
    generate_routes: Callable[..., None]
    import_rows: Callable[..., None]
    set_appearance: Callable[..., None]
    show_page: Callable[..., None]
    solve: Callable[..., None]
    toggle_problems: Callable[..., None]
    turn_page: Callable[..., None]
