"""The time limit in the toolbar, and the solver's other settings under Advanced."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGroupBox,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gui.editors.amount_box import AmountBox
from gui.widgets import Label
from solver.search.options import DEFAULT_SECONDS, METHODS, Options, PaperSettings

LONGEST_SECONDS = 86_400


class TimeLimit(QSpinBox):
    def __init__(self) -> None:
        super().__init__(minimum=1, maximum=LONGEST_SECONDS, value=round(DEFAULT_SECONDS), singleStep=5)
        self.setSuffix(self.tr(" s"))
        self.setAccessibleName(self.tr("Time limit in seconds"))
        self.setToolTip(self.tr("The longest that the search may take. You can stop it sooner, and keep its plan."))


class AdvancedDialog(QDialog):
    def __init__(self, parent: QWidget, options: Options) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Advanced Solver Settings"))
        self._options = options
        self.method = QComboBox()
        titles = {
            "auto": self.tr("Automatic (recommended)"),
            "paper": self.tr("The paper's memetic algorithm"),
            "genetic": self.tr("The paper's genetic algorithm"),
            "exact": self.tr("Exact (small scenarios only)"),
        }
        for method in METHODS:
            self.method.addItem(titles[method], method)
        self.seed = QSpinBox(maximum=2**31 - 1)
        self.seed.setToolTip(self.tr("Another seed sends the search another way."))
        self.workers = QSpinBox(maximum=256)
        self.workers.setSpecialValueText(self.tr("One for each core"))
        self.population = QSpinBox(minimum=2, maximum=10_000)
        self.generations = QSpinBox(maximum=1_000_000)
        self.elite = QSpinBox()
        self.crossover, self.mutation = AmountBox(maximum=1), AmountBox(maximum=1)

        general = QFormLayout()
        general.addRow(self.tr("&Method:"), self.method)
        general.addRow(self.tr("&Seed:"), self.seed)
        general.addRow(self.tr("&Workers:"), self.workers)
        self._paper = QGroupBox(self.tr("For the paper's two algorithms"))
        paper = QFormLayout(self._paper)
        paper.addRow(self.tr("&Population:"), self.population)
        paper.addRow(self.tr("&Generations:"), self.generations)
        paper.addRow(self.tr("&Elite:"), self.elite)
        paper.addRow(self.tr("C&rossover rate:"), self.crossover)
        paper.addRow(self.tr("M&utation rate:"), self.mutation)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel | standard.RestoreDefaults)
        layout = QVBoxLayout(self)
        layout.addWidget(Label(self.tr("Everyday planning needs none of these."), quiet=True))
        layout.addLayout(general)
        layout.addWidget(self._paper)
        layout.addWidget(buttons)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        buttons.button(standard.RestoreDefaults).clicked.connect(lambda: self._show(Options()))
        self.population.valueChanged.connect(self.elite.setMaximum)
        self.method.currentIndexChanged.connect(self._follow_method)
        self._show(options)

    def options(self) -> Options:
        paper = PaperSettings(
            population=self.population.value(),
            generations=self.generations.value(),
            elite=self.elite.value(),
            crossover_rate=self.crossover.value(),
            mutation_rate=self.mutation.value(),
        )
        method, workers = self.method.currentData(), self.workers.value() or None
        return replace(self._options, method=method, seed=self.seed.value(), workers=workers, paper=paper)

    def _show(self, options: Options) -> None:
        self.method.setCurrentIndex(METHODS.index(options.method))
        self.seed.setValue(options.seed)
        self.workers.setValue(options.workers or 0)
        self.population.setValue(options.paper.population)
        self.generations.setValue(options.paper.generations)
        self.elite.setMaximum(options.paper.population)
        self.elite.setValue(options.paper.elite)
        self.crossover.setValue(options.paper.crossover_rate)
        self.mutation.setValue(options.paper.mutation_rate)
        self._follow_method()

    def _follow_method(self) -> None:
        self._paper.setEnabled(self.method.currentData() in ("paper", "genetic"))
