"""Which spans of a record must be processed again, now that files have come, changed or gone.

A sample's result depends on the samples near it, and on where its segment begins. So a segment
that only grew is redone from a little before its old end, and any other change redoes it whole.
"""

import hashlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

from microseis.read import Piece, Record, Segment
from microseis.spans import Span, united

_ROUNDING_NS = 1_000_000  # a stored time is rounded, and may then lie just outside its segment


class Known(NamedTuple):
    """A segment as it was when last looked at."""

    start_ns: int
    end_ns: int
    pieces: int
    digest: str


def known_of(record: Record) -> list[Known]:
    return [Known(s.start_ns, s.end_ns, len(s.pieces), _digest(s.pieces)) for s in record.segments]


def changed_spans(
    before: Sequence[Known], record: Record, reach_ns: Callable[[Segment], int]
) -> list[Span]:
    gone, spans = {known.start_ns: known for known in before}, []
    for segment in record.segments:
        start_ns, old = segment.start_ns - _ROUNDING_NS, gone.get(segment.start_ns)
        if old and old.digest == _digest(segment.pieces[: old.pieces]):
            del gone[segment.start_ns]
            if old.pieces == len(segment.pieces):
                continue
            start_ns = max(start_ns, old.end_ns - reach_ns(segment))
        spans.append((start_ns, segment.end_ns + _ROUNDING_NS))
    spans += [(old.start_ns - _ROUNDING_NS, old.end_ns + _ROUNDING_NS) for old in gone.values()]
    return united(spans)


def _digest(pieces: Sequence[Piece]) -> str:
    described = [
        (p.info.path.name, p.first, p.stop, p.start_ns, p.sample_rate_hz, p.info.channel_spacing_m)
        for p in pieces
    ]
    return hashlib.sha256(repr(described).encode()).hexdigest()[:16]
