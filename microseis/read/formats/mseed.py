"""miniSEED 2, with every channel of a fiber in one file."""

import re
from collections import Counter
from collections.abc import Iterable
from io import BytesIO
from itertools import accumulate

from microseis.errors import InputError
from microseis.read.formats.source import Source
from microseis.read.info import FileInfo
from microseis.read.storage import mseed
from microseis.read.storage.mseed import Run
from microseis.times import NS_PER_S

_RECORD_START = re.compile(rb"[\d \0]{6}[DRQM][ \0][ -~\0]{12}(?:[\x07\x08].|.[\x07\x08])", re.S)


def recognizes(source: Source) -> bool:
    return _RECORD_START.match(source.head) is not None


def describe(source: Source) -> FileInfo:
    size = _whole_records_end(source)
    headers = [trace.stats for trace in mseed.read_traces(source.path, size, headonly=True)]
    rates = Counter(header.sampling_rate for header in headers if header.sampling_rate > 0)
    if not rates:
        raise InputError("it holds no samples")
    ((rate_hz, _),) = rates.most_common(1)
    used = [header for header in headers if header.sampling_rate == rate_hz]
    ids = sorted({f"{h.network}.{h.station}.{h.location}.{h.channel}" for h in used}, key=_natural)
    runs = _union([Run(header.starttime.ns, header.npts) for header in used], rate_hz)
    firsts = list(accumulate((run.samples for run in runs), initial=0))
    is_ragged = sum(header.npts for header in used) < len(ids) * firsts[-1]
    warnings = {
        f"Traces at rates other than {rate_hz:g} Hz are not used.": len(rates) > 1,
        "Some channels lack samples that others have; those are NaN.": is_ragged,
        "It is truncated or ends in zeros; what is complete is used.": size < source.size,
    }
    return source.describe(
        "miniSEED",
        len(ids),
        firsts[-1],
        start_ns=runs[0].start_ns,
        sample_rate_hz=rate_hz,
        warnings=[warning for warning, applies in warnings.items() if applies],
        layout=mseed.layout(size, ids, rate_hz, runs),
        breaks=[(firsts[n], runs[n].start_ns - runs[0].start_ns) for n in range(1, len(runs))],
    )


def _whole_records_end(source: Source) -> int:
    from obspy.io.mseed.util import get_record_information

    length = get_record_information(BytesIO(source.head))["record_length"]
    whole = written = source.size // length
    while written and not any(source.bytes_at((written - 1) * length, 8)):
        written -= 1
    # The zeros may begin inside the record before them.
    records = written - (written < whole)
    if records <= 0:
        raise InputError("it is truncated inside its first miniSEED record")
    return records * length


def _natural(trace_id: str) -> list[str]:
    """Station 9 goes before station 10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", trace_id)]


def _union(traces: Iterable[Run], rate_hz: float) -> list[Run]:
    runs: list[Run] = []
    for trace in sorted(traces):
        first = round((trace.start_ns - runs[-1].start_ns) * rate_hz / NS_PER_S) if runs else 0
        if runs and first <= runs[-1].samples:
            runs[-1] = runs[-1]._replace(samples=max(runs[-1].samples, first + trace.samples))
        else:
            runs.append(trace)
    return runs
