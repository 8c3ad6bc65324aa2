"""Takes rows from another system's export into one of the scenario's tables.

`open_export` reads the file, and `recall_for` or `guess` proposes a Matching. `apply` gives the new tables with their
reconciliation, and the doubts that are still open: each answer to one is a Matching to apply instead. `remember` keeps
the last. `preview_file` does it all without the dialog, and `ready` refuses a result that is in doubt.
"""

from solver.excel.importing.applying import Imported, apply
from solver.excel.importing.export import Export
from solver.excel.importing.guessing import best_export, best_table, guess
from solver.excel.importing.matching import IMPORTABLE, Doubt, Matching
from solver.excel.importing.memory import forget, recall, recall_for, remember, remembered
from solver.excel.importing.opening import export_of_block, open_export
from solver.excel.importing.reconciling import Reconciliation, describe
from solver.excel.importing.unattended import import_file, preview_file, ready, refuse_unread

__all__ = [
    "IMPORTABLE",
    "Doubt",
    "Export",
    "Imported",
    "Matching",
    "Reconciliation",
    "apply",
    "best_export",
    "best_table",
    "describe",
    "export_of_block",
    "forget",
    "guess",
    "import_file",
    "open_export",
    "preview_file",
    "ready",
    "recall",
    "recall_for",
    "refuse_unread",
    "remember",
    "remembered",
]
