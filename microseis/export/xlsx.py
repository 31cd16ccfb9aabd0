"""An Excel workbook: the columns of `events.csv`, and a sheet that says what they refer to."""

from collections.abc import Iterable
from itertools import islice
from typing import IO, Any

from microseis.catalog.csv_file import COLUMNS
from microseis.catalog.events import EventTable
from microseis.export.info import CatalogInfo
from microseis.export.rows import printable, rows_of

EVENTS_PER_SHEET = 1_048_575  # Excel's limit, less the header


def write_xlsx(table: EventTable, info: CatalogInfo, stream: IO[bytes]) -> None:
    """Times are ISO text, because Excel's own dates hold neither microseconds nor a zone."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    rows = (row.values() for row in rows_of(table))
    for number, _ in enumerate(range(0, max(len(table), 1), EVENTS_PER_SHEET), start=1):
        sheet = _add_sheet(book, "Events" if number == 1 else f"Events {number}")
        sheet.freeze_panes = "A2"
        sheet.append([*COLUMNS, *table.texts])
        _append(sheet, islice(rows, EVENTS_PER_SHEET))
    _append(_add_sheet(book, "About"), _about(info))
    book.save(stream)


def _about(info: CatalogInfo) -> list[tuple[str, object]]:
    return [
        ("Catalog", printable(info.title)),
        ("Coordinate system", printable(info.crs or "local")),
        ("Datum above sea level (m)", info.datum_elevation_m),
    ]


def _add_sheet(book: Any, title: str) -> Any:
    sheet = book.create_sheet(title)
    sheet.column_dimensions["A"].width = sheet.column_dimensions["B"].width = 28
    return sheet


def _append(sheet: Any, rows: Iterable[Iterable[object]]) -> None:
    from openpyxl.cell import WriteOnlyCell

    def literal(value: object) -> object:
        """openpyxl would store "=A1" as a formula and "#N/A" as an error."""
        if not (isinstance(value, str) and value.startswith(("=", "#"))):
            return value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.quotePrefix = "s", True
        return cell

    for row in rows:
        sheet.append([literal(value) for value in row])
