"""Saves that leave the old file whole when they fail, and the escape that keeps text in a CSV from being a formula."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_WINDOWS_IN_USE = (32, 33)  # sharing and lock violations
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")


class SaveError(OSError):
    """A file could not be written. The message says why, and what to do."""


@contextmanager
def safe_save(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Gives a temporary file beside `path`, which replaces it only once the block has written all of it."""
    with _explained(Path(path)), _beside(Path(path)) as (target, temporary):
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        with suppress(OSError):  # there may be no old file, and some network drives have no modes
            shutil.copymode(target, temporary)
        os.replace(temporary, target)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raises the SaveError that a save to `path` would raise now, and changes nothing."""
    with _explained(Path(path)), _beside(Path(path)) as (_, temporary):
        temporary.write_bytes(b"\0")


def escape_csv(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run, or that `unescape_csv` would otherwise shorten."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_csv(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, Path]]:
    target = Path(os.path.realpath(path))  # a link stays a link
    if target.exists():
        if not target.is_file():
            kind = "a folder" if target.is_dir() else "not an ordinary file"
            raise SaveError(f"Cannot save {path}: it is {kind}. Choose another name.")
        if not target.stat().st_mode & 0o222:
            raise SaveError(f"Cannot save {path}: the file is read-only. Choose another name.")
        target.open("r+b").close()  # Windows refuses this while Excel has the file open
    temporary = target.with_name(f".saving-{secrets.token_hex(6)}{target.suffix[:10]}")
    temporary.touch(exist_ok=False)
    try:
        yield target, temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except SaveError:
        raise
    except Exception as error:
        # XlsxWriter wraps the system's error in one of its own.
        cause = next((each for each in (error, *error.args) if isinstance(each, OSError)), None)
        if cause is None:
            raise
        raise save_error(path, cause) from error


def save_error(path: Path, error: OSError) -> SaveError:
    """The system's error in the planner's words."""
    in_use = getattr(error, "winerror", None) in _WINDOWS_IN_USE or error.errno in (errno.EBUSY, errno.ETXTBSY)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        reason = "the disk is full, or takes no file of this size. Free some space, or save to another disk"
    elif in_use or (isinstance(error, PermissionError) and os.path.isfile(path)):
        reason = "it is open in Excel or another program, or you may not change it. Close it, or choose another name"
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        reason = "you may not write to that folder. Choose another one"
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        reason = f"the folder {path.parent} does not exist. Create it, or choose another one"
    else:
        reason = f"{error.strerror or error}. Choose another name or folder"
    return SaveError(f"Cannot save {path}: {reason}.")
