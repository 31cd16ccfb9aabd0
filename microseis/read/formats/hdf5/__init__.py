"""HDF5, in which every vendor has its own layout. h5py is imported with the first such file."""

from microseis.read.formats.source import Source
from microseis.read.info import FileInfo

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SIGNATURE_OFFSETS = (0, 512, 1024, 2048)  # MATLAB and Julia put a header of their own first


def recognizes(source: Source) -> bool:
    return any(source.head.startswith(_SIGNATURE, offset) for offset in _SIGNATURE_OFFSETS)


def describe(source: Source) -> FileInfo:
    from microseis.read.formats.hdf5.vendors import describe_by_vendor

    return describe_by_vendor(source)
