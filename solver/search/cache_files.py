"""Keeps the files of the compiled search sound. Numba trusts them, so one that is damaged would end every solve."""

import io
import os
import shutil
import tempfile
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from numba.core.caching import IndexDataCacheFile
from platformdirs import user_cache_path

SHIPPED = Path(__file__).parents[2] / "resources" / "compiled"  # only a frozen build has it
COMPLETE = "compiled"  # this file says that every kernel has been compiled, and lists their files
_CHECK_BYTES = 4


def sound_folder(name: str) -> Path:
    """A writable folder that holds what was shipped, and no damaged file."""
    try:
        return _prepared(user_cache_path("Freightplan", appauthor=False) / name)
    except OSError:
        private = Path(tempfile.gettempdir(), f"freightplan-{uuid.uuid4().hex[:12]}")
        private.mkdir(mode=0o700)
        return _prepared(private / name)


def mark_complete(folder: Path) -> None:
    with suppress(OSError):
        _write(folder / COMPLETE, _sealed("\n".join(file.name for file in folder.glob("*.nb[ic]")).encode()))


def seal_files_of(kernel: Any) -> None:
    """Have Numba end each of a kernel's files with a checksum. It reads pickles, which ignore what follows them."""
    if files := getattr(getattr(kernel, "_cache", None), "_cache_file", None):  # none when compiling is turned off
        files.__class__ = _SealedFiles


class _SealedFiles(IndexDataCacheFile):
    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        yield (content := io.BytesIO())
        with suppress(OSError):  # on a full disk the search still runs, and is compiled again next time
            _write(Path(filepath), _sealed(content.getvalue()))


def _prepared(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    # Not by `tempfile`: on Windows it takes a refusal for a clash of names, and tries two thousand million more.
    (probe := folder / f"{uuid.uuid4().hex[:12]}.tmp").touch()
    with suppress(OSError):
        probe.unlink()
    _discard_damaged(folder)
    if not (folder / COMPLETE).exists() and (shipped := SHIPPED / folder.name).is_dir():
        # Other workers may be at the same task, so each file appears whole, and the list of them last.
        for file in sorted(shipped.iterdir(), key=lambda file: file.name == COMPLETE):
            if not (folder / file.name).exists():
                with suppress(OSError):
                    _write(folder / file.name, file.read_bytes())
        _discard_damaged(folder)
    return folder


def _discard_damaged(folder: Path) -> None:
    names = {file.name for file in folder.glob("*.nb[ic]")}
    listed = _unsealed(folder / COMPLETE)
    damaged = {name for name in names.union((listed or b"").decode().split()) if _unsealed(folder / name) is None}
    if damaged or listed is None:
        _remove(folder / COMPLETE)
    # An index numbers its kernel's files, so they go together.
    kernels = {name.rpartition(".py")[0] for name in damaged}
    for name in names:
        if name.rpartition(".py")[0] in kernels:
            _remove(folder / name)


def _sealed(content: bytes) -> bytes:
    return content + (zlib.crc32(content) ^ 0x5EA1ED).to_bytes(_CHECK_BYTES)  # so that zeros are no sealed file


def _unsealed(file: Path) -> bytes | None:
    """None if it is missing or damaged."""
    try:
        whole = file.read_bytes()
    except OSError:
        return None
    content = whole[:-_CHECK_BYTES]
    return content if _sealed(content) == whole else None


def _write(file: Path, content: bytes) -> None:
    draft = file.with_name(f"{uuid.uuid4().hex[:12]}.tmp")
    try:
        draft.write_bytes(content)
        os.replace(draft, file)
    finally:
        _remove(draft)


def _remove(path: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
