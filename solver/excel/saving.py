"""Saves that leave the old file whole when they fail, and the escape that keeps text in a CSV from being a formula."""

import errno
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

ON_WINDOWS = sys.platform == "win32"
PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds between tries, while a virus scanner or sync client holds a file

_WINDOWS_IN_USE = (32, 33)  # sharing and lock violations
_WINDOWS_SIGNS = re.compile(r'[<>:"|?*\x00-\x1f]')
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\..*)?", re.IGNORECASE)
_WINDOWS_LONG_PATH = 230  # of 259 characters, with room for the temporary name
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")


class SaveError(OSError):
    """A file could not be written. The message says why, and what to do."""


@contextmanager
def safe_save(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Gives a temporary file beside `path`, which replaces it only once the block has written all of it."""
    with _explained(Path(path)), _beside(Path(path)) as (target, temporary):
        yield temporary
        _patiently(lambda: _flush(temporary))
        with suppress(OSError):  # there may be no old file, and some network drives have no modes
            shutil.copymode(target, temporary)
        _patiently(lambda: os.replace(temporary, target))


def save_or_set_aside(write: Callable[[Path], object], path: Path) -> None:
    """For a plan that exists nowhere else. If it cannot go to `path`, the SaveError says where it went instead."""
    try:
        write(path)
    except SaveError as error:
        for home in (lambda: Path(tempfile.gettempdir()), lambda: user_data_path("Freightplan", appauthor=False)):
            with suppress(OSError):
                folder = home() / f"freightplan-{secrets.token_hex(4)}"
                folder.mkdir(0o700, parents=True)
                spare = folder / f"plan{path.suffix[:10]}"  # the name may be what was refused
                try:
                    write(spare)
                except SaveError:
                    folder.rmdir()
                    raise
                break
        else:
            raise
        raise SaveError(f"{error}\nThe plan was saved as {spare} instead.") from error


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raises the SaveError that a save to `path` would raise now, and changes nothing."""
    with _explained(Path(path)), _beside(Path(path)) as (target, temporary):
        temporary.write_bytes(b"\0")
        if not target.exists():  # only the disk knows which names it takes
            target.touch(exist_ok=False)
            _patiently(target.unlink)


def is_same_file(one: Path, other: Path) -> bool:
    """Also through a link, or in another letter case where the disk ignores case."""
    try:
        first, second = one.stat(), other.stat()
    except OSError:
        return False
    names = [os.path.normcase(real_path(each)) for each in (one, other)]
    if names[0] == names[1]:
        return True
    # WebDAV drives give every file the number 0, or one that means nothing.
    is_alike = (first.st_size, first.st_mtime_ns) == (second.st_size, second.st_mtime_ns)
    if first.st_ino and second.st_ino:
        return is_alike and os.path.samestat(first, second)
    return is_alike and Path(names[0]).name.casefold() == Path(names[1]).name.casefold()


def escape_csv(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run, or that `unescape_csv` would otherwise shorten."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_csv(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, Path]]:
    if ON_WINDOWS:
        _check_windows_name(path)
    real = real_path(path)  # a link stays a link
    target = Path(long_windows_path(real) if ON_WINDOWS else real)
    if target.exists():
        if not target.is_file():
            kind = "a folder" if target.is_dir() else "not an ordinary file"
            raise SaveError(f"Cannot save {path}: it is {kind}. Choose another name.")
        if not target.stat().st_mode & 0o222:
            raise SaveError(f"Cannot save {path}: the file is read-only. Choose another name.")
        if not ON_WINDOWS and os.path.isfile(sign := target.with_name(f"~${target.name}")):  # Excel locks nothing here
            raise SaveError(
                f"Cannot save {path}: it is open in Excel. Close it, or choose another name. "
                f"If it is not open, delete the hidden file {sign.name} beside it."
            )
        _patiently(lambda: target.open("r+b").close())  # Windows refuses this while Excel has the file open
    temporary = target.with_name(f".saving-{secrets.token_hex(6)}{target.suffix[:10]}")
    temporary.touch(exist_ok=False)
    try:
        yield target, temporary
    finally:
        with suppress(OSError):
            _patiently(temporary.unlink)


def _check_windows_name(path: Path) -> None:
    """Windows would take plan:2.xlsx for a hidden part of a file named plan, and nul.xlsx for no file at all."""
    if sign := _WINDOWS_SIGNS.search(path.name):
        raise SaveError(f"Cannot save {path}: Windows allows no {sign[0]!r} in a file's name. Choose another name.")
    if _WINDOWS_DEVICES.fullmatch(path.name) or path.name.endswith((" ", ".")):
        raise SaveError(f"Cannot save {path}: Windows allows no file of that name. Choose another one.")


def real_path(path: Path) -> str:
    """With links followed, unless the drive cannot say where they lead."""
    try:
        return os.path.realpath(path)
    except OSError:
        return os.path.abspath(path)


def readable_path(path: Path) -> Path:
    """What could be saved under a long name must open again."""
    whole = os.path.abspath(path)
    return Path(long_windows_path(whole)) if ON_WINDOWS and len(whole) >= _WINDOWS_LONG_PATH else path


def long_windows_path(path: str) -> str:
    """An absolute path in the form in which Windows takes it at any length."""
    if len(path) < _WINDOWS_LONG_PATH or path.startswith("\\\\?\\"):
        return path
    return f"\\\\?\\UNC{path[1:]}" if path.startswith("\\\\") else f"\\\\?\\{path}"


def _flush(path: Path) -> None:
    with path.open("r+b") as written:
        try:
            os.fsync(written.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):  # some network drives cannot
                raise


def _patiently(step: Callable[[], object]) -> None:
    for pause in PAUSES:
        try:
            step()
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and not _is_in_use(error):
                raise
        time.sleep(pause)
    step()


def _is_in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _WINDOWS_IN_USE or error.errno in (errno.EBUSY, errno.ETXTBSY)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except SaveError:
        raise
    except OSError as error:
        raise save_error(path, error) from error


def save_error(path: Path, error: OSError) -> SaveError:
    """The system's error in the planner's words."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        reason = "the disk is full, or takes no file of this size. Free some space, or save to another disk"
    elif _is_in_use(error) or (isinstance(error, PermissionError) and os.path.isfile(path)):
        reason = "it is open in Excel or another program, or you may not change it. Close it, or choose another name"
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        reason = "you may not write to that folder. Choose another one"
    elif error.errno == errno.ENAMETOOLONG or getattr(error, "winerror", None) == 206:
        reason = "the name is too long. Choose a shorter one"
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        reason = f"the folder {path.parent} does not exist. Create it, or choose another one"
    else:
        reason = f"{error.strerror or error}. Choose another name or folder"
    return SaveError(f"Cannot save {path}: {reason}.")
