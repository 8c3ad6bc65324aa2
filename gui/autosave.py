"""Copies of unsaved work, which outlive a crash.

Each running window has a folder of its own and holds a lock in it. A folder whose lock can be taken was left by a
window that is gone.
"""

import json
import logging
import shutil
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from gui import storage
from gui.document import Contents, Document
from gui.files import Files
from gui.tasks import Task
from solver.excel.saving import safe_save
from solver.scenario.schema import FORMAT_VERSION
from solver.scenario.tables import BadCell, Table, make_tables
from solver.scenario.versions import widened

log = logging.getLogger(__name__)

INTERVAL_MS = 10_000
CHUNK_ROWS = 1000  # the JSON encoder holds up every other thread while it works
TABLES, PLAN = "tables.jsonl", "plan.jsonl"

Grids = dict[str, tuple[list[str], list[list[Any]]]]


@dataclass(frozen=True)
class Leftover:
    folder: Path
    lock: QLockFile
    about: dict[str, Any]  # title, time, path, stamp and extras

    def read(self) -> Contents:
        kept = [Table(name, *grid) for name, grid in _read(self.folder / TABLES).items()]
        older = self.about["format version"] == 1
        tables = make_tables() | {table.name: widened(table) if older else table for table in kept}
        if not (self.folder / PLAN).exists():
            return Contents(tables)
        from pandas import DataFrame

        grids = _read(self.folder / PLAN).items()
        return storage.with_plan(tables, {name: DataFrame(rows, columns=columns) for name, (columns, rows) in grids})

    def discard(self) -> None:
        self.lock.unlock()
        shutil.rmtree(self.folder, ignore_errors=True)


class Autosave(QObject):
    failed = Signal(str)

    def __init__(self, parent: QObject, document: Document, files: Files, root: Path) -> None:
        super().__init__(parent)
        self._document, self._files, self._root = document, files, root
        self._folder = root / uuid.uuid4().hex
        self._lock = _lock_in(self._folder)
        self.written: Contents | None = None
        self._task: Task | None = None
        self._superseded: list[Leftover] = []
        self._timer = QTimer(self, singleShot=True, interval=INTERVAL_MS)
        self._timer.timeout.connect(self.write)
        document.state_changed.connect(self._follow)

    def leftover(self) -> Leftover | None:
        """The newest unsaved work of a window that did not close."""
        for file in sorted(self._root.glob(f"*/{TABLES}"), key=lambda file: storage.stamp_of(file) or (), reverse=True):
            if file.parent != self._folder and (lock := _lock_in(file.parent)).tryLock(0):
                try:
                    with file.open(encoding="utf-8") as lines:
                        about = json.loads(lines.readline())
                    if about["format version"] <= FORMAT_VERSION:
                        return Leftover(file.parent, lock, about)
                except (OSError, ValueError, KeyError, TypeError):
                    log.exception("Cannot read %s", file)
                lock.unlock()
        return None

    def restore(self, leftover: Leftover, contents: Contents) -> None:
        about = leftover.about
        self._files.stamp = about["stamp"] and tuple(about["stamp"])
        self._document.load(contents, about["path"] and Path(about["path"]), extras=about["extras"], saved=False)
        self._superseded.append(leftover)  # stays until this window's own copy is whole
        self.write()

    def write(self) -> None:
        document, contents, before = self._document, self._document.contents, self.written
        if self._task or not document.modified or contents is before:
            return
        about = {
            "title": self._files.title,
            "time": datetime.now().isoformat(timespec="seconds"),
            "path": document.path and str(document.path),
            "stamp": self._files.stamp,
            "extras": document.extras,
        }
        self._task = Task(
            self, lambda task: self._store(task, contents, before, about), lambda _: self._done(contents), self._fail
        )
        self._task.start()

    def close(self, *, keep: bool) -> None:
        """Called once no task runs any more."""
        self._timer.stop()
        self._lock.unlock()
        if not keep:
            self._drop_superseded()
            shutil.rmtree(self._folder, ignore_errors=True)

    def _store(self, task: Task, contents: Contents, before: Contents | None, about: dict[str, Any]) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        _write(task, self._folder / TABLES, about, {name: (t.columns, t.rows) for name, t in contents.tables.items()})
        if before and before.held is contents.held and before.kept_sheets is contents.kept_sheets:
            return
        if sheets := storage.sheets_of(contents):
            grids = {name: (list(frame), frame.to_numpy(object).tolist()) for name, frame in sheets.items()}
            _write(task, self._folder / PLAN, {}, grids)
        else:
            (self._folder / PLAN).unlink(missing_ok=True)

    def _follow(self) -> None:
        if self._document.modified:
            if not self._timer.isActive() and self._document.contents is not self.written:
                self._timer.start()
        elif self.written and not self._task:
            self.written = None
            self._lock.unlock()
            shutil.rmtree(self._folder, ignore_errors=True)

    def _done(self, contents: Contents) -> None:
        self._task, self.written = None, contents
        self._drop_superseded()
        self._follow()

    def _fail(self, error: Exception) -> None:
        log.error("Autosave failed", exc_info=error)
        self._task = None
        self.failed.emit(self.tr("Autosave is not working, so save often. {}").format(error))

    def _drop_superseded(self) -> None:
        while self._superseded:
            self._superseded.pop().discard()


def _lock_in(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder / "lock"))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


def _write(task: Task, path: Path, about: Mapping[str, Any], grids: Grids) -> None:
    def lines() -> Iterable[Any]:
        yield {"format version": FORMAT_VERSION, **about}
        for name, (columns, rows) in grids.items():
            for first in range(0, max(len(rows), 1), CHUNK_ROWS):
                task.report(0)
                yield [name, columns, rows[first : first + CHUNK_ROWS]]

    with safe_save(path) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.writelines(json.dumps(line, default=_encode) + "\n" for line in lines())


def _read(path: Path) -> Grids:
    grids: Grids = {}
    with path.open(encoding="utf-8") as file:
        file.readline()
        for line in file:
            name, columns, rows = json.loads(line, object_hook=_decode)
            grids.setdefault(name, (columns, []))[1].extend(rows)
    return grids


def _encode(cell: Any) -> Any:
    if isinstance(cell, BadCell):
        return {"bad": [cell.shown, cell.reason]}
    if isinstance(cell, date):
        return {"time" if isinstance(cell, datetime) else "date": cell.isoformat()}
    if isinstance(cell, time):
        return {"time of day": cell.isoformat()}
    if isinstance(cell, timedelta):
        return {"seconds": cell.total_seconds()}
    return cell.item() if hasattr(cell, "item") else str(cell)


def _decode(tagged: dict[str, Any]) -> Any:
    ((tag, value),) = tagged.items()
    if tag == "bad":
        return BadCell(*value)
    if tag == "time of day":
        return time.fromisoformat(value)
    if tag == "seconds":
        return timedelta(seconds=value)
    return (datetime if tag == "time" else date).fromisoformat(value)
