import os
import subprocess
import sys
import time
from pathlib import Path
from queue import SimpleQueue

import psutil

from solver.search.process import Child, Exited
from tests.processes import survivors

HERE = "tests.search.test_process"


def echo(parent):
    os.write(1, b"CBC prints to standard output, which must not garble the messages")
    parent.send(parent.receive())


def fail(parent):
    parent.send("last words")
    raise RuntimeError


def sleep(parent):
    parent.send(os.getpid())
    time.sleep(600)


def test_a_message_larger_than_the_pipe_goes_there_and_back():
    heard = SimpleQueue()
    Child(f"{HERE}:echo", heard.put).send(b"x" * 5_000_000)
    assert heard.get(timeout=60) == b"x" * 5_000_000
    assert heard.get(timeout=60) == Exited(0)


def test_what_a_child_sent_before_it_failed_arrives():
    heard = SimpleQueue()
    Child(f"{HERE}:fail", heard.put)
    assert [heard.get(timeout=60), heard.get(timeout=60)] == ["last words", Exited(1)]


def test_files_in_the_current_folder_are_not_imported(tmp_path, monkeypatch):
    for name in ("solver.py", "queue.py"):
        (tmp_path / name).write_text("raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    heard = SimpleQueue()
    Child(f"{HERE}:echo", heard.put).send("Besançon")
    assert heard.get(timeout=60) == "Besançon"


def test_a_busy_child_ends_when_its_parent_is_killed():
    code = f"from solver.search.process import Child; Child('{HERE}:sleep', print); input()"
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-uc", code], stdin=pipe, stdout=pipe, cwd=Path(__file__).parents[2]
    ) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    assert not survivors([child], seconds=60)
