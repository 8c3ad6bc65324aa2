"""How an export's columns and rows become a table's, and the questions that a guess leaves open."""

from dataclasses import dataclass, field
from datetime import date

from solver.scenario.schema import SHEETS

IMPORTABLE = tuple(name for name, sheet in SHEETS.items() if name != "Settings" and not sheet.by_product)
ORDER_TABLES = ("Demand", "Arrivals")  # their rows add up
STATUS_TABLES = (*ORDER_TABLES, "Policies")
UPDATE, REPLACE, ADD = MODES = ("update", "replace", "add")


@dataclass(frozen=True)
class Matching:
    """Headers and values are compared as names are: letter case and stray spaces do not count."""

    table: str = "Demand"
    sheet: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # the table's column -> the export's header
    constants: dict[str, str] = field(default_factory=dict)  # the table's column -> one value for every row
    otherwise: dict[str, str] = field(default_factory=dict)  # the table's column -> the header that fills its blanks
    # Quantity is (its column - less) * times / per, each of which is a header.
    less: str = ""
    also_less: str = ""  # counts only beside `less`: what is cancelled, beside what is delivered
    times: str = ""
    per: str = ""
    negative: bool = False  # the export writes orders as negative quantities
    units: dict[str, str] = field(default_factory=dict)  # Weight or Volume -> the header that gives or holds its unit
    # What the export says of the sites and products that it adds: their table's column -> the export's header.
    site_columns: dict[str, str] = field(default_factory=dict)
    product_columns: dict[str, str] = field(default_factory=dict)
    # By header; "" stands for a blank. They differ for a value that is new next week: `skip` takes it, `only` does not.
    skip: dict[str, tuple[str, ...]] = field(default_factory=dict)
    only: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The columns of statuses, with the values taken. A value that is neither here nor in `skip` goes by its words.
    statuses: dict[str, tuple[str, ...]] = field(default_factory=dict)
    skip_series: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by header: how the numbers left out start
    skip_sections: tuple[str, ...] = ()  # the headings whose rows are left out
    harmless: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by header: values that need no question
    accepted_units: tuple[str, ...] = ()  # that may stand side by side without being converted
    date_header: str = ""  # the column that the date filters test; blank for the one matched to Period
    earliest: date | None = None
    latest: date | None = None
    # These two move with the scenario, so they suit a matching that is used every week.
    from_start: bool = False
    to_horizon: bool = False
    mode: str = UPDATE
    whole_book: bool = True  # an update of orders removes those that the export lacks
    add_names: bool = False  # add the sites and products that the rows name
    decimal: str = ""  # "." or ",", for numbers that the file leaves ambiguous
    day_first: bool | None = None  # likewise for dates
    encoding: str = ""  # of a CSV file that does not state one
    # These three are not remembered. What is a question under a guess is a warning under a remembered matching.
    is_guess: bool = field(default=False, compare=False)
    takes_off: dict[str, bool] = field(default_factory=dict, compare=False)  # by order: what has left of it?
    unsure: dict[str, tuple[str, ...]] = field(
        default_factory=dict, compare=False
    )  # column -> headers that could serve

    @property
    def operands(self) -> tuple[str, str, str, str]:
        return self.less, "" if self.less in ("", self.also_less) else self.also_less, self.times, self.per

    @property
    def headers(self) -> list[str]:
        """Those that the export must have."""
        used = (*self.columns.values(), *self.otherwise.values(), *self.operands, *self.units.values())
        filters = (*self.skip, *self.skip_series, *self.only, *self.statuses, self.date_header)
        return [header for header in (*used, *filters) if header]


@dataclass(frozen=True)
class Doubt:
    """What only the planner can settle. To answer, apply the export again with that answer's matching."""

    question: str
    answers: dict[str, Matching]  # by their labels
    cell: str = ""
