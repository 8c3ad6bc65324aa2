import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.excel.saving import SaveError, check_writable, escape_csv, safe_save, save_error, unescape_csv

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
