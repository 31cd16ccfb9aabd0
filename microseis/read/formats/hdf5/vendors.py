"""Which layout an HDF5 file has. A new one is a function and a line in the table."""

from collections.abc import Callable

import h5py

from microseis.errors import InputError
from microseis.read.formats.hdf5 import dasdae, exchange, febus, interrogators, plain, prodml
from microseis.read.formats.source import Source
from microseis.read.info import FileInfo
from microseis.read.storage.hdf5_file import is_truncated, open_hdf5

Reader = Callable[[Source, h5py.File], FileInfo]


def _has(*names: str) -> Callable[[h5py.File], bool]:
    """Whether the file has all these objects, or attributes written as `object@attribute`."""

    def test(file: h5py.File) -> bool:
        parts = (name.partition("@") for name in names)
        return all(node in file and (not key or key in file[node].attrs) for node, _, key in parts)

    return test


def _not_acoustic(source: Source, file: h5py.File) -> FileInfo:
    raise InputError("it holds slow strain or temperature, not acoustic waveforms")


_LAYOUTS: tuple[tuple[Callable[[h5py.File], bool], Reader], ...] = (
    (_has("Acquisition/StrainRate", "Acquisition/Time"), interrogators.describe_uptech),
    (prodml.recognizes, prodml.describe),
    (_has("Acoustic@SamplingFrequency[Hz]"), interrogators.describe_silixa),
    (_has("Acoustic@NEUBRESCOPE.DAS.Model"), interrogators.describe_neubrex),
    (_has("Fiber", "/@Samplerate", "/@StartTime"), interrogators.describe_carina),
    (_has("raw_data", "/@sampling rate Hz"), interrogators.describe_odh4),
    (_has("header/dt", "header/time", "data"), interrogators.describe_optodas),
    (_has("/@file_version", "/@data_product", "/@dx"), interrogators.describe_terra15),
    (_has("DAS", "ProcessingServer", "Metadata"), interrogators.describe_ap_sensing),
    (_has("DasRawData/RawData", "DasMetadata"), prodml.describe_gdr),
    (_has("/@__DASDAE_version__"), dasdae.describe),
    (_has("das", "t", "channel", "trace", "/@Conventions"), exchange.describe_das_hdf5),
    (_has("dDAS"), exchange.describe_dasvader),
    (_has("data", "stamps"), _not_acoustic),  # Neubrex's Rayleigh frequency shift
    (febus.recognizes, febus.describe),
)


def describe_by_vendor(source: Source) -> FileInfo:
    with open_hdf5(source.path) as file:
        reader = next((reader for matches, reader in _LAYOUTS if matches(file)), plain.describe)
        info = reader(source, file)
        warning = "It is truncated; what is complete is used."
        return info.warned(warning) if is_truncated(file) else info
