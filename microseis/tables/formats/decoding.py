"""Bytes as text."""

import codecs
import re

from microseis.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DAMAGED = "\ufffd"  # keeps a damaged cell from reading as a number
_SAMPLE_BYTES = 100_000


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed.

    Unicode shows itself, so it wins over an encoding that was saved for another file.
    """
    unicode = _unicode_encoding(data)
    guessed = None if unicode or encoding else _guess_code_page(data)
    chosen = unicode or encoding or guessed or "utf-8"
    try:
        text = (
            data.decode(chosen, "replace" if chosen == "utf-8" else "strict")
            .replace("\ufeff", "")
            .rstrip("\0\x1a")
        )
    except UnicodeError as error:
        raise InputError(f"it is not valid {chosen} text; state its encoding") from error
    if text.count("\0") > len(text) / 20 or (guessed and "\0" in text):
        raise InputError("it holds binary data, not a table as CSV, text, xlsx, QuakeML or LAS")
    return text.replace("\0", _DAMAGED), guessed


def _unicode_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 3 and not min(even_zeros, odd_zeros):
        return "utf-16-be" if even_zeros else "utf-16-le"
    return "utf-8" if data.isascii() or _is_mostly_utf8(data) else None


def _is_mostly_utf8(data: bytes) -> bool:
    """A stray byte or a cut-off character does not make it another encoding."""
    text = data.decode("utf-8", "replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return 4 * (text.count(_DAMAGED) - data.count(_DAMAGED.encode())) <= foreign


def _guess_code_page(data: bytes) -> str:
    """Western text has its accents one by one; only other scripts give a detector enough."""
    foreign = b" ".join(re.findall(rb"[\x80-\xff]{4,}", data[:_SAMPLE_BYTES]))
    if foreign:
        from charset_normalizer import from_bytes

        if best := from_bytes(data[:_SAMPLE_BYTES].rpartition(b"\n")[0]).best():
            return codecs.lookup(best.encoding).name
    return "iso8859-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
