"""What each kind of derivation cuts a segment into, and what it writes for one such part."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from apps.derived.models import Derivation, DerivedKind
from apps.processing.inputs import FiberInput
from microseis.denoise import DenoiseSettings, Denoising
from microseis.export.recording import Excerpt
from microseis.read import Samples, Segment
from microseis.screening import ScreeningSettings, spans_to_keep
from microseis.spans import equal_parts
from microseis.waveform.low_frequency import low_frequency, low_frequency_span

Part = list[range]  # of one segment's samples, which become one file

_DENOISED_VALUES = 60_000_000  # in a file: 30 s of 1,000 channels at 2 kHz
_READ_VALUES = 600_000_000  # for a file of the other kinds, which bounds a chunk's time
_SLAB_VALUES = 8_000_000


def parts_of(
    derivation: Derivation, source: FiberInput, segment: Segment, events_ns: list[int]
) -> list[Part]:
    """Raises `InputError` if the settings do not suit the segment."""
    longest = _READ_VALUES // segment.channels
    if derivation.kind == DerivedKind.DENOISED:
        _denoising(derivation, source, segment).check()
        whole = range(segment.samples)
        return [[span] for span in equal_parts(whole, _DENOISED_VALUES // segment.channels)]
    if derivation.kind == DerivedKind.LOW_FREQUENCY:
        whole = low_frequency_span(segment)
        spans = equal_parts(whole, max(longest // whole.step, 64))
        return [[span] for span in spans if len(span) > 1]
    kept = spans_to_keep(segment, events_ns, ScreeningSettings.model_validate(derivation.screening))
    spans = [span for each in kept for span in equal_parts(range(*each), longest)]
    return [list(near) for _, near in groupby(spans, lambda span: span.start // longest)]


def excerpt_of(
    derivation: Derivation, source: FiberInput, segment: Segment, span: range, warnings: set[str]
) -> Excerpt:
    slabs: Iterable[Samples]
    if derivation.kind == DerivedKind.DENOISED:
        slabs = _denoising(derivation, source, segment).slabs(span, warnings)
    elif derivation.kind == DerivedKind.LOW_FREQUENCY:
        slabs = [low_frequency(segment, span, source.fiber.ignored_channels)]
    else:
        slabs = _as_read(segment, span)
    return Excerpt(segment, span, slabs)


def _denoising(derivation: Derivation, source: FiberInput, segment: Segment) -> Denoising:
    settings, model = DenoiseSettings.model_validate(derivation.denoising), derivation.model
    return Denoising(segment, source.fiber, settings, model.path if model else None)


def _as_read(segment: Segment, span: range) -> Iterator[Samples]:
    """A file that fails stops the work: these samples may be all that is kept of it."""
    seams = [span.start, *(piece.offset for piece in segment.pieces if piece.offset in span)]
    dtype = np.result_type(*(segment.read(first, first + 1, slice(1)) for first in seams))
    for slab in equal_parts(span, max(_SLAB_VALUES // segment.channels, 1)):
        yield segment.read(slab.start, slab.stop).astype(dtype, copy=False)
