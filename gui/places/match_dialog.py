"""The dialog that finds the sites' towns, shows how sure each is, and asks about the doubtful ones."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui import theme
from gui.places.pin_map import PinMap
from gui.tasks import Task, end_tasks
from gui.views.words import number, percent
from gui.widgets import Banner, Label, counted, tooltip
from solver.places.gazetteer import Town, gazetteer
from solver.places.matching import Choice, Match, match, match_sites
from solver.places.placing import SAME_TOWN_KM, chosen_towns, place_sites
from solver.places.sites import sites_of
from solver.places.spelling import place_key, postcode_area
from solver.scenario.tables import Tables

SITE, SAYS, FOUND, SURE = range(4)
MOST_ON_MAP = 3  # of a site's choices; the unlikely ones would make the map a world map


class MatchDialog(QDialog):
    """Once it is accepted, `tables` are new ones with the sites placed. A doubtful site is placed only if answered."""

    def __init__(self, parent: QWidget | None, tables: Tables) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Find Sites by Town"))
        self.tables, self._all_sites = tables, sites_of(tables)
        self.matches: list[Match] = []
        self.may_place_none = False  # where the dialog is a step on the way to something else
        self.towns: dict[int, Town] = {}  # by row of Sites
        self._answers: dict[int, Town | None] = {}
        self._offered: tuple[Choice, ...] = ()
        self._task: Task | None = None
        self.country, self.summary, self.map = QComboBox(), Banner(), PinMap(movable=False)
        self.country.addItem(self.tr("Work it out from the towns"), "")
        for code, name in sorted(gazetteer().countries.items(), key=lambda pair: place_key(pair[1])):
            self.country.addItem(name, code)
        self.sites = QTreeWidget()
        self.question, self.choices = Label(wrap=True), QListWidget()
        self.other = QLineEdit(placeholderText=self.tr("Or type another town, and press Enter"))
        self.skip, self.take_all = QPushButton(self.tr("&Leave Off")), QPushButton(self.tr("&Take All the Likeliest"))
        self.take = QPushButton(self.tr("&Use This Town"))
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.place_button = self.buttons.addButton("", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out()
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.country.currentIndexChanged.connect(self._look_up)
        self.sites.currentItemChanged.connect(self._ask)
        for signal in (self.choices.itemDoubleClicked, self.take.clicked):
            signal.connect(self._take)
        self.skip.clicked.connect(lambda: self._answer(None))
        self.take_all.clicked.connect(self._take_all)
        self._look_up()

    def _lay_out(self) -> None:
        self.sites.setHeaderLabels([self.tr("Site"), self.tr("Its town"), self.tr("Placed at"), self.tr("Sure")])
        self.sites.setRootIsDecorated(False)
        self.sites.setUniformRowHeights(True)
        self.sites.header().setStretchLastSection(False)
        self.sites.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.sites.header().setSectionResizeMode(SURE, QHeaderView.ResizeMode.ResizeToContents)
        self.sites.setAccessibleName(self.tr("Sites without coordinates"))
        self.choices.setAccessibleName(self.tr("Towns that it may be"))
        self.choices.setFixedHeight(self.fontMetrics().height() * 6)
        self.choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.other.setAccessibleName(self.other.placeholderText())
        label = Label(self.tr("&Country, where a site names none:"))
        label.setBuddy(self.country)
        note = self.tr("Sites in the same town are set {0} km apart. Drag their pins later, if you know better.")
        head, answers, middle, foot = (QHBoxLayout() for _ in range(4))
        head.addWidget(label)
        head.addWidget(self.country, 1)
        for widget in (self.other, self.take, self.skip):
            answers.addWidget(widget)
        left = QVBoxLayout()
        left.addLayout(head)
        for part in (self.sites, self.question, self.choices):
            left.addWidget(part)
        left.addLayout(answers)
        middle.addLayout(left, 3)
        middle.addWidget(self.map, 2)
        foot.addWidget(Label(note.format(number(SAME_TOWN_KM)), quiet=True, wrap=True), 1)
        foot.addWidget(self.take_all)
        foot.addWidget(self.buttons)
        layout = QVBoxLayout(self)
        layout.addWidget(self.summary)
        layout.addLayout(middle, 1)
        layout.addLayout(foot)
        for button in (self.take, self.skip, self.take_all):
            button.setAutoDefault(False)
        room = self.screen().availableSize()
        self.resize(min(1120, room.width() - 30), min(620, room.height() - 60))

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def current(self) -> Match | None:
        item = self.sites.currentItem()
        return self.matches[self.sites.indexOfTopLevelItem(item)] if item else None

    def _look_up(self) -> None:
        if self._task:
            self._task.abandon()
        tables, country = self.tables, self.country.currentData()
        self._task = Task(self, lambda _: match_sites(tables, country), self._take_matches)
        self._task.start()
        self.sites.clear()
        self.matches, self.towns = [], {}
        self._show_state()
        self._ask()

    def _take_matches(self, matches: list[Match]) -> None:
        self._task, self.matches = None, sorted(matches, key=lambda found: found.is_sure)
        for found in self.matches:
            site = found.site
            says = ", ".join(filter(None, (site.town, site.postcode, site.country)))
            item = QTreeWidgetItem(self.sites, [site.title, says])
            item.setToolTip(SITE, tooltip(f"{site.title}\n{site.address}".strip()))
            item.setToolTip(SAYS, tooltip(says))
        self._show_state()
        self._go_on()

    def _open_questions(self) -> list[int]:
        return [at for at, found in enumerate(self.matches) if not (found.is_sure or found.site.row in self._answers)]

    def _show_state(self) -> None:
        answered = chosen_towns(self.matches) | self._answers
        self.towns = {row: town for row, town in answered.items() if town and not self.busy}
        for at, found in enumerate(self.matches):
            item, town = self.sites.topLevelItem(at), self.towns.get(found.site.row)
            assert item is not None
            is_answered = found.site.row in self._answers
            unsettled = self.tr("{0}?").format(found.town.name) if found.town else self.tr("not found")
            item.setText(FOUND, str(town) if town else self.tr("left off") if is_answered else unsettled)
            item.setToolTip(FOUND, tooltip(str(town or "")))
            sure = percent(min(found.choices[0].confidence, 0.99)) if found.choices else ""
            item.setText(SURE, self.tr("your choice") if is_answered else sure)
            item.setIcon(SITE, theme.icon("ok" if town else "note" if is_answered else "warning"))
        asked = self._open_questions()
        text = self.tr("Found: {0} of {1}.").format(number(len(self.towns)), number(len(self.matches)))
        if self.busy:
            self.summary.say(self.tr("Looking up the towns…"), "note")
        elif asked:
            more = counted(len(asked), self.tr("1 site needs your answer"), self.tr("{} sites need your answer"))
            self.summary.say(self.tr("{0} {1}, or will stay off the map.").format(text, more))
        else:
            self.summary.say(text if self.matches else self.tr("Every site has coordinates already."), "ok")
        self.take_all.setVisible(any(self.matches[at].town for at in asked))
        self.place_button.setText(counted(len(self.towns), self.tr("Place 1 Site"), self.tr("Place {} Sites")))
        self.place_button.setEnabled(bool(self.towns) or (self.may_place_none and not self.busy))

    def _go_on(self) -> None:
        asked = self._open_questions()
        if (item := self.sites.topLevelItem(asked[0] if asked else 0)) and (asked or not self.current):
            self.sites.setCurrentItem(item)
        self._ask()
        (self.choices if asked and self._offered else self.other if asked else self.place_button).setFocus()

    def _ask(self) -> None:
        found = self.current
        self.other.clear()
        self._offer(found.choices if found else (), f"{found.site.title}. {found.doubt.value}" if found else "")

    def _offer(self, choices: tuple[Choice, ...], question: str) -> None:
        self._offered, found = choices, self.current
        self.question.setText(question)
        self.choices.clear()
        for rank, choice in enumerate(choices, 1):
            people = self.tr("{0} people").format(number(choice.town.population)) * bool(choice.town.population)
            facts = ", ".join(filter(None, (people, percent(min(choice.confidence, 0.99)))))
            self.choices.addItem(f"{rank}. {choice.town} ({facts})")
        towns, placed = [choice.town for choice in choices], self.towns.get(found.site.row) if found else None
        self.choices.setCurrentRow(towns.index(placed) if placed in towns else 0)
        self.take.setEnabled(bool(choices))
        for widget in (self.skip, self.other):
            widget.setEnabled(found is not None)
        points = {row: (town.latitude, town.longitude) for row, town in self.towns.items()}
        sites = [replace(site, point=points.get(site.row, site.point)) for site in self._all_sites]
        offers = [] if placed else [(town.latitude, town.longitude) for town in towns[:MOST_ON_MAP]]
        self.map.set_sites(sites, offers, refit=True)
        self.map.choose(self._all_sites.index(found.site) if found else -1)

    def _search(self) -> None:
        if (found := self.current) and (name := self.other.text().strip()):
            country = found.site.country if gazetteer().country_code(found.site.country) else ""
            site = replace(found.site, town=name, country=country)
            [other] = match([site], [site for site in self.map.sites if site.point], self.country.currentData())
            self._offer(other.choices, f"{name}. {other.doubt.value}")
            (self.choices if other.choices else self.other).setFocus()

    def _take(self) -> None:
        if self._offered:
            self._answer(self._offered[max(self.choices.currentRow(), 0)].town)

    def _answer(self, town: Town | None) -> None:
        """It also answers the open questions of other sites that give the same town, country and postcode area."""

        def said(found: Match) -> tuple[str, ...]:
            return place_key(found.site.town), found.site.country, postcode_area(found.site.postcode)

        if current := self.current:
            others = [self.matches[at] for at in self._open_questions() if current.site.town]
            for found in (current, *(other for other in others if said(other) == said(current))):
                self._answers[found.site.row] = town
            self._show_state()
            self._go_on()

    def _take_all(self) -> None:
        self._answers |= chosen_towns([self.matches[at] for at in self._open_questions()], doubtful_too=True)
        self._show_state()
        self._go_on()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter answers the question in hand. Only elsewhere does it close the dialog."""
        acts = {self.other: self._search, self.choices: self._take}
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (act := acts.get(self.focusWidget())):
            act()
        else:
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        end_tasks(self)
        if result:
            self.tables = place_sites(self.tables, self.towns)
        super().done(result)
