"""The scenarios that the benchmarks take by default. They lie beside the checkout, and are no part of it."""

from pathlib import Path

CASES = Path(__file__).parents[3] / "shared/cases/regional"
THIRTY_SHOPS = CASES / "10-3-3-30-12.xlsx"
EIGHTY_SHOPS = CASES / "20-4-5-80-14.xlsx"
LARGEST_CASE = CASES / "40-5-8-200-28.xlsx"
