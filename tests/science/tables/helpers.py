import io

import numpy as np
from openpyxl import Workbook

from microseis.tables import TableMapping, read_table


def read(content, kind="events", frame=None, well=None, **mapping):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, "table.csv", kind, TableMapping(**mapping), frame, well)


def value(*args, **kwargs):
    """The value of a table that must be read whole."""
    table = read(*args, **kwargs)
    assert table.rejected == ()
    return table.require()


def asked(table):
    assert (table.value is None) == bool(table.questions)
    return [question.field for question in table.questions]


def said(table):
    return " ".join(table.assumptions)


def ns(*stamps):
    return np.array(stamps, dtype="datetime64[ns]").astype(np.int64).tolist()


def position(points, row=0):
    return points.east_m[row], points.north_m[row], points.depth_m[row]


def assert_same(first, second):
    np.testing.assert_equal(vars(first), vars(second))


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()
