"""Finds a table on a page: its header, among titles and notes, and where its rows begin."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import NamedTuple

from microseis.tables.formats.page import Page, Row
from microseis.tables.labels import is_unit, match_role
from microseis.tables.matching import is_value, match_columns
from microseis.tables.roles import ROLES, TIME_ROLES, Kind
from microseis.tables.spaced_header import align, regroup

_HEAD_ROWS = 400
_SAMPLE_ROWS = 60
_MAX_HEADER_ROWS = 3
_MAX_COLUMNS = 1000
_LONGEST_CELL = 200
_TIME_ROLES = {role.name for role in TIME_ROLES}
_RULE = re.compile(r"[-=_*+#|:~`\s]*")


@dataclass(frozen=True)
class Layout:
    page: Page
    headers: tuple[str, ...]  # distinct and never empty
    header_row: int
    body_after: int  # the last line before the rows
    samples: list[list[str]]  # the first rows, as they were cut
    notes: str = ""  # the text above the rows
    by_position: bool = False  # the names were placed by what stands below them

    def sample_columns(self) -> dict[str, list[str]]:
        return {
            header: [row[index] if index < len(row) else "" for row in self.samples]
            for index, header in enumerate(self.headers)
        }


def is_filler(cells: Sequence[str]) -> bool:
    """An empty row, or a line drawn with dashes."""
    return _RULE.fullmatch("".join(cells)) is not None


def find_layout(page: Page, kind: Kind, header_row: int | None) -> Layout | None:
    """The reading of the page's top that names most of the kind's roles. None if it is empty."""
    filled = (row for row in page.rows() if not is_filler(row[1]))
    head = [
        (line, [cell.strip()[:_LONGEST_CELL] for cell in cells[:_MAX_COLUMNS]])
        for line, cells in islice(filled, _HEAD_ROWS + (header_row or 0))
    ]
    if page.headers:
        return Layout(page, _distinct(page.headers), 0, 0, [c for _, c in head[:_SAMPLE_ROWS]])
    if not head:
        return None
    layouts = _layouts(page, head, kind, header_row)
    best = max(layouts, key=lambda layout: merit(layout, kind), default=None)
    if best is None:
        return None
    above = (" ".join(cells) for line, cells in head if line <= best.body_after)
    return replace(best, notes="\n".join(above))


class Merit(NamedTuple):
    """Why one layout beats another, weightiest first."""

    quantities: int  # the time counts once, however many columns it is cut into
    fits: bool  # no row of the usual width outruns the header
    has_header: bool
    is_separated: bool  # header and rows share a separator
    roles: int
    values: int  # in the first row


def merit(layout: Layout, kind: Kind) -> Merit:
    columns, width = layout.sample_columns(), _usual_width(layout.samples)
    matched = match_columns(kind, columns, {}).items()
    roles = {r for r, header in matched if header and (any(columns[header]) or not layout.samples)}
    values = sum(map(is_value, layout.samples[0])) if layout.samples else 0
    return Merit(
        quantities=len(roles - _TIME_ROLES) + bool(roles & _TIME_ROLES),
        fits=not layout.by_position and width <= len(layout.headers),
        has_header=layout.header_row > 0 and bool(values or roles),
        is_separated=bool(layout.page.separator and layout.header_row and width > 1),
        roles=len(roles),
        values=values,
    )


def _layouts(page: Page, head: list[Row], kind: Kind, header_row: int | None) -> Iterator[Layout]:
    is_label = [_is_label_row(cells, kind) for _, cells in head]
    for first in range(len(head)):
        if is_label[first] if header_row is None else head[first][0] == header_row:
            end = next((n for n in range(first + 1, len(head)) if not is_label[n]), len(head))
            if end - first <= 2 * _MAX_HEADER_ROWS or header_row or first == 0:
                yield from _layouts_from(page, head, first, end)
    if not header_row:
        yield _headerless(page, head, is_label)


def _layouts_from(page: Page, head: list[Row], first: int, end: int) -> Iterator[Layout]:
    """Headers of one row or more from `first`, each with the unit rows before `end`."""
    unit_rows = [n for n in range(first + 1, end) if _is_unit_row(head[n][1])]
    for last in range(first, min(first + _MAX_HEADER_ROWS, end)):
        used = sorted({*range(first, last + 1), *unit_rows})
        body = head[used[-1] + 1 :][:_SAMPLE_ROWS]
        if layout := _with_header(page, [head[n] for n in used], body):
            yield layout


def _with_header(page: Page, header: list[Row], body: list[Row]) -> Layout | None:
    samples = [cells for _, cells in body]
    rows, by_position = [cells for _, cells in header], False
    if page.spaced_lines and body:
        width = _usual_width(samples)
        below = [page.spaced_lines[line - 1] for line, _ in body]
        for index, (line, cells) in enumerate(header):
            text = page.spaced_lines[line - 1]
            names = cells if len(cells) == width and cells[0] != "#" else regroup(text, width)
            names = names or (cells if _ends_in_free_text(samples, len(cells)) else None)
            by_position |= names is None
            rows[index] = names or align(text, below, width) or []
    if not all(rows) or (len(rows) > 1 and _is_title(rows[0], samples)):
        return None
    rows[1:] = [[*map(_as_remark, row)] if _is_unit_row(row) else row for row in rows[1:]]
    names = [" ".join(" ".join(parts).split()) for parts in zip_longest(*rows, fillvalue="")]
    names[0] = names[0].lstrip("#%! ") or names[0]
    if page.sheet is not None:  # a sheet's rows end at their last filled cell
        names += [""] * (max(map(len, samples), default=0) - len(names))
    return Layout(page, _distinct(names), header[0][0], header[-1][0], samples, "", by_position)


def _ends_in_free_text(samples: list[list[str]], width: int) -> bool:
    """Whether rows of spaced text run past this width only because their last cell has words."""
    rows = [row for row in samples if len(row) >= width]
    have_values = all(2 * sum(map(is_value, row[:width])) >= width for row in rows)
    return bool(rows) and have_values and not any(is_value(row[width - 1]) for row in rows)


def _as_remark(unit: str) -> str:
    """A unit from its own row joins the name above it in brackets."""
    if not unit.strip("-#"):
        return ""
    return unit if re.search(r"[][()]", unit) else f"({unit.lstrip('#% ')})"


def _headerless(page: Page, head: list[Row], is_label: list[bool]) -> Layout:
    rows = [row for row, label in zip(head, is_label, strict=True) if not label] or head
    width = _usual_width([cells for _, cells in rows])
    start = next(line for line, cells in rows if len(cells) >= width)
    samples = [cells for line, cells in head if line >= start][:_SAMPLE_ROWS]
    return Layout(page, _distinct([""] * width), 0, start - 1, samples)


def _is_label_row(cells: list[str], kind: Kind) -> bool:
    """A row without values, or with a few beside names that the kind knows."""
    text = "".join(cells)
    if sum(map(str.isdigit, text)) > sum(map(str.isalpha, text)):
        return False
    words = [cell for cell in cells if cell and not is_value(cell)]
    values = sum(map(bool, cells)) - len(words)
    if not values or 2 * values >= len(words):
        return not values
    roles = (role for role in ROLES[kind] if not role.is_text)
    return sum(any(len(w) > 2 and match_role(w, role) for w in words) for role in roles) >= 2


def _is_unit_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-#")]
    return 2 * sum(map(is_unit, filled)) >= len(filled)


def _is_title(cells: list[str], samples: list[list[str]]) -> bool:
    return bool(cells[0]) and not any(cells[1:]) and _usual_width(samples) > 1


def _usual_width(rows: list[list[str]]) -> int:
    """The commonest count of cells, less empty ones at the end."""
    widths = Counter(max((n + 1 for n, cell in enumerate(row) if cell), default=0) for row in rows)
    return widths.most_common(1)[0][0] if widths else 0


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    headers: dict[str, None] = {}
    for number, name in enumerate(names, start=1):
        header = name or f"Column {number}"
        while header in headers:
            header += f" (column {number})"
        headers[header] = None
    return tuple(headers)
