"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

MOST_SHOWN = 200


@dataclass(frozen=True)
class Problem:
    """`row` is as a spreadsheet numbers it: with the header in row 1, the first record is row 2."""

    message: str
    table: str = ""
    row: int | None = None
    column: str = ""
    file: str = ""

    def __str__(self) -> str:
        row = f"row {self.row}" if self.row else ""
        column = f"column {self.column}" if self.column else ""
        where = ", ".join(filter(None, (self.file or self.table, row, column)))
        return f"{where}: {self.message}" if where else self.message


class CaseError(ValueError):
    """Bad input. `problems` holds every problem found."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_SHOWN]]
        if len(self.problems) > MOST_SHOWN:
            lines.append(f"... and {len(self.problems) - MOST_SHOWN:,} more problems.")
        return "\n".join(lines)
