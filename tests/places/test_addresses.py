from types import SimpleNamespace

import numpy as np
import pytest

from solver.places.addresses import address_line

NO_PIN = np.nan, np.nan


@pytest.mark.parametrize(
    ("town", "postcode", "country", "pin", "expected"),
    [
        ("Breda", "4811 XJ", "", NO_PIN, "4811 XJ Breda"),
        ("Mainz", "55116", "", (50.0, 8.3), "55116 Mainz"),
        ("Mainz", "55116", "Deutschland", NO_PIN, "55116 Mainz"),
        ("Gent", "9000", "", (51.1, 3.7), "9000 Gent"),
        ("Saint Paul", "55116", "", (44.9, -93.2), "Saint Paul, 55116"),
        ("Saint Paul", "55116", "US", NO_PIN, "Saint Paul, 55116"),
        ("Leeds", "LS1 4AP", "", (53.8, -1.5), "Leeds, LS1 4AP"),
        ("Cork", "T12 X70A", "", (51.9, -8.5), "Cork, T12 X70A"),
        ("Mainz", "", "DE", NO_PIN, "Mainz"),
        ("", "55116", "DE", NO_PIN, "55116"),
    ],
)
def test_the_postcode_stands_where_its_country_writes_it(town, postcode, country, pin, expected):
    about = SimpleNamespace(address="Gate 2\nMarkt 1", town=town, postcode=postcode, country=country)
    scenario = SimpleNamespace(site_details=[about], coordinates=np.array([pin]))
    assert address_line(scenario, 0).replace("\u00a0", " ") == f"Gate 2, Markt 1, {expected}"
