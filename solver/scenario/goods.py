"""Where goods come from and who wants them: Supply, Arrivals, Policies and Demand."""

from dataclasses import replace

import numpy as np

from solver.scenario import limits
from solver.scenario.names import text_of
from solver.scenario.network import Products, Sites, for_site_types
from solver.scenario.overlay import overlay, within_horizon
from solver.scenario.rows import BLANK, Rows
from solver.scenario.scenario import ORDER, ORDER_LINE, Flags, Floats, Records, Scenario
from solver.scenario.schema import SHEETS
from solver.scenario.settings import Settings

_ORDER_KEY = ("retailer", "product", "due")
_LONG_GAP = 60  # periods without an order


class Supply:
    def __init__(self, rows: Rows, settings: Settings, sites: Sites, products: Products) -> None:
        self.rows = rows
        self.factory, self.product = rows.references("Factory", sites.names), rows.references("Product", products.names)
        self.period = settings.periods_of(rows)
        self.sound = rows.unique({"Factory": self.factory, "Product": self.product, "Period": self.period})
        self.capacity, self.price = rows.numbers("Capacity"), rows.numbers("Unit cost")

    def arrays(self, factories: int, products: int, periods: int) -> tuple[Floats, Floats]:
        """Capacity and price by factory, product and period."""
        kept = within_horizon(self.rows, self.sound, self.period, periods)
        shape, at, period = (
            (factories, products, periods + 1),
            (self.factory[kept], self.product[kept]),
            self.period[kept],
        )
        offered = overlay(shape, at, period, np.ones(len(period)), 0) > 0
        offered[:, :, 0] = False
        capacity = np.where(offered, overlay(shape, at, period, self.capacity[kept], np.inf), 0)
        return capacity, overlay(shape, at, period, self.price[kept], 0)


class Policies:
    def __init__(self, rows: Rows, settings: Settings, sites: Sites, products: Products) -> None:
        self.site, self.product = rows.references("Site", sites.names), rows.references("Product", products.names)
        self.sound = rows.unique({"Site": self.site, "Product": self.product})
        self.defaults, self.shape = settings.terms, (len(sites.row), len(products.row))
        self.values = {
            column.name: for_site_types(rows, column.name, sites.kinds_of(self.site), settings.whole_units)
            for column in SHEETS["Policies"].columns[2:]
        }

    def array(self, name: str) -> Floats:
        """One column by site and product."""
        kept = self.sound
        return overlay(
            self.shape, (self.site[kept],), self.product[kept], self.values[name][kept], self.defaults.get(name, 0)
        )


class Quantities:
    """Demand or Arrivals: quantities by site, product and period, in rows that add up."""

    def __init__(self, rows: Rows, site_column: str, settings: Settings, sites: Sites, products: Products) -> None:
        self.rows = rows
        self.site, self.product = rows.references(site_column, sites.names), rows.references("Product", products.names)
        self.period, self.quantity = settings.periods_of(rows), rows.numbers("Quantity", settings.whole_units)
        self.sound = (self.site >= 0) & (self.product >= 0) & (self.period > BLANK) & (self.quantity > 0)


class Arrivals(Quantities):
    def array(self, sites: int, products: int, periods: int) -> Floats:
        kept = within_horizon(self.rows, self.sound, self.period, periods)
        arrivals = np.zeros((sites, products, periods + 1))
        np.add.at(arrivals, (self.site[kept], self.product[kept], self.period[kept]), self.quantity[kept])
        return arrivals


class Demand(Quantities):
    def __init__(self, rows: Rows, settings: Settings, sites: Sites, products: Products) -> None:
        super().__init__(rows, "Retailer", settings, sites, products)
        self.unmet = rows.numbers("Unmet penalty")

    def check_periods(self, stated: int) -> None:
        rows, period, cells = self.rows, self.period, self.rows.cells("Period")
        due = (period > BLANK) & (self.quantity != 0)

        def when(row: int) -> str:
            return (
                f"Period {period[row]}"
                if cells[row] == period[row]
                else f"{text_of(cells[row])} (period {period[row]})"
            )

        last = stated or limits.PERIODS
        end = f"the horizon, which ends with period {last}. Raise Periods in Settings, or delete the row"
        if not stated:
            end = f"the limit of {last:,} periods. Check it and the Start date"
        rows.report(due & (period > last), "Period", lambda row: f"{when(row)} is beyond {end}.")
        ancient = due & (period < -limits.PERIODS)
        rows.report(ancient, "Period", lambda row: f"{when(row)} is over {limits.PERIODS:,} periods overdue. Check it.")
        overdue = due & (period < 1) & ~ancient
        rows.warn(overdue, "Period", lambda row: f"{when(row)} is before the first period, so this order is overdue.")
        self.sound &= (period <= last) & ~ancient
        if not stated:
            advice = "periods after the other orders, and stretches the horizon. Check it, or give Periods in Settings."
            usual = self._last_usual_period()
            strays = self.sound & (period > usual)
            rows.warn(strays, "Period", lambda row: f"{when(row)} is {period[row] - usual:,} {advice}")

    def _last_usual_period(self) -> int:
        """The last before a long gap that only a few rows lie beyond, as a wrong year puts them."""
        due = np.sort(np.maximum(self.period[self.sound], 1))
        gaps = np.flatnonzero(np.diff(due) > np.maximum(_LONG_GAP, due[:-1] - due[:1]))
        gaps = gaps[gaps + 1 >= 0.9 * len(due)]
        return int(due[gaps[0]]) if len(gaps) else limits.PERIODS

    def horizon(self, late_window: Floats) -> int:
        kept = self.sound
        return int(self.period[kept].max(initial=1) + late_window[self.site[kept], self.product[kept]].max(initial=0))

    def orders(self, opening_stock: Floats) -> tuple[Records, Records]:
        """What is left to plan after Opening stock, and the lines that it is made of."""
        rows = np.flatnonzero(self.sound)
        rows = rows[np.lexsort((self.period[rows], self.product[rows], self.site[rows]))]
        lines = np.zeros(len(rows), ORDER_LINE)
        lines["retailer"], lines["product"], lines["due"] = self.site[rows], self.product[rows], self.period[rows]
        lines["quantity"], lines["row"] = self.quantity[rows], rows
        stocked = np.flatnonzero(opening_stock[lines["retailer"], lines["product"]] > 0)
        pair, left, covered = None, 0.0, []
        for retailer, product, _, quantity, _, _ in lines[stocked].tolist():
            if pair != (retailer, product):
                pair, left = (retailer, product), float(opening_stock[retailer, product])
            # 0.3 in stock covers 0.1 and 0.2 with no speck left over on either side.
            covered.append(quantity if left >= quantity * (1 - 1e-12) else left if left > 1e-12 else 0.0)
            left -= covered[-1]
        lines["covered"][stocked] = covered
        new = _starts_order(lines)
        orders = np.zeros(int(new.sum()), ORDER)
        for key in _ORDER_KEY:
            orders[key] = lines[key][new]
        orders["quantity"] = np.bincount(np.cumsum(new) - 1, lines["quantity"] - lines["covered"])
        return orders[orders["quantity"] > 0], lines

    def unmet_penalties(self, usual: Floats, lines: Records) -> Floats:
        """By order: the strictest of its rows' own penalties, where a blank stands for the `usual` one."""
        stated = self.unmet[lines["row"]]
        penalty = np.where(np.isnan(stated), usual[lines["retailer"], lines["product"]], stated)
        new = _starts_order(lines)
        strictest = np.zeros(int(new.sum()))
        np.maximum.at(strictest, np.cumsum(new) - 1, penalty)
        return strictest[np.bincount(np.cumsum(new) - 1, lines["quantity"] - lines["covered"]) > 0]


def _starts_order(lines: Records) -> Flags:
    new = np.ones(len(lines), dtype=bool)
    new[1:] = np.logical_or.reduce([lines[key][1:] != lines[key][:-1] for key in _ORDER_KEY])
    return new


def shelf_opening(opening_stock: Floats, lines: Records, volume: Floats, first_retailer: int, periods: int) -> Floats:
    """[site, period]: the volume of a retailer's Opening stock that orders due in earlier periods have not used."""
    used = np.zeros((len(opening_stock), periods + 2))
    after = np.clip(lines["due"] + 1, 0, periods + 1)
    np.add.at(used, (lines["retailer"], after), lines["covered"] * volume[lines["product"]])
    left = np.maximum((opening_stock @ volume)[:, None] - used.cumsum(axis=1)[:, :-1], 0)
    left[:first_retailer] = 0
    return left


def with_unlimited_stock(scenario: Scenario) -> Scenario:
    """Stock and supply that bind nothing and cost nothing. Arrivals still take their share of the dock."""
    ample = np.ceil(np.bincount(scenario.orders["product"], scenario.orders["quantity"], len(scenario.products)))
    none, supply = np.zeros_like(scenario.opening_stock), np.full_like(scenario.supply, np.inf)
    opening, supply[:, :, 0] = none.copy(), 0
    opening[scenario.first_warehouse :] = ample
    return replace(
        scenario,
        supply=supply,
        price=np.zeros_like(scenario.price),
        opening_stock=opening,
        holding_cost=none,
        safety_stock=none,
        closing_stock=none,
        arrivals=np.zeros_like(scenario.arrivals),
        storage=np.full_like(scenario.storage, np.inf),
        receiving=scenario.dock,
    )
