"""Fits the header of spaced text to its columns, when names have spaces in them too."""

import re
from collections.abc import Sequence
from itertools import pairwise

from microseis.tables.labels import is_unit

Span = tuple[int, int]


def regroup(line: str, width: int) -> list[str] | None:
    """The names, if wide gaps or units part the line into just so many."""
    line = re.sub(r"^\s*[#%!]+", "", line).strip()
    groupings = (
        line.split(),
        re.split(r"\s{2,}|\t", line),
        _with_units_attached(line.split()),
        [name.strip() for name in re.findall(r".+?(?:[)\]]|$)", line)],
    )
    return next((names for names in groupings if len(names) == width), None)


def _with_units_attached(words: list[str]) -> list[str]:
    names: list[str] = []
    for word in words:
        if names and is_unit(word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def align(line: str, body: Sequence[str], width: int) -> list[str] | None:
    """The words that stand above each column, if the columns keep their places."""
    rows = [spans for text in body if len(spans := _word_spans(text)) == width]
    columns = [(min(a for a, _ in c), max(b for _, b in c)) for c in zip(*rows, strict=True)]
    gaps = [right[0] - left[1] for left, right in pairwise(columns)]
    if not gaps or min(gaps) < 1 or max(gaps) < 2:
        return None
    names = [""] * width
    for start, end in _word_spans(line):
        overlaps = [min(end, right) - max(start, left) for left, right in columns]
        names[overlaps.index(max(overlaps))] += f" {line[start:end]}"
    return [name.strip() for name in names]


def _word_spans(line: str) -> list[Span]:
    return [word.span() for word in re.finditer(r"\S+", line.expandtabs())]
