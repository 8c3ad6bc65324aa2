"""An address on one line, with its town and postcode in the order of its country."""

from solver.places.gazetteer import gazetteer
from solver.scenario.scenario import Scenario

_POSTCODE_FIRST = """AD AL AT BA BE BG CH CZ DE DK EE ES FI FO FR GR HR HU IS IT LI LT LU MC ME MK NL NO PL PT RO RS SE
    SI SK SM TR VA""".split()  # noqa: SIM905
_EUROPE_NORTH, _EUROPE_EAST = (27, 72), (-32, 45)  # in degrees, with the Canaries and the Azores


def address_line(scenario: Scenario, site: int) -> str:
    """Without the country. The postcode is never broken over two lines."""
    about = scenario.site_details[site]
    postcode = "\u00a0".join(about.postcode.split())
    place = [about.town, postcode]
    if all(place) and _is_postcode_first(about.postcode, about.country, *scenario.coordinates[site].tolist()):
        place = [f"{postcode} {about.town}"]
    return ", ".join(filter(None, (*about.address.splitlines(), *place)))


def _is_postcode_first(postcode: str, country: str, latitude: float, longitude: float) -> bool:
    """Few exports name the country. Then the postcode's form tells, and where five digits may be a ZIP, the pin."""
    if code := country and gazetteer().country_code(country):
        return code in _POSTCODE_FIRST
    is_in_europe = _EUROPE_NORTH[0] < latitude < _EUROPE_NORTH[1] and _EUROPE_EAST[0] < longitude < _EUROPE_EAST[1]
    firsts = [code in _POSTCODE_FIRST for code in gazetteer().countries_writing(postcode)]
    return any(firsts) and (is_in_europe or all(firsts))
