"""Takes rows from another system's export into one of the scenario's tables.

`open_export` reads the file, `guess` or `recall_for` proposes a Matching, `apply` gives the new tables, and `remember`
keeps the Matching. `import_file` does it all with a remembered one.
"""

from solver.excel.importing.applying import Imported, apply, import_file
from solver.excel.importing.export import Export, open_export
from solver.excel.importing.guessing import IMPORTABLE, best_export, guess
from solver.excel.importing.matching import Matching
from solver.excel.importing.memory import forget, recall, recall_for, remember, remembered

__all__ = [
    "IMPORTABLE",
    "Export",
    "Imported",
    "Matching",
    "apply",
    "best_export",
    "forget",
    "guess",
    "import_file",
    "open_export",
    "recall",
    "recall_for",
    "remember",
    "remembered",
]
