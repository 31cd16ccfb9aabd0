"""All that the event page shows of one event, apart from the samples."""

from contextlib import suppress
from datetime import datetime, timedelta
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from apps.catalogs.magnitudes import measured
from apps.catalogs.models import Event
from apps.catalogs.serializers import EventSerializer
from apps.common.figures import numbers
from apps.datasets.records import record_between, usable
from apps.processing.solutions import detections_by_event, geophone_picks_of
from apps.review.solving import current_solver
from apps.sites.models import Fiber
from microseis.detect.detection import Picks
from microseis.detect.semblance import coherence_at
from microseis.errors import InputError
from microseis.locate import MAP, Location, section
from microseis.read import build_record
from microseis.times import NS_PER_S, format_time, to_datetime, to_ns
from microseis.waveform import amplitude_spectrum

_MOST_PREDICTED = 200
_AROUND = timedelta(seconds=10)
_LONGEST_TRACE = timedelta(seconds=30)


def evidence_of(event: Event) -> dict[str, Any]:
    """Pick times are microseconds after the event's time."""
    place = event.origin.place if event.origin else None
    time_ns, predicted = to_ns(event.time), {}
    if event.origin and isinstance(place, Location):
        solver = current_solver(event.catalog, event.origin.velocity_model)
        predicted = solver.locator.predict(place)
    picked = {d.fiber: d.picks for d in detections_by_event([event])[event.pk]}
    for pick in geophone_picks_of(event):
        one = Picks(pick.phase, np.array([0]), np.array([pick.time_ns]))
        picked[pick.name] = (*picked.get(pick.name, ()), one)
    changes = event.changes.select_related("user")[:50]
    return {
        "event": EventSerializer(event).data,
        "picks": {
            n: [_curve(p, time_ns, predicted.get(n)) for p in ps] for n, ps in picked.items()
        },
        "predicted": {n: [_curve(_thinned(p), time_ns) for p in ps] for n, ps in predicted.items()},
        "geophone_picks": [
            {"name": p.name, "phase": p.phase, "time": format_time(p.time_ns)}
            for p in geophone_picks_of(event)
        ],
        "location": place.model_dump(mode="json", exclude={"trial_source_m"}) if place else None,
        "outlines": _outlines(place),
        "sizes": {name: _size(event, name) for name in ("local", "moment")},
        "history": [
            {"user": str(c.user), "time": c.time, "summary": c.summary, "undone": c.undone}
            for c in changes
        ],
    }


def _thinned(picks: Picks) -> Picks:
    step = len(picks.channel) // _MOST_PREDICTED + 1
    return Picks(picks.phase, picks.channel[::step], picks.time_ns[::step])


def _curve(picks: Picks, time_ns: int, predicted: Any = None) -> dict[str, Any]:
    curve = {
        "phase": picks.phase,
        "channels": picks.channel.tolist(),
        "delays_us": ((picks.time_ns - time_ns) // 1000).tolist(),
    }
    if predicted:
        expected = predicted["PS".index(picks.phase)]
        delay_ns = np.interp(
            picks.channel, expected.channel, expected.time_ns - time_ns, np.nan, np.nan
        )
        curve["residuals_ms"] = numbers((picks.time_ns - time_ns - delay_ns) / 1e6)
    return curve


def _outlines(place: Any) -> dict[str, Any]:
    views = {"map": MAP, "east": section(90), "north": section(0)} if place else {}
    return {
        name: [numbers(line.T) for line in place.outlines(view)] for name, view in views.items()
    }


def _size(event: Event, name: str) -> str:
    size = measured(event.sizes, name)
    if size is None:
        why_not = (
            (event.sizes or {}).get(name, {}).get("why_not", "it has not been located from picks")
        )
        return f"Not measured: {why_not}"
    corner = f", corner at {size.corner_hz:.0f} Hz" if size.corner_hz else ""
    return f"{size.measured:.2f} {size.label}{corner}"


def coherence_of(event: Event) -> list[dict[str, Any]]:
    """On each fiber that recorded then and can be scanned."""
    stage, time_ns, found = event.catalog.stage, to_ns(event.time), []
    files = usable(stage).filter(
        start_time__lte=event.time + _AROUND, end_time__gte=event.time - _AROUND
    )
    for fiber, rows in groupby(
        files.select_related("fiber").order_by("fiber"), attrgetter("fiber")
    ):
        segments = build_record(row.info for row in rows).segments
        with suppress(InputError):
            scores = (coherence_at(segment, fiber.to_science(), time_ns) for segment in segments)
            if best := max(filter(None, scores), default=None):
                found.append(
                    best._asdict() | {"fiber": fiber.name, "time": to_datetime(best.time_ns)}
                )
    return found


def trace_of(
    event: Event, fiber: Fiber, channel: int, start: datetime, end: datetime
) -> dict[str, Any]:
    """One channel's raw samples, from the longest unbroken part of the window, and its spectrum."""
    if not timedelta() < end - start <= _LONGEST_TRACE:
        raise InputError(f"A trace must be up to {_LONGEST_TRACE.seconds} s long.")
    start_ns, end_ns = to_ns(start), to_ns(end)
    segments = record_between(event.catalog.stage, fiber, start, end).segments
    segment = max(
        segments, key=lambda s: min(s.end_ns, end_ns) - max(s.start_ns, start_ns), default=None
    )
    if segment is None or channel >= segment.channels:
        raise InputError(f"Channel {channel} of {fiber} recorded nothing in this window.")
    first, stop = (min(max(segment.sample_at(t), 0), segment.samples) for t in (start_ns, end_ns))
    values = segment.read(first, stop, slice(channel, channel + 1))[0].astype(float)
    frequency_hz, amplitude = amplitude_spectrum(values, segment.sample_rate_hz)
    return {
        "start_s": (segment.time_ns(first) - to_ns(event.time)) / NS_PER_S,
        "sample_rate_hz": segment.sample_rate_hz,
        "units": segment.units or fiber.units,
        "values": [value if np.isfinite(value) else None for value in values.tolist()],
        "frequency_hz": frequency_hz.tolist(),
        "amplitude": amplitude.tolist(),
    }
