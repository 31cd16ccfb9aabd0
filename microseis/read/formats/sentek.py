"""Sentek's .das, which has no signature: its name and its first numbers identify it."""

import struct

from microseis.read.formats import through_dascore
from microseis.read.formats.source import Source
from microseis.read.info import FileInfo
from microseis.read.storage.dascore import SENTEK


def recognizes(source: Source) -> bool:
    if not source.name.lower().endswith(".das") or source.size < 8:
        return False
    channels, samples = struct.unpack_from("<2f", source.head)
    are_counts = all(count > 1 and count.is_integer() for count in (channels, samples))
    return are_counts and channels * samples * 4 < source.size


def describe(source: Source) -> FileInfo:
    return through_dascore.describe(source, SENTEK, "Sentek")
