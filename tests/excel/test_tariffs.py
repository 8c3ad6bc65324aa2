import pytest

from solver.excel import importing
from solver.excel.importing.tariffs.postcodes import areas_in
from solver.scenario.check import build
from solver.scenario.pricing import quote
from solver.scenario.tables import make_tables
from tests.workbooks import save_xlsx


@pytest.fixture
def tables():
    shops = {"Deli": "LS16 9ZB", "Farm": "BA1 1AA", "Kiosk": "20095"}
    return make_tables(
        {
            "Settings": [{"Setting": "Unlimited stock", "Value": "yes"}],
            "Products": [{"Product": "Tea", "Weight": 5, "Units per pallet": 50}],
            "Sites": [
                {"Site": "Depot", "Type": "warehouse", "Town": "Otley"},
                *({"Site": name, "Type": "retailer", "Postcode": code} for name, code in shops.items()),
            ],
        }
    )


@pytest.fixture
def take(tmp_path, tables):
    def take(text, **options):
        (tmp_path / "card.csv").write_text(text.replace(" | ", "\n"), encoding="utf-8")
        return importing.preview_file(tmp_path / "card.csv", options.pop("into", tables), table="Rates", **options)

    return take


def rates(imported):
    """To, Up to, and Price or Rate."""
    importing.ready(imported)
    return " ".join(
        f"{to}:{top}={price or ''}{f'*{rate}' if rate else ''}" for _, _, to, top, price, rate, *_ in imported.rows
    )


PALLETS = "LS:1=40 LS:2=70.5 BD:1=40 BD:2=70.5 B:1=60 B:2=110"
SHAPES = {
    "2 pallets,1 pallet,Postcodes | 70,40,LS": "LS:1=40 LS:2=70",
    (
        'Card 2027 |  | Zone,Postcode areas,1 pallet,2 pallets | Zone 1,"LS, BD",£40.00,£70.50 | Zone 2,B,£60,£110'
    ): PALLETS,
    "Pallets;Zone 1;Zone 2 | Postcodes;LS BD;B | 1;40;60 | 2;70,50;110": PALLETS,
    "Prices by pallets;Zone 1 (LS, BD);Zone 2 (B) | 1 plt;40;60 | 2 plts;70,50;110": PALLETS,
    "Price by number of pallets | Postcodes,1,2 | LS/BD,40,70.5 | B,60,110": PALLETS,
    'Zone,1 Pallet,2 Pallets | 1,40,70.5 | 2,60,110 |  | Zone,Postcodes | 1,"LS, BD" | 2,B': PALLETS,
    "Pallets;1;2 | 1;40;60 | 2;70,5;110 |  | Zone 1: LS, BD | Zone 2: B": PALLETS,
    'Postcode,Pallets,Price | "LS, BD",1,40 | "LS, BD",2,70.5 | B,1,60 | B,2,110': PALLETS,
    "Price per pallet | Area,1 pallet,2-3 pallets | Deli,40,35": "Deli:1=40 Deli:2=70 Deli:3=105",
    "Postcode,Quarter,Half,Full pallet | LS,25,32,40": "LS:0.25=25 LS:0.5=32 LS:1=40",
    "Postcode,1 pallet,2 pallets,3 pallets | LS,40,POA,99 | B,-,110,": "LS:1=40 LS:3=99 B:2=110",
    "PLZ;bis 50 kg;bis 1.000 kg | 20-21;19,90 €;1.210,00 €": "20:50=19.9 20:1000=1210 21:50=19.9 21:1000=1210",
    "kg;01-02;20xxx | 50;20;30 | 100;35;45": "01:50=20 01:100=35 02:50=20 02:100=35 20:50=30 20:100=45",
    "Gewicht von kg;Gewicht bis kg;PLZ 20;PLZ 30 | 0;50;20;30 | 51;100;35;45": "20:50=20 20:100=35 30:50=30 30:100=45",
    "Rates per kg | Postcode,Min,-100,+100,+500 | LS,25,0.9,0.7,0.5": "LS:100=*0.9 LS:500=*0.7 LS:24000=*0.5",
    "Tarif au 100 kg | Département;de 100 à 299 kg;de 300 à 499 kg | 20;31,5;28": "20:299=*0.315 20:499=*0.28",
    "Preise je 100 kg | PLZ;0-500 kg;501-1000 kg | 20;30;25": "20:500=*0.3 20:1000=*0.25",
    "Zip,0-10 kg,11-20 kg,over 20 kg (per kg) | 20,9,14,0.6": "20:10=9 20:20=14 20:24000=*0.6",
    "Postcode,up to 10 kg,up to 20 kg,each extra kg | LS,9,14,0.5": "LS:10=9 LS:20=14 LS:24000=4*0.5",
    "CAP da;CAP a;fino a 0,5 t;fino a 1 t | 20000;20199;80;120": "200:500=80 200:1000=120 201:500=80 201:1000=120",
    "Van postcode;Tot postcode;1 pallet;2 pallets | 2000;2099;50;90": "20:1=50 20:2=90",
    "PLZ;Gewicht von (kg);Gewicht bis (kg);Preis | 20;0;50;19,9 | 20;50,01;100;29": "20:50=19.9 20:100=29",
    "Zone,1 pallet,2 pallets | 2,40,70": "Zone 2:1=40 Zone 2:2=70",
    (
        "Postcode,1 pallet,2 pallets | LS,40,70 |  | Postcode,3 pallets,4 pallets | LS,95,115"
    ): "LS:1=40 LS:2=70 LS:3=95 LS:4=115",
    "kg;Zone 1;Zone 2 | 50;2;3 | 100;4;5 |  | Zone 1;PLZ 20 | Zone 2;PLZ 30": "20:50=2 20:100=4 30:50=3 30:100=5",
    "Dépt;Délai;Palettes; | ;;1;2 | 20;24h;40;70": "20:1=40 20:2=70",
    "Départements;1 pal.;2 pal. | 01 - Ain;40;70": "01:1=40 01:2=70",
    "Al quintale | CAP;fino a 100 kg;fino a 500 kg | 20;20;18": "20:100=*0.2 20:500=*0.18",
    "Rates 2027 | Pallets,Zone A | 1,40 | 2,70 |  | Postcode from,Postcode to,Zone | 20000,20999,A": "20:1=40 20:2=70",
    "To,Up to,Price | LS,1,40": "LS:1=40",
}


@pytest.mark.parametrize("text", SHAPES)
def test_shapes(take, text):
    assert rates(take(text)) == SHAPES[text]


@pytest.mark.parametrize(
    "text",
    [
        ",Next day,,Economy | Postcode,1 pallet,2 pallets,1 pallet,2 pallets | LS,60,99,40,70",
        "Next day | Postcode,1 pallet,2 pallets | LS,60,99 |  | Economy | Postcode,1 pallet,2 pallets | LS,40,70",
    ],
)
def test_of_two_services_one_is_taken(take, text):
    assert list(take(text).doubts[0].answers) == ["Next day", "Economy"]
    slow, fast = (take(text, answers=[service]) for service in ("Economy", "Next day"))
    assert (rates(slow), rates(fast)) == ("LS:1=40 LS:2=70", "LS:1=60 LS:2=99")
    assert (slow.rows[0][7], fast.rows[0][7]) == (None, 1)


def test_a_tariff_prices_a_consignment_and_names_the_shops_it_lacks(take):
    imported = take(
        '"Ex Otley. Next day. Fuel surcharge 10%" | Postcodes,1 pallet,2 pallets | "LS, B",40,70 | Tail lift £5'
    )
    assert imported.uncovered == ["Farm (BA1 1AA)", "Kiosk (20095)"]
    assert imported.rows[0] == ["Carrier", "Depot", "LS", 1, 40, None, None, 1, None]
    assert any("Tail lift" in problem.message for problem in imported.problems)
    assert quote(build(imported.tables)[0], 0, 1.2, 300).price == pytest.approx(77)


def test_minimum_and_transit_columns(take):
    imported = take("Postcode,Transit,Minimum,0-100 kg,101-500 kg | LS,2-3 days,25,0.9,0.7")
    assert [row[3:8] for row in imported.rows] == [[100, None, 0.9, 25, 3], [500, None, 0.7, 25, 3]]
    assert imported.tables["Vehicles"].values("Charged by") == ["weight"]


def test_rates_of_no_stated_size_are_a_question(take):
    (doubt,) = take("PLZ;0-500 kg;501-1000 kg | 20;30;25").doubts
    assert (
        rates(take("PLZ;0-500 kg;501-1000 kg | 20;30;25", answers=list(doubt.answers)[1:]))
        == "20:500=*0.3 20:1000=*0.25"
    )


def test_a_second_tariff_asks_whose_it_is_and_replaces_only_its_lanes(take):
    first = take("Postcode,1 pallet,3 pallets | LS,40,90 | B,60,120").tables
    text = "Postcode,1 pallet,2 pallets | LS,44,77"
    assert list(take(text, into=first).doubts[0].answers) == ["Carrier", "Carrier 2"]
    rows = take(text, into=first, answers=["Carrier"]).tables["Rates"].rows
    assert [row[2:5] for row in rows] == [["B", 1, 60], ["B", 3, 120], ["LS", 1, 44], ["LS", 2, 77]]


def test_zones_may_be_listed_on_another_sheet(tmp_path, tables):
    zones = [["Postcode", "Zone"], ["LS", "A"], ["BD", "A"], ["B", "C"]]
    path = save_xlsx(
        tmp_path / "a.xlsx", {"Zones": zones, "Prices": [["Pallets", "Zone A", "Zone C"], [1, 40, 60], [2, 70.5, 110]]}
    )
    assert rates(importing.preview_file(path, tables, table="Rates")) == PALLETS


@pytest.mark.parametrize(
    ("text", "areas"),
    [
        ("AB10-12, 21", "AB10 AB11 AB12 AB21"),
        ("LS1 - LS3 & BD", "LS1 LS2 LS3 BD"),
        ("PH97+", "PH97 PH98 PH99"),
        ("08 bis 11", "08 09 10 11"),
        ("19900-21099", "199 20 210"),
        ("1000 t/m 1199", "10 11"),
        ("75*; 92", "75 92"),
        ("LS (excl. LS29)", "LS"),
    ],
)
def test_lists_of_postcodes(text, areas):
    assert areas_in(text) == areas.split()
