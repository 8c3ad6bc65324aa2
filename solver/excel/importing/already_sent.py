"""Holds an export of orders against the record of what has left, so that nothing is sent twice.

A line that is listed as before loses what was sent. One that has fallen by just that much is taken as it is. Whatever
else has happened to it, only the planner can tell whether the export knows of the delivery.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from math import isclose

from solver.excel.importing.matching import ADD, UPDATE, Doubt, Matching
from solver.scenario.digits import count
from solver.scenario.names import name_key, text_of
from solver.scenario.sent import BOOKED, PUT_BACK, SENT, Line, Record, Sending, tidy
from solver.scenario.tables import Cell, Table, Tables

ALL = "all"  # in place of an order, in Matching.takes_off


@dataclass
class Netted:
    demand: Table
    sent: Table
    kept: list[int] = field(default_factory=list)  # for each row of `demand` that was given, which it was
    taken_off: float = 0
    doubts: list[Doubt] = field(default_factory=list)


def less_what_has_left(tables: Tables, demand: Table, exported: set[int], matching: Matching) -> Netted:
    """`tables` are as before the import, `demand` is as the export alone would leave it, with its `exported` rows."""
    return _Netting(tables, demand, exported, matching).result()


class _Netting:
    def __init__(self, tables: Tables, demand: Table, exported: set[int], matching: Matching) -> None:
        self.old_demand, self.demand, self.matching = tables["Demand"], demand, matching
        self.sent = replace(tables["Sent"].copy(), origin=None)
        self.before, self.after = Record(tables), Record(tables | {"Demand": demand})
        self.owed = self.before.owed()
        self.rows: dict[Line, list[int]] = defaultdict(list)
        for row in sorted(exported):
            self.rows[self.after.lines[row]].append(row)
        self.staying = {line for row, line in enumerate(self.after.lines) if row not in exported}
        self.sendings: dict[Line, list[Sending]] = defaultdict(list)
        for each in self.before.sendings:
            self.sendings[each.line].append(each)
        self.new_dates: dict[tuple[str, ...], list[Line]] = defaultdict(list)
        for line in self.rows:
            if line.order and line not in self.sendings and line not in self.owed:
                self.new_dates[line[:3]].append(line)
        self.quantities = dict[int, float]()
        self.restored: list[tuple[Line, float]] = []
        self.questions: dict[str, list[str]] = defaultdict(list)
        self.taken_off = 0.0

    def result(self) -> Netted:
        is_whole = self.matching.mode != ADD and (self.matching.whole_book or self.matching.mode != UPDATE)
        for line, sendings in self.sendings.items():
            is_live = line in self.owed or any(each.state == SENT for each in sendings)
            moved = self.new_dates.get(line[:3]) if line not in self.rows and is_live else None
            listed_as = moved.pop(0) if moved else line
            if listed_as in self.rows or (line not in self.staying and (is_whole or line in self.owed)):
                self._net(line, listed_as, sendings)
        at, netted = self.demand.columns.index("Quantity"), Netted(replace(self.demand, rows=[]), self.sent)
        for row, cells in enumerate(self.demand.rows):
            if row in self.quantities:
                cells = [*cells[:at], tidy(self.quantities[row]), *cells[at + 1 :]]
            if row not in self.quantities or cells[at]:
                netted.demand.rows.append(cells)
                netted.kept.append(row)
        old_rows = dict(zip(self.before.lines, self.old_demand.rows, strict=True))
        netted.demand.rows += [
            [*old_rows[line][:at], tidy(units), *old_rows[line][at + 1 :]] for line, units in self.restored
        ]
        netted.taken_off, netted.doubts = tidy(self.taken_off), list(map(self._doubt, self.questions))
        return netted

    def _net(self, line: Line, listed_as: Line, sendings: list[Sending]) -> None:
        rows = self.rows.get(listed_as, [])
        listed, owed = sum(self.after.quantities[row] for row in rows), self.owed.get(line, 0)
        unbooked = [each for each in sendings if each.state == SENT]
        if not unbooked and line.order and not isclose(listed, owed):
            # Goods that the export had dropped are there again: a repeat delivery, or an old file.
            booked = [each for each in sendings if each.state == BOOKED]
            unbooked = next((booked[at:] for at, each in enumerate(booked) if isclose(each.listed, listed)), [])
        gone = sum(each.quantity for each in unbooked)
        takes_off = bool(unbooked and listed) and self._takes_off(unbooked, listed, listed_as)
        for each in unbooked:
            self._note(each, State=SENT if takes_off else BOOKED, **{"Listed": tidy(listed)} if takes_off else {})
        for each in sendings if listed_as != line else ():
            self._note(each, Due=self.after.cells("Demand", "Period")[rows[0]])
        left = max(listed - gone, 0) if takes_off else listed
        self.taken_off += listed - left
        # The firm's system may never hear that a delivery failed.
        back = sum(each.quantity for each in sendings if each.state == PUT_BACK)
        left = owed if isclose(left + back, owed) else max(left, min(owed, back))
        if not rows and left:
            self.restored.append((line, left))
        for row in rows if not isclose(left, listed) else ():
            self.quantities[row] = left if row == rows[-1] else min(left, self.after.quantities[row])
            left -= self.quantities[row]

    def _takes_off(self, unbooked: list[Sending], listed: float, line: Line) -> bool:
        last, gone = unbooked[-1], sum(each.quantity for each in unbooked)
        if last.state == SENT and isclose(listed + gone, last.listed):
            return False
        if last.state == SENT and isclose(listed, last.listed) and line == last.line:
            return True
        retailer, product, order, due, left = (
            text_of(self.before.cells("Sent", column)[last.row])
            for column in ("Retailer", "Product", "Order", "Due", "Left")
        )
        name, answers = order or f"{retailer} {due}", self.matching.takes_off
        if (answer := answers.get(name_key(name), answers.get(ALL))) is not None:
            return answer
        now = f"{tidy(listed):,}" + f", due {text_of(line.due)}" * (line != last.line)
        was = f"had {tidy(last.listed):,}" if last.state == SENT else "had dropped the line"
        self.questions[name].append(f"{tidy(gone):,} of {product} left on {left}; the export {was}, and now has {now}")
        return True

    def _note(self, sending: Sending, **cells: Cell) -> None:
        for column, cell in cells.items():
            self.sent.rows[sending.row][self.sent.columns.index(column)] = cell

    def _doubt(self, order: str) -> Doubt:
        def answer(key: str, takes_off: bool) -> Matching:
            return replace(self.matching, takes_off=self.matching.takes_off | {key: takes_off})

        lines = self.questions[order]
        more = f" The like goes for {count(len(lines) - 2, 'more line')}." * (len(lines) > 2)
        question = (
            f"Order {order} has changed since goods left for it: {'. '.join(lines[:2])}.{more} "
            "Take off what has left, or keep the export's quantities as all still to be sent?"
        )
        answers = {f"Take off {order}": answer(name_key(order), True), f"Keep {order}": answer(name_key(order), False)}
        return Doubt(question, answers | {"Take off all": answer(ALL, True), "Keep all": answer(ALL, False)})
