"""All the numbers of a comparison. The API sends them, and the figures draw them."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from apps.catalogs.models import Event
from apps.comparisons.pairing import Pairing, Side
from apps.comparisons.stage_table import stage_table
from apps.sites.models import Site
from microseis.compare import clouds, magnitudes, rates, shares


def summary_of(pairing: Pairing) -> dict[str, Any]:
    found = pairing.found
    unmatched = ("only_a", "only_b", "outside_a", "outside_b")
    has_pairs = found.matched > 0
    return {
        "matched": found.matched,
        **{name: len(getattr(found, name)) for name in unmatched},
        "expected_by_chance": found.expected_by_chance,
        "clock_offset_s": found.clock_offset_s,
        "offset_source": found.offset_source,
        "common_s": found.common_s,
        "tolerance_s": pairing.settings.tolerance_s,
        "residual_rms_s": float(np.sqrt(np.mean(found.residual_s**2))) if has_pairs else None,
        "stages": stage_table(pairing),
    }


def statistics_of(pairing: Pairing, site: Site) -> dict[str, Any]:
    """Of the events that pass the filters, with times on the recordings' clock."""
    a, b, reference = pairing.a, pairing.b, pairing.reference
    pairs = a.table.take(a.paired[pairing.shown_pairs]), b.table.take(b.paired[pairing.shown_pairs])
    detected, missed = reference.shown_of(reference.paired), reference.shown_of(reference.only)
    fibers = [p for fiber in site.fibers.all() if (p := fiber.to_science().positions)]
    detected_m, missed_m = (
        clouds.distance_to_fiber_m(events, fibers) for events in (detected, missed)
    )
    most_bins = min(150, 10 + round(3 * max(len(a.shown), len(b.shown)) ** 0.5))
    return {
        "sides": [_describe(side) for side in pairing.sides],
        "rate": rates.rate_histogram([side.shown.time_ns for side in pairing.sides], most_bins),
        "reference": reference.key,
        "share_by_magnitude": shares.share_detected(detected.magnitude, missed.magnitude),
        "share_by_distance_m": shares.share_detected(detected_m, missed_m),
        "magnitude_fit": magnitudes.fit_magnitudes(pairs[0].magnitude, pairs[1].magnitude),
        "location_differences": clouds.location_differences(*pairs),
    }


def _describe(side: Side) -> dict[str, Any]:
    return {
        "key": side.key,
        "name": side.name,
        "catalogs": [catalog.pk for catalog in side.catalogs],
        "magnitude_types": _magnitude_types(side),
        "events": len(side.table),
        "shown": len(side.shown),
        "cumulative": rates.cumulative_counts(side.shown.time_ns, 1000),
        "density": rates.event_density(side.shown.time_ns),
        "frequency_magnitude": magnitudes.frequency_magnitude(side.shown.magnitude),
        "cloud": clouds.cloud_shape(side.shown),
    }


def _magnitude_types(side: Side) -> list[str]:
    sized = Event.objects.filter(catalog__in=side.catalogs, magnitude__isnull=False)
    example = sized.order_by().values_list("magnitude_type", flat=True)[:200]
    return sorted(set(example) - {""})


def plain(value: Any, leave_out: tuple[str, ...] = ()) -> Any:
    """JSON values from dataclasses and arrays, with null for NaN."""
    if is_dataclass(value):
        value = {f.name: getattr(value, f.name) for f in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item, leave_out) for key, item in value.items() if key not in leave_out}
    if isinstance(value, list | tuple):
        return [plain(item, leave_out) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value
