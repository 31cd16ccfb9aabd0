"""Runs a trained network of any architecture as a detector."""

from pathlib import Path

import numpy as np
from pydantic import Field

from microseis.condition import Grid, WorkingCopy
from microseis.condition.settings import Settings
from microseis.condition.spacing import estimate_spacing_m
from microseis.detect.detection import Box, Detection, Picks
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.networks import ARCHITECTURES, DETECTING, cached_model, read_card
from microseis.networks.panels import Finding, Panel, Region
from microseis.networks.wamriew.config import check_geometry
from microseis.pick.curves import PhasePicks


class NetworkSettings(Settings):
    threshold: float | None = Field(
        None,
        ge=0.1,
        lt=1,
        title="Threshold",
        description="The least confidence that is an event. If empty, the model's own.",
    )


def detect(
    model: Path, copy: WorkingCopy, settings: NetworkSettings, owned: range
) -> list[Detection]:
    """The events whose first arrival lies in `owned`, in working samples of the segment."""
    loaded = cached_model(model)
    check_geometry(loaded.card, copy.fiber)
    threshold = settings.threshold or loaded.card.threshold
    return [
        _describe(copy, finding)
        for finding in loaded.find(panel_of(copy))
        if finding.confidence >= threshold and copy.first + max(int(finding.first), 0) in owned
    ]


def check_fiber(model: Path, fiber: Fiber) -> None:
    """Raises `InputError` if the model locates, and was trained for another fiber."""
    check_geometry(read_card(model), fiber)


def context_samples(model: Path, grid: Grid, settings: NetworkSettings) -> int:
    """Raises `InputError` if the model does not accept the grid."""
    card = read_card(model)
    if card.architecture not in DETECTING:
        raise InputError(f"the model {card.name!r} denoises, and detects nothing")
    card.check_sampling(grid.rate_hz, grid.spacing_m)
    return grid.samples(ARCHITECTURES[card.architecture].context_s)


def panel_of(copy: WorkingCopy) -> Panel:
    spacing_m = copy.grid.spacing_m or copy.grid.group * estimate_spacing_m(
        copy.segment, copy.fiber
    )
    return Panel(copy.values, copy.grid.rate_hz, spacing_m, copy.first, copy.row_depths_m)


def _describe(copy: WorkingCopy, finding: Finding) -> Detection:
    first = max(finding.first, 0)
    return Detection(
        fiber=copy.fiber.name,
        time_ns=copy.time_ns(first),
        duration_s=(finding.last - first) / copy.grid.rate_hz,
        confidence=round(finding.confidence, 3),
        channel=None if finding.row is None else int(copy.grid.channel_of(finding.row)),
        picks=tuple(_timed(copy, picks) for picks in finding.picks),
        boxes=tuple(_placed(copy, box) for box in finding.boxes),
        place=finding.place,
    )


def _placed(copy: WorkingCopy, box: Region) -> Box:
    return Box(
        start_ns=copy.time_ns(box.first),
        end_ns=copy.time_ns(box.last),
        first_channel=box.first_row * copy.grid.group,
        last_channel=min((box.last_row + 1) * copy.grid.group, copy.grid.channels) - 1,
        confidence=round(box.confidence, 3),
    )


def _timed(copy: WorkingCopy, picks: PhasePicks) -> Picks:
    return Picks(
        phase=picks.phase,
        channel=copy.grid.channel_of(picks.row),
        time_ns=copy.segment.times_ns((copy.first + picks.column) * copy.grid.decimation),
        probability=picks.probability.astype(np.float32),
        error_s=(picks.error / copy.grid.rate_hz).astype(np.float32),
    )
