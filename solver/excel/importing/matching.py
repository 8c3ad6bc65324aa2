"""How an export's columns and rows become a table's."""

from dataclasses import dataclass, field
from datetime import date


@dataclass(frozen=True)
class Matching:
    """Headers and values are compared as names are: letter case and stray spaces do not count."""

    table: str = "Demand"
    sheet: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # the table's column -> the export's header
    constants: dict[str, str] = field(default_factory=dict)  # the table's column -> one value for every row
    # By header; "" stands for a blank. They differ for a value that is new next week: `skip` takes it, `only` does not.
    skip: dict[str, tuple[str, ...]] = field(default_factory=dict)
    only: dict[str, tuple[str, ...]] = field(default_factory=dict)
    date_header: str = ""  # the column that the date filters test; blank for the one matched to Period
    earliest: date | None = None
    latest: date | None = None
    # These two move with the scenario, so they suit a matching that is used every week.
    from_start: bool = False
    to_horizon: bool = False
    replace: bool = True  # else append
    add_names: bool = False  # add the sites and products that the rows name
    decimal: str = ""  # "." or ",", for numbers that the file leaves ambiguous
    day_first: bool | None = None  # likewise for dates
    encoding: str = ""  # of a CSV file that does not state one

    @property
    def headers(self) -> list[str]:
        """Those that the export must have."""
        return [header for header in (*self.columns.values(), *self.skip, *self.only, self.date_header) if header]
