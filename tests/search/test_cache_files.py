import os
import shutil
import tempfile
from pathlib import Path

import pytest

from solver.search import cache_files, jit

SOURCE = "from solver.search.jit import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts afresh as a new process would: whether it found the cache complete, and whether it compiled."""
    monkeypatch.setattr(cache_files, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setattr(cache_files, "SHIPPED", tmp_path / "shipped")
    monkeypatch.setattr(jit, "cache_folder", cache_files.sound_folder)
    monkeypatch.setattr(jit, "PACKAGES", set())
    (source := tmp_path / "sums.py").write_text(SOURCE)

    def run():
        complete, names = jit.is_cached("search"), {"__name__": "solver.search.jit"}
        exec(compile(SOURCE, source, "exec"), names)
        assert names["double"](21) == 42
        jit.mark_cached("search")
        return complete, bool(names["double"].stats.cache_misses)

    return run


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


DAMAGE = [
    flip_a_bit,
    Path.unlink,
    lambda file: os.truncate(file, 0),
    lambda file: os.truncate(file, 20),
    lambda file: file.write_bytes(bytes(file.stat().st_size)),
]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_compiled_again_and_then_kept(start, tmp_path, pattern):
    assert start() == (False, True)
    for damage in DAMAGE:
        damage(next((tmp_path / "cache").rglob(pattern)))
        assert start() == (False, True)
        assert start() == (True, False)


def test_a_download_mends_its_cache_without_compiling_unless_it_is_damaged_itself(start, tmp_path):
    start()
    shutil.copytree(tmp_path / "cache", tmp_path / "shipped")
    flip_a_bit(next((tmp_path / "cache").rglob("*.nbc")))
    assert start() == (True, False)
    shutil.rmtree(tmp_path / "cache")
    flip_a_bit(next((tmp_path / "shipped").rglob("*.nbc")))
    assert start() == (False, True)
    assert start() == (True, False)


def test_a_cache_that_refuses_files_is_asked_once_and_a_temporary_folder_serves(start, tmp_path, monkeypatch):
    refusals, usual = [], os.open

    def refuse(path, *rest, **named):
        if Path(path).is_relative_to(tmp_path / "cache"):
            refusals.append(path)
            raise PermissionError
        return usual(path, *rest, **named)

    monkeypatch.setattr(os, "open", refuse)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert cache_files.sound_folder("search").parent.name.startswith("freightplan-")
    assert len(refusals) == 1


def test_a_package_is_compiled_again_when_a_kernel_that_it_borrows_changes():
    assert Path(jit.__file__).parent / "kernels" / "dice.py" in jit.sources_of("round_kernels")
