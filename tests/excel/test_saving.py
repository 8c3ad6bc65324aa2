import errno
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.excel import saving
from solver.excel.saving import (
    SaveError,
    check_writable,
    escape_csv,
    is_same_file,
    safe_save,
    save_error,
    save_or_set_aside,
    unescape_csv,
)

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, modes or limits")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "plan.xlsx").write_text("old")
    return tmp_path / "plan.xlsx"


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def run(code, path):
    return subprocess.run(
        [sys.executable, "-c", code, path], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )


def test_a_save_replaces_the_file_only_at_its_end(old):
    with safe_save(old) as temporary:
        temporary.write_text("new")
        assert old.read_text() == "old"
    assert contents(old.parent) == {"plan.xlsx": "new"}


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ValueError])
def test_an_interrupted_save_leaves_the_old_file(old, failure):
    with pytest.raises(failure), safe_save(old) as temporary:
        temporary.write_text("ha")
        raise failure
    assert contents(old.parent) == {"plan.xlsx": "old"}


def test_a_process_that_dies_while_saving_leaves_the_old_file(old):
    code = """import os, sys
from solver.excel.saving import safe_save
with safe_save(sys.argv[1]) as temporary:
    temporary.write_text("ha")
    os._exit(9)"""
    assert (run(code, old).returncode, old.read_text()) == (9, "old")


@posix
def test_a_disk_that_fills_up_gets_a_message_from_every_writer(old):
    code = """import os, resource, sys
from solver.excel import csv_writer, papers, plan_writer, saving, scenario_writer
from tests.plan.plans import milk_round
resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))
path = sys.argv[1]
folder = os.path.dirname(path)
for write, to in (plan_writer.write_plan, path), (papers.write_pdf, path), (csv_writer.write_csv, folder):
    try:
        write(*milk_round(), to)
    except saving.SaveError as error:
        print(error)
try:
    scenario_writer.write_template(path)
except saving.SaveError as error:
    print(error)"""
    result = run(code, old)
    assert (result.stdout.count("the disk is full"), result.stderr) == (4, "")
    assert contents(old.parent) == {"plan.xlsx": "old"}


def test_a_file_that_is_open_elsewhere(old):
    # What Windows raises while Excel has the file open.
    assert "open in Excel" in str(save_error(old, PermissionError(errno.EACCES, "Permission denied")))


def refusing(monkeypatch, name, times, error):
    """Has a function of `os` fail at first, as it does on other systems."""
    real, refusals = getattr(os, name), iter(range(times))

    def step(*arguments):
        if next(refusals, None) is not None:
            raise error
        real(*arguments)

    monkeypatch.setattr(os, name, step)
    monkeypatch.setattr(saving, "PAUSES", [0] * len(saving.PAUSES))


def save_new(path):
    with safe_save(path) as temporary:
        temporary.write_text("new")


@pytest.mark.parametrize(
    ("name", "error"), [("replace", PermissionError(errno.EACCES, "held")), ("fsync", OSError(errno.EINVAL, "cannot"))]
)
def test_a_virus_scanner_or_a_network_drive_does_not_fail_a_save(old, monkeypatch, name, error):
    refusing(monkeypatch, name, 3, error)
    save_new(old)
    assert contents(old.parent) == {"plan.xlsx": "new"}


def test_a_file_that_stays_held_is_left_as_it_was(old, monkeypatch):
    refusing(monkeypatch, "replace", 100, PermissionError(errno.EACCES, "held"))
    with pytest.raises(SaveError, match="open in Excel"):
        save_new(old)
    assert contents(old.parent) == {"plan.xlsx": "old"}


@posix
def test_excels_sign_on_macos_that_a_workbook_is_open(old):
    old.with_name("~$plan.xlsx").write_text("someone")
    with pytest.raises(SaveError, match=r"open in Excel.*~\$plan.xlsx"):
        save_new(old)
    assert old.read_text() == "old"


@pytest.mark.parametrize("name", ["plan 08:30.xlsx", "what?.xlsx", "NUL.xlsx", "com1.xlsx", "plan."])
def test_a_name_that_windows_forbids_is_refused_before_any_work(tmp_path, monkeypatch, name):
    monkeypatch.setattr(saving, "ON_WINDOWS", True)
    with pytest.raises(SaveError, match="Windows allows no"):
        check_writable(tmp_path / name)


def test_a_long_path_gets_the_form_that_windows_takes():
    deep = "\\folder" * 40
    assert saving.long_windows_path("C:\\plan.xlsx") == "C:\\plan.xlsx"
    assert saving.long_windows_path(f"C:{deep}") == rf"\\?\C:{deep}"
    assert saving.long_windows_path(rf"\\server{deep}") == rf"\\?\UNC\server{deep}"


@pytest.mark.parametrize("name", ["x" * 300 + ".xlsx", "absent/plan.xlsx"], ids=["long name", "no folder"])
@pytest.mark.parametrize("has_temporary_folder", [True, False])
def test_a_plan_that_cannot_be_saved_is_set_aside(old, monkeypatch, name, has_temporary_folder):
    monkeypatch.setattr("tempfile.tempdir", str(old.parent if has_temporary_folder else old))
    monkeypatch.setattr(saving, "user_data_path", lambda *_, **__: old.parent / "data")
    with pytest.raises(SaveError, match="The plan was saved as") as raised:
        save_or_set_aside(save_new, old.parent / name)
    (spare,) = old.parent.glob("**/freightplan-*/plan.xlsx")
    assert (spare.read_text(), str(spare) in str(raised.value)) == ("new", True)


@pytest.mark.parametrize("number", [0, 7])
def test_files_are_told_apart_on_a_drive_that_numbers_them_all_alike(old, monkeypatch, number):
    other, real = old.with_name("scenario.xlsx"), Path.stat
    other.write_text("a scenario")

    def stat(path, **options):
        found = real(path, **options)
        return SimpleNamespace(st_ino=number, st_dev=1, st_size=found.st_size, st_mtime_ns=found.st_mtime_ns)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", stat)
        answers = is_same_file(old, other), is_same_file(old, old.parent / "." / old.name)
    assert answers == (False, True)


def test_the_check_changes_nothing(old):
    check_writable(old)
    check_writable(old.with_name("new.xlsx"))
    assert contents(old.parent) == {"plan.xlsx": "old"}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent/plan.xlsx", "does not exist"),
        (".", "is a folder"),
        ("plan.xlsx", "read-only"),
        ("x" * 300, "Cannot save"),
    ],
    ids=["no folder", "a folder", "read-only", "long name"],
)
def test_the_check_names_the_cause(old, name, cause):
    old.chmod(0o444)
    with pytest.raises(SaveError, match=cause):
        check_writable(old.parent / name)


@posix
def test_links_and_modes_survive(old):
    old.chmod(0o640)
    link = old.with_name("link.xlsx")
    link.symlink_to(old)
    with safe_save(link) as temporary:
        temporary.write_text("new")
    assert (link.is_symlink(), old.read_text(), old.stat().st_mode & 0o777) == (True, "new", 0o640)


@settings(derandomize=True, deadline=None, database=None)
@given(st.text("'=+-@ \t\ra1", max_size=5))
def test_the_csv_escape_disarms_any_text_and_comes_off_again(text):
    assert not escape_csv(text).lstrip(" ").startswith(("=", "+", "-", "@"))
    assert unescape_csv(escape_csv(text)) == text


def test_ordinary_text_is_not_escaped():
    assert escape_csv("'s-Hertogenbosch") == unescape_csv("'s-Hertogenbosch") == "'s-Hertogenbosch"
