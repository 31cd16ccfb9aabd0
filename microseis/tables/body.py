"""Takes the mapped columns from a table's rows, and rejects rows of the wrong width."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.tables.formats.page import MAX_ROWS, Row
from microseis.tables.layout import Layout, is_filler
from microseis.tables.matching import is_value
from microseis.tables.result import Rejected

_REMARK = re.compile(r"# |\s*(total|sum|mean|average|min|max)s?:?\s*$", re.IGNORECASE)
_ROWS_AT_ONCE = 500  # few enough to stay in the cache, and to spare the garbage collector


@dataclass(frozen=True)
class Body:
    lines: NDArray[np.int64]
    cells: dict[str, NDArray[np.object_]]  # trimmed text, by header
    rejected: list[Rejected]


def read_body(layout: Layout, headers: Sequence[str]) -> Body:
    rejected: list[Rejected] = []
    lines: list[int] = []
    columns: dict[int, list[str]] = {layout.headers.index(header): [] for header in headers}
    rows = _whole_rows(layout, rejected)
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        lines += [line for line, _ in chunk]
        for index, column in columns.items():
            column += [cells[index].strip() for _, cells in chunk]
        if len(lines) + len(rejected) > MAX_ROWS:
            raise InputError(f"it has more than {MAX_ROWS:,} rows; split it")
    cells = {layout.headers[n]: np.array(column, dtype=object) for n, column in columns.items()}
    return Body(np.array(lines, dtype=np.int64), cells, rejected)


def _whole_rows(layout: Layout, rejected: list[Rejected]) -> Iterator[Row]:
    """A cell too few or too many may have shifted the others, so such a row is never read."""
    width, least = len(layout.headers), _least_width(layout)
    ends_in_words = bool(layout.page.spaced_lines) and least < width
    for line, cells in layout.page.rows():
        if line <= layout.body_after or not cells:
            continue
        if not cells[0].lstrip()[:1].isalnum() and is_filler(cells):
            continue
        if _REMARK.match(cells[0]):
            rejected.append(Rejected(line, "it is a comment or a summary"))
        elif len(cells) == width:
            yield line, cells
        elif len(cells) >= least and (ends_in_words or not "".join(cells[width:]).strip()):
            yield line, cells + [""] * (width - len(cells))
        else:
            rejected.append(Rejected(line, f"it has {len(cells)} cells, not {width}"))


def _least_width(layout: Layout) -> int:
    """Rows may leave out cells at their end that usually hold no value."""
    if layout.page.sheet is not None:
        return 0
    if layout.page.headers:
        return len(layout.headers)
    columns = enumerate(layout.sample_columns().values(), start=1)
    usual = (n for n, cells in columns if 2 * sum(map(is_value, cells)) >= len(cells))
    return max(usual, default=1)
