"""Recordings in any vendor's format, as arrays of channels by samples on one time line.

`formats` turns a header into a `FileInfo`. `storage` fetches samples by the layout noted there, so
a worker never parses a header. `build_record` orders the files of one fiber in time.
"""

from microseis.read.files import find_files, is_sidecar
from microseis.read.info import FileError, FileInfo, ReadHints
from microseis.read.inspection import inspect_file
from microseis.read.record import Gap, Record, build_record
from microseis.read.samples import Samples, read_samples
from microseis.read.segment import Piece, Segment

__all__ = [
    "FileError",
    "FileInfo",
    "Gap",
    "Piece",
    "ReadHints",
    "Record",
    "Samples",
    "Segment",
    "build_record",
    "find_files",
    "inspect_file",
    "is_sidecar",
    "read_samples",
]
