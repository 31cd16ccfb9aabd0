"""Cuts a record into pieces of work that need nothing from each other."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from pathlib import Path

import numpy as np

from microseis import denoise
from microseis.condition import Grid, condition, context_samples, working_grid
from microseis.condition.grid import BLOCK
from microseis.condition.mending import SPAN
from microseis.detect.detection import Detection
from microseis.detect.detectors import DETECTORS, Detector, choose_detector
from microseis.errors import InputError
from microseis.geometry.site import Fiber, Site
from microseis.networks import DETECTING, read_card
from microseis.networks.architectures import shipped_weights
from microseis.networks.wamriew.config import check_geometry
from microseis.overview import write_overview_part
from microseis.pipeline.settings import ProcessSettings
from microseis.read import Record, Segment
from microseis.read.info import duration_ns
from microseis.spans import equal_parts

_MAX_CHUNK_S = 60.0
_MAX_WORKING_VALUES = 24_000_000  # bounds memory
_MAX_ORIGINAL_VALUES = 600_000_000  # bounds time


@dataclass(frozen=True)
class Chunk:
    """Original samples `first` to `stop` of one segment. It owns the events that start there."""

    segment: int
    first: int
    stop: int
    start_ns: int
    end_ns: int


@dataclass(frozen=True)
class ChunkResult:
    detections: list[Detection]
    warnings: list[str]
    live_share: float = 0.0  # of the rows, those that hold data


def plan_chunks(
    record: Record,
    settings: ProcessSettings,
    fiber: Fiber | None = None,
    max_chunk_s: float = _MAX_CHUNK_S,
    model: Path | None = None,
    denoiser: Path | None = None,
) -> list[Chunk]:
    """Chunks that cover the record once, in order of time.

    With `fiber`, whose survey may give the spacing that the files lack, the settings are checked
    too, and `model`: it raises `InputError` if they suit none of the record.
    """
    if fiber is not None:
        _check_settings(
            record, fiber, settings, choose_detector(settings.detector, model), denoiser
        )
    chunks = []
    for index, segment in enumerate(record.segments):
        edges = _edges(segment, fiber or Fiber(""), settings, max_chunk_s)
        chunks += [
            Chunk(index, first, stop, segment.time_ns(first), segment.time_ns(stop))
            for first, stop in pairwise(edges)
        ]
    return chunks


def check_rock(site: Site, settings: ProcessSettings, model: Path | None = None) -> None:
    """Raises `InputError` if a network that locates was trained for other velocities."""
    if settings.detector in DETECTING:
        card = read_card(model or shipped_weights(settings.detector))
        for fiber in site.fibers:
            check_geometry(card, fiber, site.velocity)


def process_chunk(
    record: Record,
    chunk: Chunk,
    fiber: Fiber,
    settings: ProcessSettings,
    overview_dir: Path | None = None,
    model: Path | None = None,
    denoiser: Path | None = None,
) -> ChunkResult:
    """Conditions a chunk with enough around it, detects, and adds it to the overview.

    `model` and `denoiser` take the place of the weights that the networks ship with.
    """
    detector = choose_detector(settings.detector, model)
    segment = record.segments[chunk.segment]
    try:
        grid, context = _layout(segment, fiber, settings, detector, denoiser)
    except InputError as error:
        return ChunkResult([], [f"Not processed: {error}."])
    owned = range(ceil(chunk.first / grid.decimation), ceil(chunk.stop / grid.decimation))
    copy = condition(
        segment, fiber, settings.conditioning, owned.start - context, owned.stop + context
    )
    if overview_dir is not None:
        channels = max(each.channels for each in record.segments)
        write_overview_part(overview_dir, copy, chunk.start_ns, chunk.end_ns, channels)
    if settings.denoiser != "none":
        copy = denoise.denoised_copy(copy, settings.denoiser, settings.denoising, denoiser)
    detections = detector.detect(copy, getattr(settings, detector.settings_group), owned)
    own = copy.values[:, owned.start - copy.first : owned.stop - copy.first : BLOCK // 4]
    return ChunkResult(detections, list(copy.warnings), np.isfinite(own).sum() / max(own.size, 1))


def chunks_between(
    record: Record, settings: ProcessSettings, fiber: Fiber, start_ns: int, end_ns: int
) -> list[Chunk]:
    """Like `plan_chunks`, for a part of the record."""
    chunks = []
    for index, segment in enumerate(record.segments):
        first, stop = (
            min(max(segment.sample_at(t), 0), segment.samples) for t in (start_ns, end_ns)
        )
        longest = _edges(segment, fiber, settings, _MAX_CHUNK_S)[1]
        chunks += [
            Chunk(
                index,
                part.start,
                part.stop,
                segment.time_ns(part.start),
                segment.time_ns(part.stop),
            )
            for part in equal_parts(range(first, stop), longest)
        ]
    return chunks


def reach_ns(segment: Segment, fiber: Fiber, settings: ProcessSettings) -> int:
    """How far from an event a sample can matter to it."""
    try:
        grid, context = _layout(segment, fiber, settings, DETECTORS[settings.detector], None)
    except InputError:
        return 0
    return duration_ns(context + context_samples(grid) + 2 * BLOCK, grid.rate_hz)


def _layout(
    segment: Segment,
    fiber: Fiber,
    settings: ProcessSettings,
    detector: Detector,
    denoiser: Path | None,
) -> tuple[Grid, int]:
    """The working grid, and how much of it a chunk needs each side. Raises if that cannot work."""
    grid = working_grid(segment, fiber, settings.conditioning)
    context = detector.context_samples(grid, getattr(settings, detector.settings_group))
    if settings.denoiser != "none":
        context += denoise.reach(grid, settings.denoiser, denoiser) + 2 * SPAN
    return grid, context


def _check_settings(
    record: Record,
    fiber: Fiber,
    settings: ProcessSettings,
    detector: Detector,
    denoiser: Path | None,
) -> None:
    if detector.check_fiber:
        detector.check_fiber(fiber)
    errors = []
    for segment in record.segments:
        try:
            _layout(segment, fiber, settings, detector, denoiser)
        except InputError as error:
            errors.append(error)
        else:
            return
    if errors:
        raise errors[0]


def _edges(
    segment: Segment, fiber: Fiber, settings: ProcessSettings, max_chunk_s: float
) -> list[int]:
    try:
        grid = working_grid(segment, fiber, settings.conditioning)
    except InputError:
        return [0, segment.samples]  # `process_chunk` says why it is skipped
    longest = min(
        grid.samples(max_chunk_s),
        _MAX_WORKING_VALUES // grid.rows,
        _MAX_ORIGINAL_VALUES // (grid.channels * grid.decimation),
    )
    length = grid.length(segment)
    equal_share = ceil(length / ceil(length / max(longest, BLOCK)) / BLOCK) * BLOCK
    return [*range(0, segment.samples, equal_share * grid.decimation), segment.samples]
