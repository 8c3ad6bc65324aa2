"""Writes the tables of docs/format.md from the schema: `python -m tests.scenario.format_page`."""

import re
from pathlib import Path

from solver.excel.guide import allowed
from solver.scenario import limits
from solver.scenario.schema import SETTINGS, SHEETS

PAGE = Path(__file__).parents[2] / "docs/format.md"


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def columns_table(word, columns):
    rows = [
        [f"**{c.name}**" if c.required else c.name + " ²" * (c.since > 1), c.meaning, allowed(c), c.blank]
        for c in columns
    ]
    return table([word, "Meaning", "Unit or choices", "If blank"], rows)


def sheet_section(sheet):
    title = f"### {sheet.name}" if sheet.required else f"### {sheet.name} (optional)"
    title += " ²" * (sheet.since > 1)
    if sheet.name == "Settings":
        text = (
            f"{sheet.purpose} It has the columns **Setting** and **Value**, and a row for each setting that you give."
        )
        return f"{title}\n\n{text}\n\n{columns_table('Setting', SETTINGS.values())}"
    key = " and ".join(filter(None, [", ".join(sheet.key[:-1]), sheet.key[-1]]))
    rule = f"Rows with the same {key} add up." if sheet.adds_up else f"No two rows may have the same {key}."
    return f"{title}\n\n{sheet.purpose} {rule}\n\n{columns_table('Column', sheet.columns)}"


def limits_table():
    rows = {
        "A file, or the CSV files of a folder": f"{limits.FILE_BYTES // 10**6} MB",
        "A workbook, unpacked": f"{limits.UNPACKED_BYTES // 10**6} MB",
        "Sheets": f"{limits.SHEETS:,}",
        "Cells in the sheets that are read, with the gaps between a row's filled cells": f"{limits.CELLS:,}",
        "Rows and columns of a sheet": f"{limits.ROWS:,} and {limits.COLUMNS:,}",
        "Characters in one cell, and in all": f"{limits.TEXT_LENGTH:,} and {limits.ALL_TEXT:,}",
        "A quantity, cost or capacity": f"{SHEETS['Demand'].column('Quantity').maximum:,.0f}",
        "Periods": f"{limits.PERIODS:,}",
        "Stops of a listed route": f"{limits.STOPS}",
        "Retailers and bases, if there are Rounds; and so the stops of a round": f"{limits.ROUND_SITES:,}",
        **{f"Rows of {name}": f"{most:,}" for name, most in limits.TABLE_ROWS.items()},
        "Stops in all the rows of Firm rounds": f"{limits.FIRM_STOPS:,}",
        "Pairs of sites that Rates covers, counted for each Vehicle, From and To": f"{limits.LANES:,}",
        "Vehicles × sites, and vehicles × products": f"{limits.VEHICLE_PAIRS:,}",
        "Sites × products": f"{limits.SITE_PRODUCTS:,}",
        "Sites × products × periods": f"{limits.SITE_PRODUCT_PERIODS:,}",
        "Routes with their vehicles × periods": f"{limits.SERVICE_PERIODS:,}",
        "Pairs of stops on all routes with their vehicles × periods": f"{limits.RIDES:,}",
    }
    return table(["What", "At most"], rows.items())


def brought_up_to_date(page):
    blocks = {"sheets": "\n\n".join(map(sheet_section, SHEETS.values())), "limits": limits_table()}
    pattern = r"(<!-- (\w+): written by [^>]* -->).*?(<!-- end -->)"
    page, count = re.subn(
        pattern, lambda match: f"{match[1]}\n\n{blocks[match[2]]}\n\n{match[3]}", page, flags=re.DOTALL
    )
    assert count == len(blocks)
    return page


if __name__ == "__main__":
    PAGE.write_text(brought_up_to_date(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
