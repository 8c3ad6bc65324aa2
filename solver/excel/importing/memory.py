"""Remembered matchings: a small JSON file each, in the user's settings folder."""

import json
import re
from contextlib import suppress
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

import platformdirs

from solver.excel.importing.export import Export
from solver.excel.importing.guessing import IMPORTABLE
from solver.excel.importing.matching import Matching
from solver.excel.saving import safe_save, save_error
from solver.scenario.names import did_you_mean, name_key
from solver.scenario.problems import InputError, Problem

VERSION = 1


def folder() -> Path:
    return platformdirs.user_config_path("Freightplan", appauthor=False) / "imports"


def _file(name: str) -> Path:
    """Signs that a file's name cannot hold are spelt as numbers, so that two names never share a file."""
    stem = re.sub(r"[^\w -]", lambda match: f"%{ord(match[0]):02x}", name_key(name))
    return folder() / f"import {stem}.json"


def remember(name: str, matching: Matching) -> Path:
    """Replaces any matching of this name. Raises SaveError."""
    path = _file(name)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise save_error(path, error) from error
    fields = {"format version": VERSION, "name": name.strip(), **asdict(matching)}
    with safe_save(path) as temporary:
        temporary.write_text(json.dumps(fields, indent=2, default=date.isoformat), encoding="utf-8")
    return path


def forget(name: str) -> None:
    _file(name).unlink(missing_ok=True)


def remembered() -> dict[str, Matching]:
    """By name, the newest first. A damaged file is passed over."""
    found = []
    for path in folder().glob("*.json"):
        with suppress(InputError, OSError):
            found.append((path.stat().st_mtime_ns, *_load(path)))
    return {name: matching for _, name, matching in sorted(found, key=lambda each: -each[0])}


def recall(name: str) -> Matching:
    """By its name, or by the path of its JSON file. Raises InputError."""
    known = remembered()
    for own, matching in known.items():
        if name_key(own) == name_key(name):
            return matching
    with suppress(OSError):
        for path in (Path(name), _file(name)):
            if path.suffix.lower() == ".json" and path.is_file():
                return _load(path)[1]
    advice = did_you_mean(name, known) or (f" There are: {', '.join(known)}." if known else "")
    raise InputError([Problem(f"No import of this name is remembered.{advice}", name)])


def recall_for(export: Export, table: str | None = None) -> tuple[str, Matching] | None:
    """The newest matching whose headers the export has, and its name."""
    for name, matching in remembered().items():
        fits = matching.headers and all(export.find(header) is not None for header in matching.headers)
        if fits and table in (None, matching.table):
            return name, matching
    return None


def _load(path: Path) -> tuple[str, Matching]:
    try:
        with path.open("rb") as file:
            fields = json.loads(file.read(10_000_000))
        if fields.pop("format version") > VERSION:
            raise InputError([Problem("A newer Freightplan saved this import. Install that version.", path.name)])
        return str(fields.pop("name", path.stem)), _matching(fields)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError([Problem("This remembered import is damaged. Match the columns again.", path.name)]) from error


def _matching(fields: dict[str, Any]) -> Matching:
    for key, usual in asdict(Matching()).items():
        if usual is not None and not isinstance(fields.setdefault(key, usual), type(usual)):
            raise TypeError(key)
    for key in ("columns", "constants"):
        fields[key] = {column: str(text) for column, text in fields[key].items()}
    for key in ("skip", "only"):
        if not all(isinstance(values, list) for values in fields[key].values()):
            raise TypeError(key)
        fields[key] = {header: tuple(map(str, values)) for header, values in fields[key].items()}
    for key in ("earliest", "latest"):
        fields[key] = date.fromisoformat(fields[key]) if fields.get(key) else None
    if fields["table"] not in IMPORTABLE:
        raise ValueError("table")
    return Matching(**fields)
