"""The words with which a saved workbook explains itself, taken from the schema."""

from solver.scenario.schema import Column, Kind

GUIDE = "Guide"
TITLE = "Freightplan scenario"
REQUIRED_COLOUR, OPTIONAL_COLOUR, OWN_COLOUR = "#1F4E79", "#DDEBF7", "#EDEDED"

_WHAT_TO_FILL = {
    1: "Then fill in Routes, Supply and Demand. The rest is optional.",
    2: "Then fill in Demand; Routes, Rounds or Rates, or several of them; and Supply, unless Unlimited stock is yes. "
    "The rest is optional.",
}
_RULES = (
    "Dark headers are required. A blank limit means no limit, a blank cost means 0, and 0 means 0.",
    "Periods count from 1. With a Start date in Settings, any Period cell may hold a date.",
    "In Routes and Supply, a row without a Period holds in every period; in Policies, a row without a Product holds "
    "for every product. A row with one replaces the cells that it fills.",
    "Columns that you add to the right are kept as notes.",
)


def introduction(version: int) -> tuple[str, ...]:
    return (
        f"Format version {version}. Each sheet is one table. Freightplan writes this guide afresh at every save.",
        "Fill in Products, Sites and Vehicles first: the other sheets offer their names in drop-downs. "
        + _WHAT_TO_FILL[version],
        *_RULES,
    )


def allowed(column: Column) -> str:
    """The unit or the choices."""
    if column.kind is Kind.YES_NO:
        return "yes, no"
    return ", ".join(column.choices) if 0 < len(column.choices) < 6 else column.unit


def if_blank(column: Column) -> str:
    return "required" if column.required else column.blank


def header_note(column: Column) -> str:
    lines = [f"{column.meaning}."]
    if allowed(column):
        lines.append(f"{'Unit' if column.unit else 'One of'}: {allowed(column)}.")
    if if_blank(column):
        lines.append("Required." if column.required else f"If blank: {column.blank}.")
    return "\n".join(lines)
