"""Writes a comparison as CSV: a row for each pair, and one for each event left over."""

import csv
from typing import TextIO

from microseis.catalog.csv_file import as_text
from microseis.catalog.events import EventTable
from microseis.compare.comparison import Comparison, Rows
from microseis.export.rows import iso_times

COLUMNS = ("status", "event_id_a", "time_a", "event_id_b", "time_b", "residual_s")


def write_pairs_csv(a: EventTable, b: EventTable, found: Comparison, stream: TextIO) -> None:
    """Times stay on each catalog's own clock. The residual has the offset removed."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(COLUMNS)
    residuals = found.residual_s.round(6).tolist()
    pairs = zip(_cells(a, found.paired_a), _cells(b, found.paired_b), residuals, strict=True)
    writer.writerows(("matched", *of_a, *of_b, residual) for of_a, of_b, residual in pairs)
    for status, rows in (("only_a", found.only_a), ("outside_a", found.outside_a)):
        writer.writerows((status, *cells, "", "", "") for cells in _cells(a, rows))
    for status, rows in (("only_b", found.only_b), ("outside_b", found.outside_b)):
        writer.writerows((status, "", "", *cells, "") for cells in _cells(b, rows))


def _cells(table: EventTable, rows: Rows) -> list[tuple[str, str]]:
    ids = map(as_text, table.event_id[rows])
    return list(zip(ids, iso_times(table.time_ns[rows]), strict=True))
