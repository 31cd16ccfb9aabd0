"""What reading a table gives."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from microseis.errors import InputError
from microseis.tables.mapping import TableMapping


@dataclass(frozen=True)
class Question:
    """`field` names the mapping's field that answers it: `year`, `columns.time`, `units.rate`."""

    field: str
    sentence: str
    choices: tuple[str, ...] = ()  # empty where the answer is free

    def with_answer(self, mapping_name: str) -> str:
        choices = f" to one of: {' | '.join(self.choices)}" if self.choices else ""
        return f"{self.sentence} Set {self.field} in {mapping_name}{choices}."


class Rejected(NamedTuple):
    line: int
    reason: str


@dataclass(frozen=True, eq=False)
class TableImport:
    name: str
    value: Any  # the kind's type, or None while questions are open
    mapping: TableMapping  # reading the table again with it gives the same value
    headers: tuple[str, ...]
    sample_rows: tuple[tuple[str, ...], ...]
    assumptions: tuple[str, ...]
    questions: tuple[Question, ...]
    rejected: tuple[Rejected, ...]
    header_row: int = 0  # the line where the header was found; 0 if there is none
    sheets: tuple[str, ...] = ()  # of a workbook
    stages: tuple[str, ...] | None = None  # each event's stage, if the catalog has that column

    def require(self) -> Any:
        """The value, or an InputError that puts the open questions."""
        if self.questions:
            asked = " ".join(question.with_answer("the mapping") for question in self.questions)
            raise InputError(f"{self.name}: {asked}")
        return self.value

    def describe_rejected(self, at_most: int = 50) -> list[str]:
        said = [f"Rejected line {line}: {reason}." for line, reason in self.rejected[:at_most]]
        more = len(self.rejected) - len(said)
        return [*said, f"Rejected {more:,} more rows."] if more else said
