"""Which format version a workbook is read by and saved as."""

from datetime import time

import openpyxl
import pytest

import freightplan
from resources import example_tables
from solver.excel.reader import load_scenario, read_scenario
from solver.excel.scenario_writer import write_scenario
from solver.scenario.check import build
from solver.scenario.problems import InputError
from tests.workbooks import clean, facts, tables_of, with_column

ROUNDS = [["Base", "Vehicle"], ["Depot", "Van"]]
LEGS = [["From", "To", "Km"], ["Depot", "Köln", 5], ["Köln", "Depot", 6], ["Köln", "New Town", 7]]


def stating(version, *rows):
    return [*clean()["Settings"], ["Format version", version], *rows]


@pytest.fixture
def saved(tmp_path):
    def save(**changes):
        workbook = openpyxl.Workbook(write_only=True)
        for name, rows in clean(**changes).items():
            sheet = workbook.create_sheet(name)
            for cells in rows:
                sheet.append(cells)
        workbook.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return save


def values(path):
    return {sheet.title: [list(cells) for cells in sheet.values] for sheet in openpyxl.load_workbook(path)}


@pytest.fixture
def owners(saved):
    return saved(
        Settings=stating(1, ["Unlimited stock", "ask Purchasing"]),
        Sites=with_column("Sites", "Closes", "in August", None, time(9), None),
        Vehicles=[["Vehicle", "Volume capacity", "Surcharges"], ["Van", 1500, 3]],
        Rounds=ROUNDS,
        Locks=[["Gate", "Key"], ["North", 7]],
    )


def test_version_1_means_what_it_meant_and_is_saved_as_it_was(owners, tmp_path):
    tables, scenario, warnings = load_scenario(owners)
    assert facts(scenario) == facts(build(tables_of(clean()))[0])
    advised = [each.cell for each in warnings if "set Format version to 2" in each.message]
    assert advised == ["Rounds", "Settings!A5", "Sites!C1"]
    write_scenario(tables, tmp_path / "b.xlsx")
    again = values(tmp_path / "b.xlsx")
    assert again["Settings"][3:] == [["Format version", 1], ["Unlimited stock", "ask Purchasing"]]
    assert [cells[7:] for cells in again["Sites"][:2]] == [["Closes"], ["in August"]]
    assert (again["Rounds"], again["Locks"], "Rates" in again) == (ROUNDS, [["Gate", "Key"], ["North", 7]], False)
    assert read_scenario(tmp_path / "b.xlsx").tables == tables


def test_something_new_makes_it_version_2_and_the_owners_names_give_way(owners, tmp_path):
    tables = read_scenario(owners).tables
    tables["Distances"].append({"From": "Depot", "To": "Köln", "Km": 5})
    write_scenario(tables, tmp_path / "b.xlsx")
    again, scenario, _ = load_scenario(tmp_path / "b.xlsx")
    assert (scenario.version, scenario.rounds, scenario.unlimited_stock) == (2, (), False)
    assert (again["Rounds (own)"].rows, again["Sites"].values("Closes (own)")[0]) == (ROUNDS, "in August")


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({"Distances": LEGS}, 1),
        ({"Rounds": [["Driver", "Vehicle"], ["Ann", "Van"]]}, 1),
        ({"Rounds": ROUNDS}, 2),
        (
            {"Routes": None, "Supply": None, "Rates": [["Vehicle", "From", "To", "Up to"], ["Van", "Mill", "Köln", 9]]},
            2,
        ),
        ({"Settings": stating(2)}, 2),
    ],
)
def test_a_workbook_that_states_no_version(saved, changes, version):
    assert load_scenario(saved(**changes))[1].version == version


def test_a_programs_tables_have_the_shape_of_their_version(owners):
    tables = freightplan.read(owners).tables()
    assert len(tables) == 11
    assert list(tables["Demand"]) == ["Retailer", "Product", "Period", "Quantity", "Order"]
    assert list(tables["Sites"])[-2:] == ["Longitude", "Closes"]
    assert not any(problem.is_error for problem in freightplan.check(freightplan.read(tables)))
    new = freightplan.read(freightplan.example(rounds=True).tables())
    assert facts(new._indexed) == facts(build(example_tables(rounds=True))[0])


def test_version_2_survives_saving(tmp_path):
    tables = example_tables(rounds=True)
    tables["Firm rounds"].append({"Vehicle": "Chilled van", "Period": 1, "Stops": "Leeds depot > York"})
    tables["Locks"].append({"Retailer": "York", "Order": "0100", "Period": 1})
    write_scenario(tables, tmp_path / "a.xlsx")
    reading = read_scenario(tmp_path / "a.xlsx")
    assert (reading.tables, reading.problems, reading.extras) == (tables, [], [])


@pytest.mark.parametrize("corner", [None, "From / To", "Km"])
def test_distances_as_a_square_table(saved, corner):
    square = [["Road km"], [], [corner, "Depot", "Köln", "New Town"], ["Depot", 0, 5, "-"], ["Köln", 6, 0, 7]]
    listed = load_scenario(saved(Rounds=ROUNDS, Distances=LEGS))[1]
    assert facts(load_scenario(saved(Rounds=ROUNDS, Distances=square))[1]) == facts(listed)
    square[2][3], square[3][2] = "Old Town", -5
    with pytest.raises(InputError) as raised:
        load_scenario(saved(Rounds=ROUNDS, Distances=square))
    assert [each.cell for each in raised.value.problems if each.is_error] == ["Distances!C4", "Distances!D3"]


def test_rates_beside_an_empty_routes_sheet_are_not_said_to_have_no_rows(saved):
    rates = [["Vehicle", "From", "To", "Up to", "Price"], ["Van", "Depot", "Köln", 9, 5]]
    with pytest.raises(InputError) as raised:
        load_scenario(saved(Routes=clean()["Routes"][:1], Rates=rates))
    (error,) = (each.message for each in raised.value.problems if each.is_error)
    assert "Rates is not read" in error and "set Format version to 2" in error
