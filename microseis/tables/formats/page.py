"""What every format is turned into."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

Row = tuple[int, list[str]]  # the line, counted from 1, and its cells

MAX_ROWS = 2_000_000


@dataclass(frozen=True)
class Page:
    """One way to see a file as rows: a sheet of a workbook, or text cut at one separator."""

    rows: Callable[[], Iterator[Row]]  # each call starts from the top
    separator: str | None = None
    sheet: str | None = None
    headers: Sequence[str] = ()  # where the format names its columns itself
    spaced_lines: Sequence[str] = ()  # for spaced text, whose headers can hold spaces too
    stated: dict[str, Any] = field(default_factory=dict)  # mapping fields that the file settles
    assumptions: tuple[str, ...] = ()
