"""Writes or updates a file for Qt Linguist: `python -m tests.translations freightplan_de.ts`.

Qt's tool finds the window's texts by itself. The schema does not use Qt, so its texts are marked here.
"""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from solver.scenario.schema import SETTINGS, SHEETS

GUI = Path(__file__).parents[1] / "gui"


def schema_texts():
    columns = [*SETTINGS.values(), *(column for sheet in SHEETS.values() for column in sheet.columns)]
    texts = [sheet.purpose for sheet in SHEETS.values()]
    texts += [text for column in columns for text in (column.meaning, column.unit, column.blank)]
    return [text for text in dict.fromkeys(texts) if text and not text.isdecimal()]


def run_tool(name, *arguments):
    tool = shutil.which(name, path=sysconfig.get_path("scripts")) or name
    subprocess.run([tool, *arguments], check=True)


def write_texts(path):
    with TemporaryDirectory() as folder:
        marks = Path(folder, "schema.py")
        marks.write_text("".join(f'QT_TRANSLATE_NOOP("Schema", {text!r})\n' for text in schema_texts()), "utf-8")
        run_tool("pyside6-lupdate", "-extensions", "py", "-locations", "none", GUI, marks, "-ts", path)


if __name__ == "__main__":
    write_texts(sys.argv[1])
