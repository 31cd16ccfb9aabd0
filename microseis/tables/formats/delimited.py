"""Text cut into cells by a separator or by spaces."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial

from microseis.tables.formats.page import Page, Row

_LINES_IN_A_CELL = 20  # beyond this, an opening quote is taken as a stray one
_WORD = re.compile(r'"[^"]*"|[^ \t]+')
_WORD_OR_STAMP = re.compile(
    r'"[^"]*"|\d+[-/.]\w+[-/.]\d+ +\d+:[^ \t]+(?: [AP]M\b)?(?: UTC\b)?|[^ \t]+'
)
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")


def text_pages(lines: list[str]) -> list[Page]:
    head = "\n".join(lines[:500])
    separators = [mark for mark in ",;|" if mark in head] + ["\t"]
    pages = [Page(partial(_separated_rows, lines, mark), mark) for mark in separators]
    splitters = (_split_words, partial(_split_by, _WORD_OR_STAMP), partial(_split_by, _PHRASE))
    spaced = [Page(partial(_spaced_rows, lines, cut), spaced_lines=lines) for cut in splitters]
    return pages + spaced if " " in head else pages


def _separated_rows(lines: list[str], separator: str) -> Iterator[Row]:
    resume = 0
    for index, line in enumerate(lines):
        if index < resume:
            continue
        if '"' in line:
            cells, used = _split_quoted(lines, index, separator)
            resume = index + used
            yield index + 1, cells
        else:
            yield index + 1, line.split(separator)


def _split_quoted(lines: list[str], index: int, separator: str) -> tuple[list[str], int]:
    """The cells of the row that starts here, and how many lines it takes."""
    following = (f"{lines[n]}\n" for n in range(index, min(index + _LINES_IN_A_CELL, len(lines))))
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        pass
    try:  # padding after a closing quote, or a quote that never closes
        return next(csv.reader([lines[index]], delimiter=separator, skipinitialspace=True)), 1
    except csv.Error:
        return lines[index].split(separator), 1


def _spaced_rows(lines: list[str], split: Callable[[str], list[str]]) -> Iterator[Row]:
    return enumerate(map(split, lines), start=1)


def _split_words(line: str) -> list[str]:
    return line.split() if line.isascii() and '"' not in line else _split_by(_WORD, line)


def _split_by(pattern: re.Pattern[str], line: str) -> list[str]:
    return [cell.strip('"') for cell in pattern.findall(line)]
