"""Tells a file's format by its content, since names and extensions often mislead."""

import re
from dataclasses import replace

from microseis.errors import InputError
from microseis.tables.formats.decoding import decode
from microseis.tables.formats.delimited import text_pages
from microseis.tables.formats.las import las_page
from microseis.tables.formats.page import Page
from microseis.tables.formats.quakeml import quakeml_page
from microseis.tables.formats.workbook import workbook_pages

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as plain xlsx or CSV",
    b"%PDF": "a PDF; export the table as CSV or xlsx",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x89HDF": "an HDF5 file, not a table",
    b"MATLAB ": "a MATLAB file; export the table as CSV",
}


def open_pages(data: bytes, encoding: str | None) -> list[Page]:
    """Every way to see the file as rows. The reader takes the one that fits its kind best."""
    for signature, cause in _REFUSED.items():
        if data.startswith(signature):
            raise InputError(f"it is {cause}")
    if data.startswith(b"PK\x03\x04"):
        return workbook_pages(data)
    text, guessed = decode(data, encoding)
    start = text[:10_000].lstrip()
    if re.match(r"<(\?xml|!|[\w:]*quakeml|html)", start, re.IGNORECASE):
        return [quakeml_page(text)]
    if re.match(r"[\[{]\s*[{\"]", start):
        raise InputError("it is JSON; export the table as CSV or xlsx")
    lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    is_las = re.match(r"(#.*\n\s*)*~V", start, re.IGNORECASE)
    pages = [las_page(lines)] if is_las else text_pages(lines)
    return [_with_encoding(page, guessed) for page in pages] if guessed else pages


def _with_encoding(page: Page, encoding: str) -> Page:
    said = (*page.assumptions, f"The text is not Unicode, and is read as {encoding}.")
    return replace(page, stated=page.stated | {"encoding": encoding}, assumptions=said)
