"""When each site is open, and its limits period by period: Sites, with Calendar laid over it."""

import numpy as np

from solver.scenario.network import Sites, for_site_types
from solver.scenario.overlay import within_horizon
from solver.scenario.rows import Rows
from solver.scenario.scenario import Flags, Floats
from solver.scenario.settings import Settings


class Calendar:
    def __init__(self, rows: Rows, settings: Settings, sites: Sites) -> None:
        self.rows, self.sites, self.start = rows, sites, settings.start_date
        self.site, self.period = rows.references("Site", sites.names), settings.periods_of(rows)
        self.sound = rows.unique({"Site": self.site, "Period": self.period})
        self.closed = rows.choices("Closed")
        self.storage = for_site_types(rows, "Storage capacity", sites.kinds_of(self.site))
        self.receiving = for_site_types(rows, "Receiving capacity", sites.kinds_of(self.site))

    def arrays(self, periods: int) -> tuple[Flags, Floats, Floats]:
        """By site and period: closed, storage capacity and receiving capacity."""
        kept = within_horizon(self.rows, self.sound, self.period, periods)
        weekday = (np.arange(periods + 1) - 1 + (self.start.weekday() if self.start else 0)) % 7
        closed = np.ascontiguousarray(self.sites.closed_weekdays[:, weekday])
        closed[:, 0] = False
        stated = kept & (self.closed >= 0)
        closed[self.site[stated], self.period[stated]] = self.closed[stated] == 1

        def by_period(usual: Floats, special: Floats) -> Floats:
            result, stated = np.repeat(usual[:, None], periods + 1, axis=1), kept & ~np.isnan(special)
            result[self.site[stated], self.period[stated]] = special[stated]
            return result

        return closed, by_period(self.sites.storage, self.storage), by_period(self.sites.receiving, self.receiving)
