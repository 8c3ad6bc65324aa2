"""What is wrong with the planner's data, and where."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    message: str  # the cause, and what to do about it
    cell: str = ""  # such as Demand!D17; a sheet's or file's name when no one cell is at fault
    is_error: bool = True  # a warning does not stop planning
    table: str = ""
    row: int | None = None  # index into Table.rows
    column: str = ""

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message


class InputError(ValueError):
    """The data or a file cannot be used. `problems` lists every cause."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems if problem.is_error)
