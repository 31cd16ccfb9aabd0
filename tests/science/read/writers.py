"""Small recordings in every format, for tests.

Each writer takes a path and an array of channels by samples, and returns the path. They share no
code with the readers, and use the format's own library where there is one.
"""

import struct
from datetime import UTC, datetime

import h5py
import numpy as np

from microseis.times import NS_PER_S, format_time, to_datetime, to_ns

START_NS = to_ns(datetime(2024, 4, 3, 12, 30, 5, 250_000, tzinfo=UTC))
RATE_HZ = 1000.0
SPACING_M = 2.0

_SEGY_CODES = {"ibm": 1, "i4": 2, "i2": 3, "f4": 5, "f8": 6, "int24": 7, "i1": 8, "u2": 11}
_TDMS_CODES = {"i2": 2, "i4": 3, "f4": 9, "f8": 10}


def noise(channels=6, samples=200, seed=0, dtype=np.float32):
    """Whole numbers other than zero, which every sample type holds exactly."""
    rng = np.random.default_rng(seed)
    shape = (channels, samples)
    return (rng.integers(1, 120, shape) * rng.choice([-1, 1], shape)).astype(dtype)


def stamps_ns(samples, start_ns=START_NS, rate_hz=RATE_HZ):
    return start_ns + np.rint(np.arange(samples) * NS_PER_S / rate_hz).astype(np.int64)


def cut(path, keep):
    """Truncate to `keep` bytes, or by that many if it is negative."""
    path.write_bytes(path.read_bytes()[:keep])
    return path


def write_segy(
    path,
    data,
    start_ns=START_NS,
    rate_hz=RATE_HZ,
    *,
    order=">",
    kind="f4",
    text=(),
    encoding="cp037",
    binary=None,
    trace=None,
    between=b"",
):
    """`binary` and `trace(channel)` map a header's byte number to a `struct` type and values."""
    channels, samples = data.shape
    interval_us, short = round(1e6 / rate_hz), samples % 2**16
    lines = list(text)
    common = {115: ("H", short), 117: ("H", interval_us)}
    if start_ns is not None:
        start = to_datetime(start_ns)
        day = start.timetuple().tm_yday
        common[157] = ("6H", start.year, day, start.hour, start.minute, start.second, 4)
        lines.append(f"UTC File Time stamp: {start:%Y/%m/%d %H:%M:%S.%f} (UTC)")
    fields = {3213: ("H", channels), 3217: ("H", interval_us), 3221: ("H", short)}
    fields |= {3225: ("H", _SEGY_CODES[kind]), 3501: ("2B", 1, 0)} | (binary or {})
    cards = "".join(f"C{n + 1:2} {line}".ljust(80) for n, line in enumerate(lines))
    with path.open("wb") as file:
        file.write(cards.ljust(3200).encode(encoding) + _pack(3600, fields, order)[3200:] + between)
        for channel, row in enumerate(data):
            own = {1: ("i", channel + 1)} | (trace(channel) if trace else {})
            size = 480 if max(own) > 240 else 240
            file.write(_pack(size, common | own, order) + _segy_samples(row, kind, order))
    return path


def _pack(size, fields, order):
    header = bytearray(size)
    for byte, (kind, *values) in fields.items():
        struct.pack_into(order + kind, header, byte - 1, *values)
    return bytes(header)


def _segy_samples(row, kind, order):
    if kind == "int24":
        byte_order = "big" if order == ">" else "little"
        return b"".join(int(value).to_bytes(3, byte_order, signed=True) for value in row)
    if kind != "ibm":
        return row.astype(order + kind).tobytes()
    magnitude = np.abs(row.astype(np.float64))
    exponent = -(-np.frexp(magnitude)[1].astype(np.int64) // 4)
    fraction = (magnitude / 16.0**exponent * 2**24).astype(np.int64)
    return ((row < 0) << 31 | (exponent + 64) << 24 | fraction).astype(order + "u4").tobytes()


def silixa_properties(start_ns=START_NS, rate_hz=RATE_HZ):
    return {
        "SamplingFrequency[Hz]": rate_hz,
        "SpatialResolution[m]": SPACING_M / 1.25,
        "Fibre Length Multiplier": 1.25,
        "Start Distance (m)": -20.0,
        "StartPosition[m]": 167.0,
        "GaugeLength": 10.0,
        "GPSTimeStamp": np.datetime64(start_ns // 1000, "us"),
    }


def write_tdms(path, data, start_ns=START_NS, rate_hz=RATE_HZ, *, segments=1, properties=None):
    """Channel after channel in each segment, by npTDMS."""
    from nptdms import ChannelObject, RootObject, TdmsWriter

    root = [RootObject(silixa_properties(start_ns, rate_hz) if properties is None else properties)]
    with TdmsWriter(path) as writer:
        for number, part in enumerate(np.array_split(data, segments, axis=1)):
            rows = [ChannelObject("Measurement", str(n), row) for n, row in enumerate(part)]
            writer.write_segment(rows if number else root + rows)
    return path


def write_interleaved_tdms(
    path, data, start_ns=START_NS, rate_hz=RATE_HZ, *, segments=1, order="<"
):
    """As an iDAS writes: instant after instant, with metadata in the first segment only."""

    def pack(kinds, *values):
        return struct.pack(order + kinds, *values)

    def string(text):
        return pack("I", len(text)) + text.encode()

    def value(item):
        if isinstance(item, float):
            return pack("Id", 10, item)
        seconds, fraction = (
            start_ns // NS_PER_S + 2_082_844_800,
            (start_ns % NS_PER_S << 64) // 10**9,
        )
        time = pack("Qq", fraction, seconds) if order == "<" else pack("qQ", seconds, fraction)
        return pack("I", 0x44) + time

    parts, stated = np.array_split(data, segments, axis=1), silixa_properties(start_ns, rate_hz)
    metadata = pack("I", len(data) + 1) + string("/") + pack("II", 0xFFFFFFFF, len(stated))
    metadata += b"".join(string(name) + value(item) for name, item in stated.items())
    index = pack("IIIQI", 20, _TDMS_CODES[data.dtype.str[1:]], 1, parts[0].shape[1], 0)
    metadata += b"".join(string(f"/'Measurement'/'{n}'") + index for n in range(len(data)))
    with path.open("wb") as file:
        for part in parts:
            flags = 8 | 32 | (6 if metadata else 0) | (64 if order == ">" else 0)
            raw = part.T.astype(data.dtype.newbyteorder(order)).tobytes()
            sizes = pack("IQQ", 4713, len(metadata) + len(raw), len(metadata))
            file.write(b"TDSm" + struct.pack("<I", flags) + sizes + metadata + raw)
            metadata = b""
    return path


def write_prodml(
    path,
    data,
    start_ns=START_NS,
    rate_hz=RATE_HZ,
    *,
    by_time=True,
    stamps=None,
    raw=None,
    **storage,
):
    """`raw` adds attributes to the group of samples, and `storage` goes to `create_dataset`."""
    stamps = stamps_ns(data.shape[1], start_ns, rate_hz) if stamps is None else stamps
    with h5py.File(path, "w") as file:
        acquisition = file.create_group("Acquisition")
        acquisition.attrs.update({"SpatialSamplingInterval": SPACING_M, "GaugeLength": 10.0})
        group = acquisition.create_group("Raw[0]")
        group.attrs.update({"OutputDataRate": rate_hz, "StartLocusIndex": -10} | (raw or {}))
        group["RawDataTime"] = stamps // 1000
        dataset = group.create_dataset("RawData", data=data.T if by_time else data, **storage)
        dataset.attrs["Dimensions"] = np.bytes_(["time", "locus"][:: 1 if by_time else -1])
        dataset.attrs["PartStartTime"] = np.bytes_(format_time(start_ns))
    return path


def write_hdf5(path, datasets, attributes=None, **options):
    """Datasets by path, and attributes by the path of their owner."""
    with h5py.File(path, "w", **options) as file:
        for name, value in datasets.items():
            file[name] = value
        for name, values in (attributes or {}).items():
            (file[name] if name in file else file.create_group(name)).attrs.update(values)
    return path


def write_silixa_hdf5(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    stated = {name: str(value) for name, value in silixa_properties(start_ns, rate_hz).items()}
    stated["GPSTimeStamp"] = f"{to_datetime(start_ns):%d/%m/%Y %H:%M:%S.%f} (UTC)"
    return write_hdf5(path, {"Acoustic": data.T}, {"Acoustic": stated})


def write_optodas(path, data, start_ns=START_NS, rate_hz=RATE_HZ, **header):
    stated = {"time": start_ns / NS_PER_S, "dt": 1 / rate_hz, "dx": SPACING_M / 4}
    stated |= {"channels": 100 + 4 * np.arange(len(data)), "unit": "strain/s"} | header
    return write_hdf5(path, {"data": data.T} | {f"header/{k}": v for k, v in stated.items()})


def write_terra15(path, data, start_ns=START_NS, rate_hz=RATE_HZ, *, velocity=False, version=6):
    product, units = ("velocity", "m/s") if velocity else ("strainrate", "1/s")
    group = "data_product" if version > 4 else product
    stated = {"file_version": version, "data_product": product, "data_product_units": units}
    stated |= {"dx": SPACING_M, "dt_computer": 1 / rate_hz, "gauge_length": 4 * SPACING_M}
    seconds = stamps_ns(data.shape[1], start_ns, rate_hz) / NS_PER_S
    return write_hdf5(path, {f"{group}/data": data.T, f"{group}/gps_time": seconds}, {"/": stated})


def write_ap_sensing(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    datasets = {"DAS": data.T.astype(np.int32), "Metadata/Timestamp": [format_time(start_ns)]}
    server = {"DataRate": [rate_hz], "SpatialSampling": [SPACING_M]}
    return write_hdf5(path, datasets | {f"ProcessingServer/{k}": v for k, v in server.items()})


def write_febus(path, data, start_ns=START_NS, rate_hz=RATE_HZ, *, step=50, lost_blocks=()):
    """Blocks twice as long as their step, each stamped at its middle."""
    padded = np.pad(data, ((0, 0), (step // 2, step // 2)), constant_values=999)
    firsts = np.delete(np.arange(0, data.shape[1], step), list(lost_blocks))
    blocks = np.stack([padded[:, first : first + 2 * step].T for first in firsts])
    seconds = start_ns / NS_PER_S + (firsts + step / 2) / rate_hz
    zone = {"Spacing": [SPACING_M, 1000 / rate_hz, 1], "Origin": [0, -1000 * step / rate_hz, 0]}
    zone |= {"Extent": [0, len(data) - 1, 0, 2 * step - 1, 0, 0], "Version": "2.3"}
    zone |= {"BlockRate": [1000 * rate_hz / step], "BlockOverlap": [100], "GaugeLength": [10.0]}
    source = {"AmpliPower": 1, "Hostname": "fa1", "WholeExtent": 1, "SamplingRate": 5e8}
    datasets = {"fa1/Source1/Zone1/StrainRate": blocks, "fa1/Source1/time": seconds}
    return write_hdf5(path, datasets, {"fa1/Source1/Zone1": zone, "fa1/Source1": source})


def write_gdr(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    stamps = stamps_ns(data.shape[1], start_ns, rate_hz).astype(np.uint64)
    stated = {"SpatialSamplingInterval": str(SPACING_M), "SpatialSamplingIntervalUnit": "meters"}
    datasets = {"DasRawData/RawData": data.T, "DasRawData/DasTimeArray": stamps}
    return write_hdf5(path, datasets, {"DasMetadata/Interrogator/Acquisition": stated})


def write_neubrex(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    start = format_time(start_ns).rstrip("Z")
    stated = {"NEUBRESCOPE.DAS.Model": "S4100", "GPSTimeStamp(UTC)": start, "CPUTimeStamp(UTC)": ""}
    stated |= {"StartPosition": 0.0, "StopPosition": 1.0, "StartStopPositionUnit": "m"}
    stated |= {"SpatialSamplingInterval": SPACING_M, "TimeSamplingInterval(seconds)": 1 / rate_hz}
    stated |= {"TimeDecimationFilter": 0, "DistanceDecimationFilter": 0, "DataPhysicalUnit": "1/s"}
    return write_hdf5(path, {"Acoustic": data.T}, {"Acoustic": stated})


def write_uptech(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    seconds = stamps_ns(data.shape[1], start_ns, rate_hz) / NS_PER_S
    stated = {"acquisition_frequency": rate_hz, "sampling_interval": SPACING_M}
    stated |= {"fiber_length": 100.0, "gauge_length": 10.0, "spatial_resolution": 10.0}
    datasets = {"Acquisition/StrainRate": data.T, "Acquisition/Time": seconds}
    return write_hdf5(path, datasets, {"Acquisition/StrainRate": stated})


def write_das_hdf5(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    channels, samples = map(np.arange, data.shape)
    seconds = stamps_ns(len(samples), start_ns, rate_hz) / NS_PER_S
    datasets = {"das": data.T, "t": seconds, "trace": samples, "channel": channels}
    stated = {"/": {"Conventions": ["CF-1.7", "DAS-HDF5-1.0"]}, "das": {"long_name": "strain_rate"}}
    stated |= {axis: {"units": "m"} for axis in "xyz"}
    return write_hdf5(path, datasets | dict.fromkeys("xyz", channels * SPACING_M), stated)


def write_odh4(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    stated = {"starttime": format_time(start_ns), "sampling rate Hz": rate_hz}
    return write_hdf5(path, {"raw_data": data}, {"/": stated | {"channel spacing m": SPACING_M}})


def write_carina(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    stated = {"StartTime": start_ns // 1000, "Samplerate": rate_hz}
    return write_hdf5(path, {"Fiber": data.T}, {"/": stated | {"SamplingFrequency[Hz]": 1e4}})


def write_dasvader(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    number = [("hi", "f8"), ("lo", "f8")]
    steps = [("ref", number), ("step", number), ("len", "i8"), ("offset", "i8")]
    fields = [
        ("data", h5py.ref_dtype),
        ("htime", h5py.ref_dtype),
        ("time", steps),
        ("offset", steps),
    ]
    date = np.array(
        [((start_ns // 10**6 + 62_135_683_200_000,),)], [("instant", [("value", "i8")])]
    )
    time = (0, 0), (1 / rate_hz, 0), data.shape[1], 1
    offset = (30, 0), (SPACING_M, 0), len(data), 3
    with h5py.File(path, "w", userblock_size=512) as file:
        file["samples"], file["dates"] = data, date
        file["dDAS"] = np.array((file["samples"].ref, file["dates"].ref, time, offset), fields)
    return path


def write_sentek(path, data, rate_hz=RATE_HZ):
    channels, samples = map(np.arange, data.shape)
    header = [*data.shape, 0, 1, 0, 0, *channels * SPACING_M, *samples / rate_hz]
    path.write_bytes(np.r_[header, data.T.ravel()].astype("<f4").tobytes())
    return path


def write_simple_hdf5(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    seconds = stamps_ns(data.shape[1], start_ns, rate_hz) / NS_PER_S
    distances = SPACING_M * np.arange(len(data))
    return write_hdf5(path, {"data": data, "time": seconds, "distance": distances})


def as_patch(data, start_ns=START_NS, rate_hz=RATE_HZ, **attributes):
    import dascore

    time = stamps_ns(data.shape[1], start_ns, rate_hz).astype("datetime64[ns]")
    coords = {"distance": SPACING_M * np.arange(len(data)), "time": time}
    return dascore.Patch(data=data.copy(), coords=coords, dims=tuple(coords), attrs=attributes)


def write_dasdae(path, data, start_ns=START_NS, rate_hz=RATE_HZ, **attributes):
    """Adds a patch if the file exists."""
    as_patch(data, start_ns, rate_hz, **attributes).io.write(path, "dasdae")
    return path


def write_sintela(path, data, start_ns=START_NS, rate_hz=RATE_HZ, *, step=50, lost_packets=()):
    with path.open("wb") as file:
        for first in np.delete(np.arange(0, data.shape[1], step), list(lost_packets)):
            time_ns = start_ns + round(first * NS_PER_S / rate_hz)
            header = struct.pack("<IIIQQII", 0x11223344, 96, 3, first, time_ns, len(data), step)
            header += struct.pack("<fffIII16xB19x", rate_hz, SPACING_M / 2, 10, 0, 8, 2, 4)
            file.write(header + data[:, first : first + step].T.astype("<f4").tobytes())
    return path


def write_mseed(path, data, start_ns=START_NS, rate_hz=RATE_HZ):
    """NaN is left out, which makes a gap. Channels are written last to first."""
    from obspy import Stream, Trace, UTCDateTime

    stream = Stream()
    for number, row in enumerate(data):
        stats = {"station": str(number + 7), "sampling_rate": rate_hz}
        values = np.ma.array(np.nan_to_num(row).astype(np.int32), mask=np.isnan(row))
        stream.insert(0, Trace(values, stats | {"starttime": UTCDateTime(ns=start_ns)}))
    stream.split().write(str(path), "MSEED", reclen=256)
    return path


def write_npy(path, data):
    with path.open("wb") as file:
        np.save(file, data)
    return path


def write_mat(path, data, *, compress=False, **others):
    from scipy.io import savemat

    savemat(path, others | {"das": data}, appendmat=False, do_compression=compress)
    return path


def write_mat73(path, data):
    write_hdf5(path, {"das": data.T}, userblock_size=512)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path
