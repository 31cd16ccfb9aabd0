"""The text, binary and trace headers of SEG-Y revisions 0, 1 and 2."""

import re
import struct
from dataclasses import dataclass
from typing import Any

TEXT_BYTES = 3200
FILE_HEADER_BYTES = 3600
TRACE_HEADER_BYTES = 240

# Sample format code: type, and bytes per sample.
SAMPLE_FORMATS = {
    1: ("ibm", 4),
    2: ("i4", 4),
    3: ("i2", 2),
    5: ("f4", 4),
    6: ("f8", 8),
    7: ("int24", 3),
    8: ("i1", 1),
    9: ("i8", 8),
    10: ("u4", 4),
    11: ("u2", 2),
    12: ("u8", 8),
    16: ("u1", 1),
}

# Field: its first byte, counted from 1 as in the standard, and its `struct` type.
_FIELDS = {
    "traces_per_record": (3213, "H"),
    "interval_us": (3217, "H"),
    "samples": (3221, "H"),
    "sample_format": (3225, "H"),
    "measurement_system": (3255, "H"),
    "long_traces_per_record": (3261, "i"),
    "silixa_traces": (3263, "i"),
    "silixa_samples": (3267, "i"),
    "long_samples": (3269, "i"),
    "long_interval_us": (3273, "d"),
    "revision": (3501, "2s"),
    "extended_texts": (3505, "h"),
    "extra_trace_headers": (3507, "i"),
    "short_extra_trace_headers": (3507, "h"),
    "file_time_basis": (3511, "H"),
    "first_trace_offset": (3521, "Q"),
    "trailers": (3529, "i"),
    "record_number": (9, "i"),
    "receiver_elevation": (41, "i"),
    "elevation_scalar": (69, "h"),
    "coordinate_scalar": (71, "h"),
    "receiver_xy": (81, "2i"),
    "coordinate_units": (89, "H"),
    "trace_samples": (115, "H"),
    "trace_interval_us": (117, "H"),
    "calendar": (157, "5H"),
    "time_basis": (167, "H"),
    "silixa_trace_samples": (233, "i"),
}


@dataclass(frozen=True)
class Header:
    """The file header or one trace header, in a byte order."""

    data: bytes
    order: str

    def __getitem__(self, field: str) -> Any:
        return self.at(*_FIELDS[field])

    def at(self, byte: int, kind: str) -> Any:
        values = struct.unpack_from(self.order + kind, self.data, byte - 1)
        return values[0] if len(values) == 1 else values

    @property
    def is_revision_2(self) -> bool:
        major, minor = self["revision"]
        # Little-endian writers often swap the two bytes as if they were one number.
        return major == 2 or (self.order == "<" and minor == 2)


def file_header(head: bytes) -> Header | None:
    """The header in the byte order that makes its format code valid; only one can."""
    if len(head) < FILE_HEADER_BYTES:
        return None
    headers = (Header(head, order) for order in "><")
    return next((header for header in headers if 1 <= header["sample_format"] <= 16), None)


def decode_text(block: bytes) -> str:
    """EBCDIC or ASCII, whichever reads as more text, as upper-case lines."""
    text = max(block.decode("cp037"), block.decode("latin-1"), key=_legibility).upper()
    if "\n" in text:
        return text
    return "\n".join(text[at : at + 80] for at in range(0, len(text), 80))


def _legibility(text: str) -> int:
    return len(re.findall(r"[A-Za-z0-9 ]", text))
