"""One module per family of formats, each with `recognizes(source)` and `describe(source)`."""

from microseis.errors import InputError
from microseis.read.formats import segy
from microseis.read.formats.source import Source
from microseis.read.info import FileInfo

# SEG-Y has no signature, so it comes after the formats that do.
_FAMILIES = (segy,)


def describe(source: Source) -> FileInfo:
    for family in _FAMILIES:
        if family.recognizes(source):
            return family.describe(source)
    raise InputError("it is not a recording in any known format")
