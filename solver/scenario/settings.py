"""The Settings sheet, checked and with its defaults filled in."""

import math
from datetime import date

import numpy as np

from solver.scenario import limits
from solver.scenario.cells import why_unusable
from solver.scenario.dates import is_plausible
from solver.scenario.names import did_you_mean, nearest, quoted
from solver.scenario.problems import Problem
from solver.scenario.rows import BLANK, FAULTY, Rows
from solver.scenario.scenario import Ints
from solver.scenario.schema import FORMAT_VERSION, SETTINGS, settings_of
from solver.scenario.spelling import Spelling, Typed
from solver.scenario.tables import Table
from solver.scenario.versions import OWN

DELIVERY_TERMS = {"Early window": 0, "Late window": 0, "Early penalty": 0, "Late penalty": 0, "Unmet penalty": math.inf}


class Settings:
    def __init__(self, table: Table, spelling: Spelling, problems: list[Problem], version: int) -> None:
        self.version = version
        self._cells = {
            name: Rows(table, {name: spelling.settings.get(name) or Typed(table, "Value", setting, [None])}, problems)
            for name, setting in SETTINGS.items()
        }
        _check_names(Rows(table, {"Setting": spelling.columns["Settings", "Setting"]}, problems), version)
        if (stated := self._number("Format version", 1)) > FORMAT_VERSION:
            message = f"This workbook has format version {stated:.0f}, and this Freightplan reads up to version "
            self.report("Format version", f"{message}{FORMAT_VERSION}. Install a newer Freightplan.")
        self.name = self._cells["Name"].texts("Name")[0]
        self.currency = self._cells["Currency"].texts("Currency")[0]
        self.whole_units = self._choice("Whole units") != 0
        self.pooled = self._choice("Loading") == 1
        self.paper_windows = self._choice("Window rule") == 1
        self.whole_orders = self._choice("Whole orders") == 1
        self.unlimited_stock = self._choice("Unlimited stock") == 1
        self.road_factor = self._number("Road factor", 1.3)
        self.stop_minutes = self._number("Stop minutes", 0)
        self.outside_penalty = self._number("Outside window penalty", math.inf)
        self.safety_penalty = self._number("Safety penalty", math.inf)
        self.terms = {name: self._number(name, default) for name, default in DELIVERY_TERMS.items()}
        self.period_days = int(self._number("Period days", 1))
        if self.period_days > 366:
            self.report("Period days", "Period days is above the limit of 366.")
        self.periods = int(self._number("Periods", 0))  # 0: it follows from Demand
        if self.periods > limits.PERIODS:
            self.report("Periods", f"Periods is above the limit of {limits.PERIODS:,}. Use longer periods.")
        start = spelling.setting("Start date")
        self.start_date = start if isinstance(start, date) and is_plausible(start) else None
        self.start_is_faulty = start is not None and self.start_date is None
        if self.start_is_faulty:
            self.report("Start date", why_unusable(SETTINGS["Start date"], start))

    def report(self, name: str, message: str) -> None:
        self._cells[name].report([0], name, message)

    def _number(self, name: str, default: float) -> float:
        value = float(self._cells[name].numbers(name)[0])
        return default if math.isnan(value) else value

    def _choice(self, name: str) -> int:
        return int(self._cells[name].choices(name)[0])

    def guess_start(self, demand: Rows) -> None:
        if self.start_date or self.start_is_faulty:
            return
        cells = demand.cells("Period")
        self.start_date = min((day for day in set(cells) if isinstance(day, date) and is_plausible(day)), default=None)
        if self.start_date:
            message = f"Settings has no Start date, so period 1 starts on this earliest date, {self.start_date}."
            demand.warn([cells.index(self.start_date)], "Period", f"{message} Give one if goods may leave before it.")

    def periods_of(self, rows: Rows, name: str = "Period") -> Ints:
        return rows.periods(name, self.start_date, self.period_days, self.start_is_faulty)

    def frozen_until(self) -> int:
        return max(0, int(self.periods_of(self._cells["Frozen until"], "Frozen until")[0]))


def _check_names(rows: Rows, version: int) -> None:
    names, order, known = rows.cells("Setting"), list(SETTINGS), settings_of(version)
    codes = np.array(
        [order.index(str(name)) if name in SETTINGS else FAULTY if name else BLANK for name in names], np.int64
    )
    rows.unique({"Setting": codes})
    values = rows.table.values("Value")
    unnamed = [row for row, name in enumerate(names) if name is None and values[row] not in (None, "")]
    rows.report(unnamed, "Setting", "Setting is blank. Name the setting that this value is for, or delete the row.")
    for row in np.flatnonzero(codes == FAULTY)[:100].tolist():
        if str(names[row]).endswith(OWN):
            continue
        # Skipping a misspelt setting would plan with its default, which is not what was asked for.
        misspelt = values[row] is not None and nearest(names[row], known, 0.8) is not None
        advice = did_you_mean(names[row], known) if misspelt else f" It is skipped.{did_you_mean(names[row], known)}"
        rows.report([row], "Setting", f"{quoted(names[row])} is not a setting.{advice}", misspelt)
