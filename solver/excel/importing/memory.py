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
from solver.excel.importing.matching import ADD, IMPORTABLE, MODES, REPLACE, Matching
from solver.excel.saving import safe_save, save_error
from solver.scenario.names import did_you_mean, name_key, quoted, text_of
from solver.scenario.problems import InputError, Problem

VERSION = 2
_FLEETING = ("takes_off", "is_guess", "unsure")
_KINDS: dict[str, type] = {"earliest": str, "latest": str, "day_first": bool}  # of the keys whose default is null
_LISTS = ("accepted_units", "skip_sections")
_KINDS |= dict.fromkeys(_LISTS, list)
_WORDS = {
    str: "a text in quotation marks",
    bool: "true or false",
    dict: "pairs in curly brackets",
    list: "a list in square brackets",
}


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
    fields = {"format version": VERSION, "name": name.strip(), **_lasting(matching)}
    with safe_save(path) as temporary:
        temporary.write_text(json.dumps(fields, indent=2, default=date.isoformat), encoding="utf-8")
    return path


def _lasting(matching: Matching) -> dict[str, Any]:
    return {key: value for key, value in asdict(matching).items() if key not in _FLEETING}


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
        own = export.for_table(matching.table)
        fits = matching.headers and all(own.find(header) is not None for header in matching.headers)
        # All tariffs have the same columns, and one carrier's must not pass for another's.
        is_alike = matching.table != "Rates" or _undated(matching.sheet) == _undated(export.sheet) != "sheet"
        if fits and is_alike and table in (None, matching.table):
            return name, matching
    return None


def _undated(name: str) -> str:
    return "".join(filter(str.isalpha, name_key(name)))


class _Fault(Exception):
    """What is wrong with a matching's file, which may have been written by hand."""


def _load(path: Path) -> tuple[str, Matching]:
    try:
        with path.open("rb") as file:
            fields = json.loads(file.read(10_000_000))
        version = fields.pop("format version", None) if isinstance(fields, dict) else None
        if not isinstance(version, int | float):
            raise _Fault(f'It needs "format version": {VERSION}.')
        if version > VERSION:
            raise InputError([Problem("A newer Freightplan saved this import. Install that version.", path.name)])
        return str(fields.pop("name", path.stem)), _matching(fields, version)
    except InputError:
        raise
    except _Fault as fault:
        cause = str(fault)
    except json.JSONDecodeError as error:
        cause = f"It is not valid JSON at line {error.lineno}, column {error.colno}."
    except UnicodeDecodeError:
        cause = "It is not UTF-8 text."
    except (OSError, ValueError, RecursionError):
        cause = "It cannot be read."
    message = f"This remembered import is damaged. {cause} Mend the file, or match the columns again."
    raise InputError([Problem(message, path.name)])


def _matching(fields: dict[str, Any], version: float) -> Matching:
    usual = _lasting(Matching())
    if version < 2 or "replace" in fields:  # version 1 knows whole rows only
        replaces = fields.pop("replace", True)
        if not isinstance(replaces, bool):
            raise _Fault('"replace" must be true or false.')
        fields.setdefault("mode", REPLACE if replaces else ADD)
    if unknown := sorted(fields.keys() - usual.keys()):
        raise _Fault(f"{quoted(unknown[0])} is not one of its keys.{did_you_mean(unknown[0], usual)}")
    fields = usual | fields
    for key, value in fields.items():
        kind = _KINDS.get(key, type(usual[key]))
        if not isinstance(value, kind) and value is not usual[key]:
            raise _Fault(f'"{key}" must be {_WORDS[kind]}.')
    for key in ("columns", "constants", "otherwise", "units", "site_columns", "product_columns"):
        fields[key] = {column: str(text) for column, text in fields[key].items() if text is not None}
    for key in ("skip", "skip_series", "only", "statuses", "harmless"):
        if not all(isinstance(values, list) for values in fields[key].values()):
            raise _Fault(f'"{key}" needs a list in square brackets for each header.')
        fields[key] = {header: tuple(map(text_of, values)) for header, values in fields[key].items()}
    for key in ("earliest", "latest"):
        try:
            fields[key] = date.fromisoformat(fields[key]) if fields[key] else None
        except ValueError:
            raise _Fault(f'"{key}" must be a date such as "2027-03-01".') from None
    fields |= {key: tuple(map(text_of, fields[key])) for key in _LISTS}
    if fields["mode"] not in MODES:
        raise _Fault(f'"mode" must be one of {", ".join(MODES)}.')
    if fields["decimal"] not in ("", ".", ","):
        raise _Fault('"decimal" must be "." or ",".')
    table = next((name for name in IMPORTABLE if name_key(name) == name_key(fields["table"])), None)
    if table is None:
        raise _Fault(f'"table" must be one of {", ".join(IMPORTABLE)}.')
    fields["table"] = table
    return Matching(**fields)
