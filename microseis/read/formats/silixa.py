"""The properties that Silixa writes alike into its TDMS and its own HDF5 files."""

import re
from typing import Any

from microseis.read.formats.values import Values, scaled
from microseis.read.stamps import CLOCK_SET_NS, time_in_text

RATE = "SamplingFrequency[Hz]"


def stated(properties: Values) -> dict[str, Any]:
    stretch = properties.number("Fibre Length Multiplier") or 1.0
    return {
        "start_ns": _start_ns(properties),
        # "Precise Sampling Frequency" is the laser's rate, before decimation.
        "sample_rate_hz": properties.number(RATE),
        "channel_spacing_m": scaled(properties.number("SpatialResolution[m]"), stretch),
        # "StartPosition[m]" counts from inside the instrument.
        "first_channel_m": properties.number("Start Distance (m)"),
        "gauge_length_m": properties.number("GaugeLength"),
    }


def _start_ns(properties: Values) -> int | None:
    """Without a GPS receiver its stamp is empty, or the year 1904."""
    for name in ("GPSTimeStamp", "ISO8601 Timestamp", "CPUTimeStamp"):
        year_first = re.sub(r"^(\d\d)/(\d\d)/(\d{4})", r"\3/\2/\1", properties.text(name) or "")
        if (time_ns := time_in_text(year_first)) and time_ns >= CLOCK_SET_NS:
            return time_ns
    return None
