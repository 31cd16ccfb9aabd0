"""Waterfall views of a stage, and the axes that go with them."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from django.db.models import Max, Min
from pydantic import ValidationError

from apps.common.figures import numbers
from apps.datasets.records import record_between, usable
from apps.registry.models import ModelVersion
from apps.registry.versions import require_usable
from apps.sites.models import Fiber, Stage
from microseis.denoise import DenoiseSettings, Method
from microseis.denoise.filters import fan_mask
from microseis.errors import InputError
from microseis.networks import DENOISING
from microseis.overview import View, ViewRequest, render_view
from microseis.overview.denoised import Part, part_of
from microseis.overview.fk import fk_spectrum
from microseis.overview.wavelets import render_wavelets
from microseis.read import FileInfo, Record
from microseis.times import to_ns

_FILTER_MARGIN = timedelta(seconds=5)  # a filter reads a little beyond the window
_SCALE_POINTS = 100
_STEEP = 0.8  # the share of a fiber's length that goes downward, for depth to be its axis


def view_of(stage: Stage, fiber: Fiber, wavelets: bool = False, **options: Any) -> View:
    is_raw = options.get("part", "raw") == "raw"
    if wavelets and not is_raw:
        raise InputError("The wavelet view is of the raw samples only.")
    record, request = _window(stage, fiber, **options)
    if wavelets:
        return render_wavelets(record, fiber.to_science(), request)
    overview_dir = _latest_overview(stage, fiber) if is_raw else None
    return render_view(record, fiber.to_science(), overview_dir, request)


def spectrum_of(stage: Stage, fiber: Fiber, **options: Any) -> dict[str, Any]:
    record, request = _window(stage, fiber, **options)
    spectrum = fk_spectrum(record, fiber.to_science(), request)
    passed = fan_mask(spectrum.wavenumber_per_m, spectrum.frequency_hz, options["min_velocity_m_s"])
    return {
        "wavenumber_per_m": numbers(spectrum.wavenumber_per_m, 6),
        "frequency_hz": numbers(spectrum.frequency_hz, 3),
        "power_db": numbers(spectrum.power_db, 1),
        "mask": numbers(passed),
    }


def _window(
    stage: Stage,
    fiber: Fiber,
    start: datetime,
    end: datetime,
    part: Part = "raw",
    method: Method = "spectral",
    model: ModelVersion | None = None,
    min_velocity_m_s: float = DenoiseSettings().min_velocity_m_s,
    **options: Any,
) -> tuple[Record, ViewRequest]:
    require_usable(model, stage.site, DENOISING)
    chosen = {"method": model.architecture if model else method}
    try:
        request = ViewRequest(start_ns=to_ns(start), end_ns=to_ns(end), **options)
        settings = DenoiseSettings.model_validate(chosen | {"min_velocity_m_s": min_velocity_m_s})
    except ValidationError as error:
        raise InputError(error.errors()[0]["msg"].removeprefix("Value error, ")) from error
    record = record_between(stage, fiber, start - _FILTER_MARGIN, end + _FILTER_MARGIN)
    if not record.segments:
        raise InputError(f"{fiber.name} recorded nothing in this window.")
    weights = model.path if model else None
    return part_of(record, fiber.to_science(), request, part, settings, weights), request


def _latest_overview(stage: Stage, fiber: Fiber) -> Path | None:
    finished = stage.runs.exclude(catalog=None).only("pk", "stage")
    folders = (run.overview_dir(fiber.pk) for run in finished)
    return next((folder for folder in folders if folder.is_dir()), None)


def viewable_fibers(stage: Stage) -> list[dict[str, Any]]:
    """Each fiber that has recordings, with their extent."""
    files = usable(stage)
    spans = files.values("fiber").annotate(start=Min("start_time"), end=Max("end_time"))
    span_of = {span["fiber"]: span for span in spans.order_by()}
    widest = files.order_by("fiber_id", "-header__channels").distinct("fiber_id")
    fibers = [
        {
            "id": row.fiber.pk,
            "name": row.fiber.name,
            "channels": row.info.channels,
            "sample_rate_hz": row.info.sample_rate_hz,
            "scale": metre_scale(row.fiber, row.info),
            "start": span_of[row.fiber.pk]["start"],
            "end": span_of[row.fiber.pk]["end"],
        }
        for row in widest.select_related("fiber")
        if row.fiber and row.fiber_id in span_of
    ]
    return sorted(fibers, key=lambda fiber: fiber["name"])


def metre_scale(fiber: Fiber, info: FileInfo) -> dict[str, Any] | None:
    """Depth for a steep fiber, else length along it. None if neither is known."""
    positions = fiber.to_science().positions
    if positions is not None and len(positions.channel) > 1:
        points = np.stack([positions.east_m, positions.north_m, positions.depth_m])
        along_m = np.r_[0, np.linalg.norm(np.diff(points), axis=0).cumsum()]
        depth_m = positions.depth_m
        is_steep = (np.diff(depth_m) > 0).all() and np.ptp(depth_m) > _STEEP * along_m[-1]
        if is_steep:
            return _scale("Depth (m)", positions.channel, depth_m)
        if not info.channel_spacing_m:
            return _scale("Along the fiber (m)", positions.channel, along_m)
    if not info.channel_spacing_m:
        return None
    ends = np.array([0, info.channels])
    return _scale(
        "Along the fiber (m)", ends, (info.first_channel_m or 0) + ends * info.channel_spacing_m
    )


def _scale(title: str, channels: Any, metres: Any) -> dict[str, Any]:
    rows = np.unique(np.linspace(0, len(channels) - 1, _SCALE_POINTS).astype(int))
    return {"title": title, "channels": channels[rows].tolist(), "metres": metres[rows].tolist()}
