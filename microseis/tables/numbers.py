"""Cells as numbers: decimal marks, digit groups, compass letters and marks for unknown."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[np.object_]
Floats = NDArray[np.float64]

BLANKS = frozenset(
    {"", "-", "--", "---", "–", "—", "?", ".", "*", "nan", "-nan", "nat", "na", "n/a", "n.a."}
    | {"#n/a", "<na>", "null", "none", "nil", "nd", "n.d.", "missing", "unknown", "\\n"}
)
_SENTINELS = [-999, -999.25, -999.9, -999.99, -9999, -9999.25, -9999.9, -9999.99, -99999, -999999]
_SENTINELS += [-12345, -32768, 9999, 9999.9, 9999.99, 99999, 999999, 1e6, 9999999, -9999999, -1e6]
_HUGE = 1e20  # fill values such as 1e30 and 9.97e36

_NUMBER_LIKE = re.compile(
    r"[NSEW]?\s?[-+−–]?[.,]?\d[\d.,'’°\u2032\u2033\"\s]*([eEdD][-+]?\d+)?\s?[NSEW]?"
)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}'’\s]\d{{3}})+(\{mark}\d*)?")
    for mark, other in (".,", ",.")
}
_PLAIN_SIGNS = str.maketrans("−–d", "--e")  # Fortran writes 1d3
_ACCOUNTING_MINUS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[-+−]?(?:\d*|\d{1,3}(?:[.,'’\s]\d{3})+)([.,])\d+(?:[eE][-+]?\d+)?")
_COMPASS = re.compile(
    r"([NSEW]?)\s*([\d.,]+(?:[°'\u2032\":\s]+[\d.,]+){0,2})[°'\u2032\u2033\"\s]*([NSEW]?)"
)


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


def looks_numeric(cell: str) -> bool:
    number = _ACCOUNTING_MINUS.sub(r"\1\2", split_suffix(cell)[0])
    return _NUMBER_LIKE.fullmatch(number) is not None and not re.fullmatch(r"[NSEW]\d", cell)


def split_suffix(cell: str) -> tuple[str, str]:
    """Parts "12.5 ft" into the number and the word after it."""
    match = re.fullmatch(r"([-+−]?[\d.,]+)( ?(?![eEdD][-+]?\d)[a-zA-Zµ][a-zA-Z/3³]*)", cell)
    return (match[1], match[2]) if match else (cell, "")


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The mark that most cells prove. "1,234" proves nothing: it is a number either way."""
    votes = {".": 0, ",": 0}
    for cell in (split_suffix(cell)[0] for cell in cells):
        if (match := _DECIMAL.fullmatch(cell)) and not _EITHER_WAY.fullmatch(cell):
            mark = match[1]
            votes[mark if cell.count(mark) == 1 else ",."[mark == ","]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def read_either_way(cells: Cells, mark_pattern: str) -> NDArray[np.bool_]:
    """Which cells have such a mark where it may be decimal or may part thousands."""
    pattern = re.compile(rf"[-+−]?[1-9]\d{{0,2}}{mark_pattern}\d{{3}}(?![\d.,eE])")
    return np.array([pattern.match(cell) is not None for cell in cells], dtype=bool)


def parse_numbers(cells: Cells, mark: str, compass: str = "") -> tuple[Floats, NDArray[np.bool_]]:
    """The values, NaN where blank or unreadable, and which are unreadable.

    `compass` holds the letters for positive and negative, such as "NS", where those may occur.
    """
    values = _parse_plain(cells, mark)
    if values is None:
        known = {cell: parse_number(cell, mark, compass) for cell in set(cells)}
        values = np.array([known[cell] for cell in cells], dtype=np.float64)
    unreadable = np.isinf(values)
    return np.where(unreadable, np.nan, values), unreadable


def _parse_plain(cells: Cells, mark: str) -> Floats | None:
    """The quick way, for a column of nothing but plain numbers and empty cells."""
    text = "\0".join(cells)
    if "_" in text or (mark == "," and "." in text):  # float() would misread these
        return None
    try:
        plain = text.replace(mark, ".").split("\0") if mark == "," and len(cells) else cells
        return np.array([float(cell or "nan") for cell in plain], dtype=np.float64)
    except ValueError:
        return None


def parse_number(cell: str, mark: str, compass: str = "") -> float:
    """NaN for a blank, and infinity for what is not a number."""
    if is_blank(cell):
        return np.nan
    text = unicodedata.normalize("NFKC", cell).lower().translate(_PLAIN_SIGNS)
    text = _ACCOUNTING_MINUS.sub(r"-\1\2", text)
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-\d{mark}]", "", text)
    if (mark == "." or "." not in text) and _PLAIN.fullmatch(text := text.replace(mark, ".")):
        return float(text)
    return _parse_compass(cell, mark, compass) if compass else np.inf


def _parse_compass(cell: str, mark: str, compass: str) -> float:
    """Reads 12.5 S, W112.9 and 38°30'15"N."""
    match = _COMPASS.fullmatch(cell.removeprefix("-"))
    letter = match[1] + match[3] if match else ""
    if not match or letter not in ("", *compass) or not (letter or "°" in cell):
        return np.inf
    numbers = re.findall(r"[\d.,]+", match[2])
    if numbers == [cell]:
        return np.inf
    parts = [parse_number(number, mark) for number in numbers]
    if any(not part < 60 for part in parts[1:]):
        return np.inf
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if letter == compass[1] or cell.startswith("-") else size


def find_sentinels(values: Floats) -> NDArray[np.bool_]:
    """Where a value such as -999 stands for unknown.

    A real offset can be -999 too, so it must stand apart from the rest or be the commonest value.
    """
    suspect = np.isin(values, _SENTINELS)
    found = np.abs(values) > _HUGE
    others = values[~suspect & ~found & np.isfinite(values) & (values != 0)]  # 0 can be a mark too
    if not len(others):
        return found | suspect
    for sentinel in np.unique(values[suspect]):
        rows = values == sentinel
        gap = max(others.min() - sentinel, sentinel - others.max())
        typical_step = np.ptp(others) / len(others) ** 0.5
        commonest = rows.sum() > max(2, np.unique(others, return_counts=True)[1].max())
        if gap > typical_step or commonest:
            found |= rows
    return found
