"""Excel workbooks, a page for each visible sheet."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import Any

from microseis.errors import InputError
from microseis.tables.formats.page import MAX_ROWS, Page, Row

MAX_UNPACKED_BYTES = 1_500_000_000
_ALWAYS_SAFE_BYTES = 20_000_000
_MAX_COMPRESSION = 100  # real sheets pack about 10 to 1


def workbook_pages(data: bytes) -> list[Page]:
    from openpyxl import load_workbook

    with _as_input_error(), warnings.catch_warnings(action="ignore"):  # about unread styles
        _check_archive(data)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if not sheets:
        raise InputError("the workbook has no visible sheet")
    return [Page(partial(_rows, sheet), sheet=sheet.title) for sheet in sheets]


def _check_archive(data: bytes) -> None:
    """The declared sizes can be trusted, because zipfile never unpacks more than they say."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError("it is an archive but not an xlsx workbook; unpack it or save as xlsx")
    if unpacked > min(MAX_UNPACKED_BYTES, max(_ALWAYS_SAFE_BYTES, _MAX_COMPRESSION * len(data))):
        raise InputError(f"the workbook unpacks to {unpacked / 1e6:,.0f} MB; save it as CSV")


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"the workbook is damaged ({error})") from error


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table short
    with _as_input_error():
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            if line > MAX_ROWS:
                raise InputError(f"it has more than {MAX_ROWS:,} rows; split it")
            yield line, [_as_cell(value) for value in values]


def _as_cell(value: Any) -> str:
    if isinstance(value, timedelta) and value.days:
        return str(value.total_seconds())
    return "" if value is None else str(value).replace("\0", "")
