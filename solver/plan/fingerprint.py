"""A digest of a scenario, by which a saved plan knows the data that its bound was proven for."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from solver.scenario.scenario import Scenario

# Plans saved under format 1 carry a digest of just these, in this order.
_FORMAT_1 = """periods start_date period_days whole_units pooled paper_windows outside_penalty safety_penalty products
size sites first_warehouse first_retailer closed storage receiving vehicles capacity fleet services runs trip_cost
unit_cost max_trips firm_trips supply price opening_stock holding_cost safety_stock closing_stock arrivals early_window
late_window early_penalty late_penalty policy_unmet orders""".split()  # noqa: SIM905
_CHANGE_NO_PLAN = {"name", "currency", "coordinates", "order_lines", "order_labels", "site_details", "descriptions"}
_PLACES_IN_SHEETS = {"row", "rows"}


def fingerprint(scenario: Scenario) -> str:
    """Differs between scenarios that may have different optima."""
    names = _FORMAT_1
    if scenario.version > 1 or len(scenario.locks):
        unused = _CHANGE_NO_PLAN | (set() if scenario.rounds else {"roads"})
        names = [field.name for field in fields(scenario) if field.name not in unused]
    digest = hashlib.sha256()
    for name in names:
        if name == "services" and names is _FORMAT_1:
            digest.update(_as_format_1(scenario).encode())
        else:
            for part in _parts(getattr(scenario, name)):
                digest.update(part)
    return f"sha-{digest.hexdigest()[:16]}"


def _as_format_1(scenario: Scenario) -> str:
    texts = [
        f"Service(route={each.route!r}, vehicle={each.vehicle!r}, stops={each.stops!r}, offsets={each.offsets!r})"
        for each in scenario.services
    ]
    return f"({', '.join(texts)}{',' * (len(texts) == 1)})"


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        kept = [name for name in value.dtype.names or () if name not in _PLACES_IN_SHEETS]
        whole = len(kept) == len(value.dtype.names or ())
        yield from [value.tobytes()] if whole else (value[name].tobytes() for name in kept)
    elif is_dataclass(value):
        for field in fields(value):
            if field.name not in _PLACES_IN_SHEETS:
                yield from _parts(getattr(value, field.name))
    elif isinstance(value, tuple) and value and is_dataclass(value[0]):
        for each in value:
            yield from _parts(each)
    else:
        yield repr(value).encode()
