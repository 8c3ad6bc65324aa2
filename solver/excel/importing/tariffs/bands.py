"""The bands of a carrier's tariff, from labels such as `2 pallets`, `51-100 kg` and `over 500 kg, per kg`."""

import re
from dataclasses import dataclass, replace

from solver.excel.wording import tariff_meanings, words_of
from solver.scenario.names import text_of
from solver.scenario.numerals import currency_of, number_readings, plain_number
from solver.scenario.tables import Cell

PALLET, KG = "pallet", "kg"
FULL_LOAD = {PALLET: 33, KG: 24_000}  # where a tariff's last band has no end

_FIGURE = re.compile(r"\d+(?:[.,' ]\d{3})*(?:[.,]\d+)?")
_PER = re.compile(r"(?i)(?:/|%|\b(?:per|pro|je|par|por|al|au|aux|les|each))\s*(\d*)\s*([^\W\d]+)")
_FRACTIONS = {"¼": "0.25", "1/4": "0.25", "½": "0.5", "1/2": "0.5", "¾": "0.75", "3/4": "0.75"}


@dataclass(frozen=True)
class Band:
    low: float | None = None
    high: float | None = None
    unit: str = ""
    per: float = 0  # the size that its amount is for; 0 if the label does not say
    is_extra: bool = False  # its amount is for what goes beyond the band before
    is_bare: bool = False  # a number alone, which may as well be a zone or a price


def unit_in(cell: Cell) -> str:
    found = tariff_meanings(re.sub(r"\d+", " ", text_of(cell)))
    return PALLET if "pallet" in found else KG if found & {"kg", "tonne"} else ""


def per_in(text: str) -> float:
    """The size in `per 100 kg`, `€/kg` or `per pallet`; 0 if there is none."""
    for match in _PER.finditer(text[:500]):
        if found := tariff_meanings(match[2]) & {"kg", "tonne", "pallet", "quintal"}:
            return int(match[1][:6] or (100 if "%" in match[0] or "quintal" in found else 1)) * (
                1000 if "tonne" in found else 1
            )
    return 0


def band_in(cell: Cell) -> Band | None:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Band(high=abs(cell), is_bare=True) if abs(cell) < 1e9 else None
    if not isinstance(cell, str) or len(cell) > 60 or currency_of(cell):
        return None
    text, per, unit = cell.strip(), per_in(cell), unit_in(cell)
    for fraction, decimal in _FRACTIONS.items():
        text = text.replace(fraction, decimal)
    text = (
        re.sub(r"\([^)]*\)", "", _PER.sub(" ", text) if per else text)
        if re.search(r"\w.*\(|/|%", text) or per
        else text
    )
    meanings = tariff_meanings(re.sub(r"\d+", " ", text))
    if meanings & {"area", "postcode", "minimum", "transit", "origin"} - ({"origin"} if "from" in meanings else set()):
        return None
    if "extra" in meanings:
        return Band(unit=unit, per=per or 1, is_extra=True)
    is_tonnes = "tonne" in meanings
    readings = (number_readings(figure).values() for figure in _FIGURE.findall(text))
    sizes = [plain_number(round(min(each) * 1000, 6)) if is_tonnes else max(each) for each in readings if each]
    share = next((size for word, size in (("quarter", 0.25), ("half", 0.5), ("full", 1)) if word in meanings), None)
    if share and not sizes and meanings <= {"quarter", "half", "full", "pallet", "price"}:
        return Band(high=share, unit=PALLET, is_bare=False)
    if not 0 < len(sizes) < 3 or "unknown" in meanings:
        return None
    if "price" in meanings and (not unit or 2000 < sizes[0] < 2100):  # a title, such as Rates 2027
        return None
    if len(sizes) == 2:
        return Band(sizes[0], sizes[1], unit, per) if sizes[0] <= sizes[1] else None
    if "from" in meanings or re.search("[+>≥]", text):
        return Band(low=sizes[0] + (unit == PALLET and (">" in text or "over" in words_of(text))), unit=unit, per=per)
    return Band(high=sizes[0], unit=unit, per=per, is_bare=bool(_FIGURE.fullmatch(cell.strip())))


def closed(bands: list[Band], unit: str) -> list[Band]:
    """Each with its upper end: where the next begins, or a full load."""
    ends = []
    for band, following in zip(bands, [*bands[1:], Band()], strict=True):
        end = band.high
        if end is None and following.low is not None:
            end = following.low - (unit == PALLET)
        ends.append(replace(band, high=end or max(FULL_LOAD[unit], 2 * (band.low or 0))))
    return ends


def ascend(bands: list[Band]) -> bool:
    sizes = [(band.high, 0) if band.high is not None else (band.low or 0, 1) for band in bands if not band.is_extra]
    return sizes == sorted(set(sizes))
