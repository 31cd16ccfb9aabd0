"""Writes simulated strain rate as SEG-Y."""

from pathlib import Path

import numpy as np

from microseis.condition.fir import Floats
from microseis.times import format_time, to_datetime

_INT16, _FLOAT32 = 3, 5


def write_segy(
    path: Path,
    samples: Floats,
    start_ns: int,
    rate_hz: float,
    spacing_m: float,
    gauge_length_m: float,
    as_integers: bool = True,
) -> None:
    """`samples` is channels by time in nm/m/s. Integers halve the size, and clip at 32,767."""
    import segyio

    spec = segyio.spec()
    spec.format = _INT16 if as_integers else _FLOAT32
    spec.tracecount = len(samples)
    spec.samples = np.arange(samples.shape[1]) * 1000 / rate_hz
    lines = [
        "SIMULATED DATA, MADE BY DASWEB. NOT A FIELD RECORDING.",
        f"UTC TIMESTAMP OF FIRST SAMPLE: {format_time(start_ns)}",
        f"CHANNEL SPACING: {spacing_m:g} M",
        f"GAUGE LENGTH: {gauge_length_m:g} M",
        "STRAIN RATE IN NM/M/S",
    ]
    if as_integers:
        samples = np.clip(np.rint(samples), -32767, 32767).astype(np.int16)
    header = _trace_header(start_ns, rate_hz, samples.shape[1])
    with segyio.create(path, spec) as file:
        file.text[0] = segyio.tools.create_text_header(dict(enumerate(lines, 1)))
        file.bin.update(hdt=round(1e6 / rate_hz))
        for channel, trace in enumerate(samples):
            file.header[channel] = header | {segyio.su.tracl: channel + 1}
            file.trace[channel] = trace


def _trace_header(start_ns: int, rate_hz: float, samples: int) -> dict[int, int]:
    from segyio import su

    start = to_datetime(start_ns).timetuple()
    return {
        su.ns: samples,
        su.dt: round(1e6 / rate_hz),
        su.year: start.tm_year,
        su.day: start.tm_yday,
        su.hour: start.tm_hour,
        su.minute: start.tm_min,
        su.sec: start.tm_sec,
        su.timbas: 4,  # UTC
    }
