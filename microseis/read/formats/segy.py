"""SEG-Y: one trace per channel, and sometimes several records in a row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.formats import segy_text
from microseis.read.formats.segy_headers import (
    SAMPLE_FORMATS,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    Header,
    decode_text,
    file_header,
)
from microseis.read.formats.segy_traces import Traces, find_traces, stated_channels
from microseis.read.formats.source import Source
from microseis.read.formats.values import FOOT_M
from microseis.read.info import FileInfo
from microseis.read.stamps import calendar_time
from microseis.read.storage import mapped
from microseis.times import NS_PER_S

_FEET = 2
_LOCAL_TIME, _GPS_TIME = 1, 5
_SPACING_PROBES = 33


def recognizes(source: Source) -> bool:
    header = file_header(source.head)
    if header is None:
        return False
    text = decode_text(source.head[:TEXT_BYTES]).replace("\0", " ")
    return len(text.encode("ascii", "ignore")) > 0.8 * len(text)


def describe(source: Source) -> FileInfo:
    header = file_header(source.head)
    if header is None or header["sample_format"] not in SAMPLE_FORMATS:
        raise InputError("its SEG-Y sample format is obsolete or unknown; export it as IEEE floats")
    text = decode_text(source.head[:TEXT_BYTES])
    traces = find_traces(source, header)
    channels = _channels(header, traces)
    records = traces.count // channels
    first_m, spacing_m = _distances_m(header, traces, channels, text)
    return source.describe(
        "SEG-Y",
        channels,
        traces.samples * records,
        start_ns=_start_ns(traces.header(0), text),
        sample_rate_hz=_rate_hz(header, traces.header(0), text),
        channel_spacing_m=spacing_m or segy_text.channel_spacing_m(text),
        first_channel_m=first_m,
        gauge_length_m=segy_text.gauge_length_m(text),
        units=segy_text.units(text),
        warnings=_truncation(header, traces, channels) + _clock_warnings(source, header, traces),
        layout=_layout(header, traces, channels, records),
        breaks=_record_starts(traces, channels, records),
    )


def _layout(header: Header, traces: Traces, channels: int, records: int) -> dict[str, Any]:
    offset = traces.offset + traces.header_bytes
    strides = traces.stride, traces.sample_bytes
    block = mapped.Block(offset, traces.samples, *strides, records, channels * traces.stride)
    return mapped.layout(header.order + SAMPLE_FORMATS[header["sample_format"]][0], [block])


def _channels(header: Header, traces: Traces) -> int:
    """Traces are channels, unless their clock shows that a new record begins."""
    stated = stated_channels(header)
    if not 1 < stated < traces.count:
        return traces.count
    first, last, following = (_trace_time_ns(traces.header(n)) for n in (0, stated - 1, stated))
    return stated if first == last and following not in (None, first) else traces.count


def _record_starts(traces: Traces, channels: int, records: int) -> tuple[tuple[int, int], ...]:
    if records == 1:
        return ()
    times = [_trace_time_ns(traces.header(record * channels)) for record in range(records)]
    starts = [time for time in times if time is not None]
    if len(starts) < records:
        raise InputError("it holds several SEG-Y records, and not all of them have a time")
    return tuple((n * traces.samples, starts[n] - starts[0]) for n in range(1, records))


def _rate_hz(header: Header, trace: Header, text: str) -> float | None:
    if header.is_revision_2 and header["long_interval_us"] > 0:
        return 1e6 / header["long_interval_us"]
    interval_us = header["interval_us"] or trace["trace_interval_us"]
    if not interval_us:
        return None
    # Whole microseconds cannot express 3 kHz, and the error would open a gap after every file.
    exact = (hz for hz in segy_text.rates_hz(text) if abs(1e6 / hz - interval_us) < 1)
    return next(exact, 1e6 / interval_us)


def _trace_time_ns(trace: Header) -> int | None:
    year, *rest = trace["calendar"]
    whole_ns = calendar_time(year + 2000 if 0 < year < 70 else year, *rest)
    if whole_ns is None or len(trace.data) == TRACE_HEADER_BYTES:
        return whole_ns
    nanoseconds = trace.at(TRACE_HEADER_BYTES + 141, "i")  # in revision 2's first extension
    return whole_ns + (nanoseconds if abs(nanoseconds) < NS_PER_S else 0)


def _start_ns(trace: Header, text: str) -> int | None:
    stamped_ns = _trace_time_ns(trace)
    if stamped_ns is not None and stamped_ns % NS_PER_S:
        return stamped_ns
    return segy_text.start_ns(text, stamped_ns) or stamped_ns


def _clock_warnings(source: Source, header: Header, traces: Traces) -> list[str]:
    trace = traces.header(0)
    basis = trace["time_basis"] or (header["file_time_basis"] if header.is_revision_2 else 0)
    clock = {_LOCAL_TIME: "local time", _GPS_TIME: "GPS time"}.get(basis)
    if clock is None or source.hints.start_time or _trace_time_ns(trace) is None:
        return []
    return [
        f"Its header is in {clock}, which is taken as UTC. Supply the start time to correct it."
    ]


def _truncation(header: Header, traces: Traces, channels: int) -> list[str]:
    if traces.count > channels:
        is_cut = traces.count % channels or traces.spare_bytes
        return ["It is truncated: its last record is incomplete and not used."] if is_cut else []
    stated = stated_channels(header)
    if not traces.spare_bytes and stated <= channels:
        return []
    of_stated = f" of {stated:,}" if stated > channels else ""
    if stated == channels:
        return [f"The {traces.spare_bytes:,} bytes after its last trace are not used."]
    return [f"It is truncated: only the first {channels:,}{of_stated} channels are complete."]


def _distances_m(
    header: Header, traces: Traces, channels: int, text: str
) -> tuple[float | None, float | None]:
    """The first channel's distance along the fiber and the spacing, from trace headers."""
    numbers = np.unique(np.linspace(0, channels - 1, _SPACING_PROBES).astype(int))
    probes = {int(n): trace for n in numbers if any((trace := traces.header(int(n))).data)}
    if len(probes) < 2:
        return None, None
    unit_m = FOOT_M if header["measurement_system"] == _FEET else 1.0
    if byte := segy_text.byte_of("FIB(?:RE|ER) ?DIST[A-Z]*", text):
        along = [[_scaled(t.at(byte, "i"), t["elevation_scalar"])] for t in probes.values()]
        if spacing := _even_step(list(probes), np.array(along)):
            return along[0][0] * unit_m, spacing * unit_m
    spacing = _even_step(list(probes), np.array([_position(t) for t in probes.values()]))
    is_length = all(trace["coordinate_units"] in (0, 1) for trace in probes.values())
    is_stated = segy_text.channel_spacing_m(text) is not None
    return None, spacing * unit_m if spacing and is_length and not is_stated else None


def _position(trace: Header) -> list[float]:
    east, north = (_scaled(value, trace["coordinate_scalar"]) for value in trace["receiver_xy"])
    return [east, north, _scaled(trace["receiver_elevation"], trace["elevation_scalar"])]


def _scaled(value: int, scalar: int) -> float:
    return value / -scalar if scalar < 0 else value * (scalar or 1)


def _even_step(channels: list[int], positions: NDArray[np.float64]) -> float | None:
    """The distance between neighbours, if it is the same all along."""
    steps = np.linalg.norm(np.diff(positions, axis=0), axis=1) / np.diff(channels)
    mean = float(np.average(steps, weights=np.diff(channels)))
    return mean if mean > 0 and np.allclose(steps, mean, rtol=0.05) else None
