"""Columns of names and labels."""

import re

import numpy as np

from microseis.catalog.csv_file import from_text
from microseis.tables.numbers import Cells, is_blank
from microseis.tables.reading import Reading


def read_labels(reading: Reading, role: str) -> Cells:
    """The kept rows' text. A whole number that a program wrote as 8.0 is 8 again."""
    cells = reading.cells(role)[reading.kept]
    if all(re.fullmatch(r"(\d+[.,]0)?", cell) for cell in cells):
        return np.array([cell[:-2] for cell in cells], dtype=object)
    return np.array([from_text(cell) for cell in cells], dtype=object)


def read_names(reading: Reading, role: str) -> Cells:
    """Labels, with the row's number where there is none."""
    names = read_labels(reading, role)
    unnamed = np.flatnonzero(names == "")
    names[unnamed] = [str(row + 1) for row in unnamed.tolist()]
    return names


def read_stages(reading: Reading) -> Cells:
    labels = read_labels(reading, "stage")
    return np.array(["" if is_blank(label) else label for label in labels], dtype=object)
