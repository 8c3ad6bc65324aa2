"""Moves the start of the horizon on, taking the plan's first periods as done."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from solver.analysis.book import BookEdit, CheckedBook, refusal
from solver.analysis.gone_goods import GoneGoods
from solver.analysis.pricing import check_plan
from solver.analysis.replanning import replan
from solver.analysis.under_way import add_pickups
from solver.analysis.words import counted, figure, period_name
from solver.plan.audit import audit
from solver.plan.flows import ends, stock_flows
from solver.plan.plan import Plan
from solver.plan.service import orders_of_lines
from solver.plan.sheets import plan_from_sheets, plan_sheets
from solver.scenario.check import build
from solver.scenario.names import label_key, quoted, text_of
from solver.scenario.problems import InputError
from solver.scenario.scenario import Floats, Scenario
from solver.scenario.sent import Record, put_back, rows_of_orders, tidy
from solver.scenario.tables import Cell, Tables
from solver.scenario.tolerances import DUST

DATED_TABLES = ("Routes", "Supply", "Calendar", "Arrivals", "Firm trips", "Firm rounds", "Locks")


@dataclass(frozen=True)
class Rolled:
    tables: Tables
    scenario: Scenario
    plan: Plan  # what is left of the old one
    valid: bool  # only `Window rule = paper` can make it fail the audit; it is then a start for a replan
    text: str

    def valid_plan(self) -> Plan:
        return self.plan if self.valid else replan(self.tables, plan_sheets(self.scenario, self.plan)).plan


def roll_forward(tables: Tables, plan: Plan, periods: int = 1, keep_length: bool = False) -> Rolled:
    """The scenario that starts `periods` later, once the plan's dispatches up to then have left."""
    book = CheckedBook(tables)
    if not 1 <= periods < book.scenario.periods + keep_length:
        most = "no more" if keep_length else "fewer"
        length = counted(book.scenario.periods, "period")
        raise refusal(f"The horizon has {length}: roll on by at least 1, and by {most} than that.")
    check_plan(book.scenario, plan)
    return take_as_sent(book, plan, periods, keep_length)


def take_as_sent(book: CheckedBook, plan: Plan, periods: int, keep_length: bool) -> Rolled:
    """Asks nothing of the plan: what has left has left, even if it broke a rule."""
    old, roll = book.scenario, _Roll(book, plan, periods)
    roll.shift_periods(keep_length)
    if not old.unlimited_stock:
        roll.carry_stock()
    roll.carry_goods_on_the_road()
    gone = GoneGoods(roll.draft, plan, periods)
    overdue = roll.strike_off_orders(gone.by_line)
    gone.record()
    gone.release_locks()
    sheets = roll.rest_of_plan()
    rolled = roll.draft.finish()
    if book.setting("Periods") is None and not keep_length:
        rolled = _following_orders(rolled, old.periods - periods)
    scenario = build(rolled)[0]
    rest = plan_from_sheets(scenario, sheets)
    trips = int(plan.dispatches["trips"][plan.dispatches["period"] <= periods].sum())
    text = (
        f"The scenario now starts with {'' if old.start_date else 'what was '}{period_name(old, periods + 1)}. "
        f"Taken as sent: {counted(trips, 'trip')}, with goods of {counted(gone.orders, 'order')}. "
        f"Still owed and overdue: {counted(overdue, 'order')}."
    )
    return Rolled(rolled, scenario, rest, not audit(scenario, rest), text)


def put_orders_back(tables: Tables, orders: Collection[str]) -> Tables:
    """By their numbers: what last left of each is owed again."""
    rows = rows_of_orders(tables, orders)
    if unknown := [order for order in orders if not rows[order]]:
        raise refusal(f"Nothing of the order {quoted(unknown[0])} is recorded as sent, so nothing can be put back.")
    return put_back(tables, set().union(*rows.values()))


def owed_again(tables: Tables, orders: Collection[str]) -> list[str]:
    """What `put_orders_back` returns to Demand, in words. The tables need not be valid, so it goes by their codes."""
    record, rows = Record(tables), set[int]().union(*rows_of_orders(tables, orders).values())
    columns = [record.cells("Sent", column) for column in ("Order", "Retailer", "Product")]
    goods: defaultdict[tuple[str, str], defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for each in record.sendings:
        if each.row in rows:
            order, retailer, product = (text_of(cells[each.row]) for cells in columns)
            goods[order, retailer][product] += each.quantity
    return [
        f"Order {order} for {retailer}: " + ", ".join(f"{figure(units)} {product}" for product, units in lines.items())
        for (order, retailer), lines in goods.items()
    ]


def _following_orders(tables: Tables, periods: int) -> Tables:
    """Periods stays blank if that comes to the same, so that the horizon takes in the orders that are imported next."""
    rows = [row for row in tables["Settings"].rows if label_key(row[0]) != "periods"]
    blank = tables | {"Settings": replace(tables["Settings"], rows=rows, origin=None)}
    with suppress(InputError):
        if build(blank)[0].periods == periods:
            return blank
    return tables


class _Roll:
    def __init__(self, book: CheckedBook, plan: Plan, done: int) -> None:
        self.book, self.old, self.plan, self.done = book, book.scenario, plan, done
        self.draft = BookEdit(book)
        self.where = ends(plan.routes, plan.shipments)
        self.shipped = self.where.leaves <= done

    def new_period(self, period: int) -> Cell:
        return self.old.date_of(period) or period - self.done

    def shift_periods(self, keep_length: bool) -> None:
        book, draft, old = self.book, self.draft, self.old
        draft.put_setting("Periods", old.periods - self.done * (not keep_length))
        draft.put_setting("Start date", old.date_of(self.done + 1))
        frozen = book.period(book.setting("Frozen until")) or 0
        draft.put_setting("Frozen until", self.new_period(frozen) if frozen > self.done else None)
        for table in (*DATED_TABLES, "Demand"):
            for row, cell in enumerate(book.values(table, "Period")):
                if (period := book.period(cell)) is None:
                    continue
                if period <= self.done and table != "Demand":
                    draft.drop(table, row)
                draft.put(table, row, {"Period": cell if isinstance(cell, date) else period - self.done})
        for table, column in (("Locks", "Due"), ("Sent", "Due"), ("Sent", "Left")):
            for row, cell in enumerate(book.values(table, column)):
                if isinstance(cell, int):
                    draft.put(table, row, {column: cell - self.done})
        # A row that has passed may have been the only one to state its route's Transit.
        keys, transits = book.keys("Routes"), book.values("Routes", "Transit")
        passed = {
            key[:2]: transit
            for key, transit in zip(keys, transits, strict=True)
            if transit is not None and key[2] is not None and key[2] <= self.done
        }
        for row, key in enumerate(keys):
            if key[:2] in passed:
                draft.put("Routes", row, {"Transit": passed[key[:2]]})

    def carry_stock(self) -> None:
        stock = stock_flows(self.old, self.plan.routes, self.plan.shipments)[2][:, :, self.done]
        for (at, product), quantity in np.ndenumerate(stock):
            site = self.old.first_warehouse + at
            if abs(quantity - self.old.opening_stock[site, product]) > DUST:
                self._put_opening_stock(site, product, quantity)

    def carry_goods_on_the_road(self) -> None:
        """Those for a warehouse become Arrivals. Those for a retailer leave Demand, but still need its dock."""
        old, where, goods = self.old, self.where, self.plan.shipments
        coming: defaultdict[tuple[int, int, int], float] = defaultdict(float)
        docking: defaultdict[tuple[int, int], float] = defaultdict(float)
        for at in np.flatnonzero(self.shipped & (where.arrives > self.done)):
            site, period = int(where.destination[at]), int(where.arrives[at])
            if site < old.first_retailer and not old.unlimited_stock:
                coming[site, int(goods["product"][at]), period] += goods["quantity"][at]
            elif np.isfinite(old.receiving[site, period]):
                docking[site, period] += goods["quantity"][at]
        for (site, product, period), quantity in coming.items():
            cells = {"Warehouse": old.sites[site], "Product": old.products[product], "Period": self.new_period(period)}
            self.draft.put("Arrivals", None, cells | {"Quantity": tidy(quantity)})
        for (site, period), quantity in docking.items():
            cells = {"Site": old.sites[site], "Period": self.new_period(period)}
            cells["Receiving capacity"] = tidy(old.receiving[site, period] - quantity)
            self.draft.put("Calendar", self.book.row("Calendar", site, period), cells)

    def strike_off_orders(self, shipped: Floats) -> int:
        """`shipped` is by order line. Gives the number of orders that are now overdue."""
        lines = zip(self.old.order_lines.tolist(), shipped.tolist(), orders_of_lines(self.old)[1].tolist(), strict=True)
        used_stock: defaultdict[tuple[int, int], float] = defaultdict(float)
        overdue = set()
        for (retailer, product, due, quantity, covered, row), gone, order in lines:
            left = quantity - gone
            if due <= self.done and covered:
                left -= covered
                used_stock[retailer, product] += covered
            if left <= DUST:
                self.draft.drop("Demand", row)
            elif left < quantity:
                self.draft.put("Demand", row, {"Quantity": tidy(left)})
            if left > DUST and due <= self.done:
                overdue.add(order)
        for (retailer, product), used in used_stock.items():
            row = self.book.ruling_row("Policies", "Opening stock", retailer, product)
            self._put_opening_stock(retailer, product, (self.book.number("Policies", row, "Opening stock") or 0) - used)
        return len(overdue)

    def rest_of_plan(self) -> dict[str, pd.DataFrame]:
        sheets = plan_sheets(self.old, self.plan, details=False)
        del sheets["Summary"]
        pickups = pd.DataFrame(add_pickups(self.draft, self.plan, self.done), dtype=object)
        for name in sheets.keys() - {"Planned routes"}:
            frame = sheets[name]
            rest = frame if name == "Unmet" else frame[frame["Period"] > self.done]
            sheets[name] = rest = rest.assign(Period=rest["Period"] - self.done)
            if len(pickups) and name != "Unmet":
                more = pickups.drop_duplicates("Route") if name == "Trips" else pickups
                sheets[name] = pd.concat([rest.astype(object), more])
        return sheets

    def _put_opening_stock(self, site: int, product: int, quantity: float) -> None:
        cells = {"Site": self.old.sites[site], "Product": self.old.products[product], "Opening stock": tidy(quantity)}
        self.draft.put("Policies", self.book.row("Policies", site, product), cells)
