"""One module per family of formats, each with `recognizes(source)` and `describe(source)`."""

from microseis.errors import InputError
from microseis.read.formats import hdf5, matlab, mseed, npy, segy, sentek, sintela, tdms
from microseis.read.formats.source import Source
from microseis.read.info import FileInfo

# MATLAB 7.3 is HDF5, so HDF5 goes before it. The last three have no signature, so they go last.
_FAMILIES = (tdms, hdf5, npy, matlab, sintela, mseed, sentek, segy)

_REFUSED = {
    (b"PK\x03\x04", b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"BZh", b"\xfd7zXZ"): (
        "it is an archive; unpack it first"
    ),
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "it is a Python pickle, which can run code and is never opened; save it as HDF5 or .npy"
    ),
    (b"TDSh",): "it is the index of a TDMS file, and holds no samples",
    (b"MS\x03",): "it is miniSEED 3; convert it to miniSEED 2",
    (b"version https://git-lfs",): "it is a Git LFS pointer, not the recording itself",
    (bytes(3600),): "it has zeros where its header should be",
}


def describe(source: Source) -> FileInfo:
    for signatures, cause in _REFUSED.items():
        if source.head.startswith(signatures) and not hdf5.recognizes(source):
            raise InputError(cause)
    for family in _FAMILIES:
        if family.recognizes(source):
            return family.describe(source)
    raise InputError("it is not a recording in any known format, or its header is damaged")
