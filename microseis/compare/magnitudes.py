"""The frequency-magnitude distribution of a catalog, and the fit between two magnitude scales."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

MIN_COMPLETE_EVENTS = 50
_LARGEST_MAGNITUDE = 12  # beyond it, either way, a value is a placeholder
_COMPLETENESS_MARGIN = 0.2  # the fullest bin lies about this far below true completeness
_RESAMPLES = 200


@dataclass(frozen=True)
class GutenbergRichter:
    """log10 N = a - b M, for the N events in the bin at M and above. Errors are one sigma."""

    completeness: float
    completeness_error: float
    b_value: float
    b_value_error: float
    a_value: float
    complete_events: int


@dataclass(frozen=True, eq=False)
class FrequencyMagnitude:
    bin_width: float
    magnitude: Floats  # each bin's centre
    count: Integers
    cumulative: Integers  # in the bin and above
    fit: GutenbergRichter | None  # None when too few events are complete


@dataclass(frozen=True)
class MagnitudeFit:
    """B = slope * A + intercept. Differences are A minus B."""

    pairs: int
    slope: float
    intercept: float
    correlation: float
    mean_difference: float
    difference_scatter: float


def frequency_magnitude(magnitude: Floats) -> FrequencyMagnitude:
    known = magnitude[np.abs(magnitude) <= _LARGEST_MAGNITUDE]
    width = _bin_width(known)
    bins = np.floor(known / width + 0.5001).astype(np.int64)  # a tie goes up despite rounding
    lowest = bins.min() if len(bins) else 0
    count = np.bincount(bins - lowest)
    centres = ((lowest + np.arange(len(count), dtype=np.float64)) * width).round(6)
    fit = _fit(centres, count, width) if len(known) >= MIN_COMPLETE_EVENTS else None
    return FrequencyMagnitude(width, centres, count, count[::-1].cumsum()[::-1], fit)


def fit_magnitudes(a: Floats, b: Floats) -> MagnitudeFit | None:
    """An orthogonal fit, since errors in A would flatten an ordinary one. None without a trend."""
    known = np.isfinite(a) & np.isfinite(b)
    a, b = a[known], b[known]
    if len(a) < 3 or np.ptp(a) == 0 or np.ptp(b) == 0:
        return None
    (var_a, covariance), (_, var_b) = np.cov(a, b)
    if covariance == 0:
        return None
    slope = np.tan(np.arctan2(2 * covariance, var_a - var_b) / 2)
    return MagnitudeFit(
        pairs=len(a),
        slope=float(slope),
        intercept=float(b.mean() - slope * a.mean()),
        correlation=float(covariance / np.sqrt(var_a * var_b)),
        mean_difference=float(np.mean(a - b)),
        difference_scatter=float(np.std(a - b, ddof=1)),
    )


def _bin_width(magnitude: Floats) -> float:
    """0.1, unless the catalog was rounded more coarsely: empty bins between would bias b."""
    steps = np.diff(np.unique(magnitude.round(4)))
    least = round(float(steps.min()), 3) if len(steps) > 2 else 0.0
    on_grid = least > 0.1 and np.allclose(steps / least, (steps / least).round(), atol=0.01)
    return least if on_grid else 0.1


def _fit(centres: Floats, count: Integers, width: float) -> GutenbergRichter | None:
    """The errors come from resampling, so that of b includes the doubt about completeness."""
    (first,), (events,), (b_value,) = _estimate(count[np.newaxis], width)
    if events < MIN_COMPLETE_EVENTS or np.isnan(b_value):
        return None
    resampled = np.random.default_rng(0).multinomial(count.sum(), count / count.sum(), _RESAMPLES)
    firsts, _, b_values = _estimate(resampled, width)
    return GutenbergRichter(
        completeness=float(centres[first]),
        completeness_error=float(width * np.sqrt(firsts.var() + 1 / 12)),  # 1/12: the bin itself
        b_value=float(b_value),
        b_value_error=float(np.nanstd(b_values)),
        a_value=float(np.log10(events) + b_value * centres[first]),
        complete_events=int(events),
    )


def _estimate(counts: Integers, width: float) -> tuple[Integers, Integers, Floats]:
    """For each histogram: its first complete bin, the events from there on, and their b-value."""
    first = counts.argmax(axis=1) + round(_COMPLETENESS_MARGIN / width)
    steps = np.arange(counts.shape[1]) - first[:, np.newaxis]
    complete = np.where(steps >= 0, counts, 0)
    events, total_steps = complete.sum(axis=1), (complete * steps).sum(axis=1)
    # Binned exponential magnitudes are geometric, and this is that law's maximum likelihood.
    b_value = np.log10(1 + events / np.where(total_steps > 0, total_steps, np.nan)) / width
    return first, events, b_value
