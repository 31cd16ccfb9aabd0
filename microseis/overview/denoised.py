"""A window denoised on the spot, or what that removed from it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from microseis.condition.fir import Floats
from microseis.denoise import DenoiseSettings, Denoising
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.overview.closeup import MOST_AT_ONCE, spans_to_read
from microseis.overview.view import ViewRequest
from microseis.read import Record, Samples, Segment
from microseis.times import NS_PER_S

Part = Literal["raw", "denoised", "removed"]

_MOST_MASKED_TRACE_S = 3


@dataclass(frozen=True)
class _Replaced(Segment):
    """A segment with other values in one span, outside which it must not be read."""

    first: int
    values: Floats

    def read(
        self, first: int = 0, stop: int | None = None, channels: slice | None = None
    ) -> Samples:
        end = None if stop is None else stop - self.first
        return self.values[channels or slice(None), first - self.first : end]


def part_of(
    record: Record,
    fiber: Fiber,
    request: ViewRequest,
    part: Part,
    settings: DenoiseSettings,
    model: Path | None = None,
) -> Record:
    """A record that gives this part of the samples to whatever renders the request."""
    if part == "raw":
        return record
    spans = spans_to_read(record, request)
    is_slow = settings.method == "masked-trace"
    if is_slow and request.end_ns - request.start_ns > _MOST_MASKED_TRACE_S * NS_PER_S:
        raise InputError(f"this slow network shows {_MOST_MASKED_TRACE_S} s at most; zoom in")
    if sum(segment.channels * len(span) for segment, span in spans) > MOST_AT_ONCE:
        raise InputError("this window is too long to denoise on the spot; zoom in to a few seconds")
    segments: list[Segment] = []
    for segment, span in spans:
        values = np.hstack(list(Denoising(segment, fiber, settings, model).slabs(span)))
        if part == "removed":
            values = segment.read(span.start, span.stop) - values
        segments.append(_Replaced(segment.pieces, span.start, values))
    return replace(record, segments=tuple(segments) or record.segments)
