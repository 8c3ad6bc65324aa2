"""The log file, which takes the details that would mean nothing to a planner."""

import logging
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_log_path

from solver import __version__

MOST_BYTES = 2_000_000


@cache
def log_path() -> Path:
    try:
        path = user_log_path("Freightplan", appauthor=False, ensure_exists=True) / "freightplan.log"
        path.open("a").close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="freightplan-")) / "freightplan.log"
    return path


@cache
def start_log() -> Path:
    path = log_path()
    # Rotating only here, and only if possible, suits Windows, where another running copy may hold the file open.
    with suppress(OSError):
        if path.stat().st_size > MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
    handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace", delay=True)
    handler.setFormatter(logging.Formatter(f"%(asctime)s {__version__} %(levelname)s %(name)s: %(message)s"))
    logging.getLogger().addHandler(handler)
    logging.getLogger("solver").setLevel(logging.INFO)
    logging.captureWarnings(True)
    return path
