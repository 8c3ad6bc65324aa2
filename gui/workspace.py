"""All that is on screen while a scenario is open: the sidebar, the chosen page, and the problems."""

from collections.abc import Callable

from PySide6.QtCore import QLocale, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from gui.document import PLAN, Document
from gui.editors.page import TablePage
from gui.problem_list import ProblemList
from gui.sidebar import Sidebar
from gui.widgets import Banner, counted
from solver.scenario.names import label_key
from solver.scenario.problems import Problem
from solver.scenario.schema import FORMAT_VERSION, SHEETS
from solver.scenario.versions import OWN, set_aside

# In the order in which a scenario is best filled in: each table uses the names of those before it.
MAIN_TABLES = ("Sites", "Products", "Vehicles", "Routes", "Rounds", "Rates", "Supply", "Demand")
TRANSPORT = ("Routes", "Rounds", "Rates")


class Workspace(QWidget):
    page_changed = Signal()

    def __init__(self, document: Document, make_table_page: Callable[[str], TablePage], plan_page: QWidget) -> None:
        super().__init__()
        self._document, self._make_table_page = document, make_table_page
        self._pages: dict[str, QWidget] = {PLAN: plan_page}
        self._needs: dict[str, str] = {}
        self._stack = QStackedWidget()
        self._stack.addWidget(plan_page)
        self.sidebar, self.problem_list = Sidebar(), ProblemList()
        optional = [*(name for name in SHEETS if name not in (*MAIN_TABLES, "Settings")), "Settings"]
        for heading, names in ((self.tr("Scenario"), MAIN_TABLES), (self.tr("Optional"), optional)):
            self.sidebar.add_heading(heading)
            for name in names:
                self.sidebar.add_page(name, name)
        self.more_tables, self._shows_all = self.sidebar.add_link(), False
        self.sidebar.add_heading(self.tr("Results"))
        self.sidebar.add_page(PLAN, self.tr("Plan"))

        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.splitter.addWidget(self._stack)
        self.splitter.addWidget(self.problem_list)
        self.splitter.setStretchFactor(0, 1)
        self.splitter.setSizes([520, 140])
        dismiss = QPushButton(self.tr("Close"))
        self.version_notice = Banner(dismiss)
        right = QVBoxLayout()
        right.addWidget(self.version_notice)
        right.addWidget(self.splitter, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.sidebar)
        layout.addLayout(right, 1)

        self.more_tables.clicked.connect(self._toggle_unused)
        document.opted_in.connect(self._announce_version)
        for signal in (dismiss.clicked, document.loaded, document.stepped):
            signal.connect(self.version_notice.hide)
        self.sidebar.chosen.connect(self._turn_to)
        self.sidebar.clicked.connect(self.focus_page)
        self.sidebar.activated.connect(self.focus_page)
        self.problem_list.chosen.connect(self.jump_to)
        document.checked.connect(self._follow_check)
        document.state_changed.connect(self._annotate)
        document.stepped.connect(self._reveal)

    @property
    def table_page(self) -> TablePage | None:
        """The present page, if it is a table's."""
        page = self._stack.currentWidget()
        return page if isinstance(page, TablePage) else None

    def status(self) -> tuple[str, str]:
        """An icon's name, and a few words on the state of the data."""
        problems, empty = self.problem_list.problems, self._still_to_fill()
        if empty and all(problem.table in empty or not problem.is_error for problem in problems):
            any_transport = self.tr("Routes (or Rounds or Rates)")
            words = dict.fromkeys(any_transport if name in TRANSPORT else name for name in empty)
            return "note", self.tr("Still to fill in: {}").format(", ".join(words))
        return "ok" if not problems else "error" if problems[0].is_error else "warning", self.problem_list.summary()

    def _still_to_fill(self) -> list[str]:
        tables = self._document.tables
        spared = list(TRANSPORT) if any(tables[name].rows for name in TRANSPORT) else []
        settings = ((label_key(name), value) for name, value, *_ in tables["Settings"].rows)
        if (label_key("Unlimited stock"), "yes") in settings:
            spared.append("Supply")
        return [name for name in MAIN_TABLES if not tables[name].rows and name not in spared]

    def _hide_unused(self) -> None:
        needed = {"Settings", *self._still_to_fill()}
        unused = [name for name in SHEETS if not self._document.tables[name].rows and name not in needed]
        idle = [title for title, table in self._needs.items() if table in unused]
        self.sidebar.hide_pages(() if self._shows_all else unused + idle)
        hidden = [name for name in unused if name not in self.sidebar.shown_pages]
        more = counted(len(hidden), self.tr("1 more table…"), self.tr("{} more tables…"))
        self.more_tables.setText(self.tr("Hide unused tables") if self._shows_all else more if hidden else "")
        self.more_tables.setEnabled(bool(self.more_tables.text()))
        self.more_tables.setToolTip(", ".join(hidden))

    def _toggle_unused(self) -> None:
        self._shows_all = not self._shows_all
        self._hide_unused()

    def _announce_version(self) -> None:
        renamed = [
            (self.tr("{name} in {table}") if table else self.tr("the sheet {name}")).format(
                name=f"“{name}{OWN}”", table=table
            )
            for table, name in set_aside(self._document.tables)
        ]
        words = self.tr("The scenario now has format version {}, which Freightplan 1.0 cannot open.")
        words = words.format(FORMAT_VERSION)
        if renamed:
            more = self.tr("What you had under a name that it uses is renamed, and still not read: {}.")
            words += " " + more.format(", ".join(renamed))
        if renamed or self._document.path:
            self.version_notice.say(words, "note")

    def add_page(self, title: str, page: QWidget, after: str = "", needs: str = "") -> None:
        """A page that `needs` a table stays out of the way as long as that does."""
        self._pages[title], self._needs[title] = page, needs
        self._stack.addWidget(page)
        self.sidebar.add_page(title, title, after)

    def show_page(self, page: QWidget) -> None:
        self.sidebar.select(next(key for key, each in self._pages.items() if each is page))

    def show_table(self, name: str) -> TablePage:
        self.sidebar.select(name)
        page = self._pages[name]
        assert isinstance(page, TablePage)
        page.view.setFocus()
        return page

    def jump_to(self, problem: Problem) -> None:
        if problem.table in SHEETS:
            self.show_table(problem.table).jump_to(problem)

    def focus_page(self) -> None:
        if page := self.table_page:
            page.view.setFocus()

    def finish_editing(self) -> None:
        if page := self.table_page:
            page.view.finish_editing()

    def _turn_to(self, key: str) -> None:
        if key not in self._pages:
            self._pages[key] = self._make_table_page(key)
            self._stack.addWidget(self._pages[key])
        self._stack.setCurrentWidget(self._pages[key])
        self._hide_unused()
        self.page_changed.emit()

    def _reveal(self, table: str) -> None:
        """An undo in a table that is out of sight would pass unnoticed."""
        if self.table_page and table == PLAN:
            self.sidebar.select(PLAN)
        elif self.table_page:
            self.show_table(table)

    def _follow_check(self) -> None:
        self.problem_list.set_problems(self._document.problems)
        self._annotate()

    def _annotate(self) -> None:
        signs = {p.table: "error" if p.is_error else "warning" for p in reversed(self.problem_list.problems)}
        for name in SHEETS:
            table = self._document.tables[name]
            # An empty table is plain to see, and a new scenario should not greet the planner in red.
            size = QLocale().toString(len(table.rows)) if table.rows and name != "Settings" else ""
            self.sidebar.annotate(name, size, signs.get(name, "") if table.rows else "")
        self._hide_unused()
        held, note = self._document.contents.held, ""
        if self._document.out_of_date or self._document.contents.kept_sheets:
            note = self.tr("out of date")
        elif held and held.faults:
            note = self.tr("breaks rules")
        self.sidebar.annotate(PLAN, note, "warning" if note else "")
