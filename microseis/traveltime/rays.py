"""Ray tracing by intercept times.

A ray of horizontal slowness p takes p x + τ(p) to reach offset x, where τ sums thickness times
vertical slowness over the layers. The direct ray is the one for which that is greatest, so one fan
of rays serves every offset, with no iteration that could fail. A head wave has its refractor's p.
"""

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from microseis.errors import InputError
from microseis.geometry.site import VelocityModel
from microseis.traveltime.media import Floats, Medium, Wave, medium_for

# Even in angle within the fastest layer, where the time is then smooth up to grazing.
_FAN = np.sin(np.linspace(0, np.pi / 2, 65))
_NUDGE = 1e-7


def travel_times(
    model: VelocityModel,
    wave: Wave,
    source_m: ArrayLike,
    receiver_m: ArrayLike,
    head_waves: bool = True,
) -> Floats:
    """Seconds to the first arrival. Positions are (..., 3): east, north, depth. They broadcast."""
    source, receiver = np.broadcast_arrays(np.asarray(source_m, float), receiver_m)
    if not np.isfinite(apart := source - receiver).all():
        raise InputError("a source or a receiver has no position")
    offset_m = np.hypot(apart[..., 0], apart[..., 1])
    depths_m = source[..., 2].ravel(), receiver[..., 2].ravel()
    times_s = trace(medium_for(model, wave), *depths_m, offset_m.reshape(-1, 1), head_waves)
    return times_s.reshape(offset_m.shape)


def trace(
    medium: Medium, one_m: Floats, other_m: Floats, offsets_m: Floats, head_waves: bool
) -> Floats:
    """Times between pairs of depths. `offsets_m` has a row for each pair, or one for all."""
    times_s = np.empty((len(one_m), offsets_m.shape[1]))
    upper_m, lower_m = np.minimum(one_m, other_m), np.maximum(one_m, other_m)
    _trace(medium, upper_m, lower_m, np.ascontiguousarray(offsets_m), head_waves, times_s)
    return times_s


@njit(cache=True, nogil=True)
def _trace(
    medium: Medium,
    upper_m: Floats,
    lower_m: Floats,
    offsets_m: Floats,
    head_waves: bool,
    times_s: Floats,
) -> None:
    intercepts_s = np.empty(len(_FAN))
    for pair in range(len(upper_m)):
        upper, lower, offsets = upper_m[pair], lower_m[pair], offsets_m[pair % len(offsets_m)]
        grazing = _shoot_fan(medium, upper, lower, intercepts_s)
        for n in range(len(offsets)):
            times_s[pair, n] = _direct_time(grazing * offsets[n], intercepts_s)
        if head_waves:
            _take_head_waves(medium, upper, lower, offsets, times_s[pair])


@njit(inline="always")
def _vertical_slowness(curve: Floats, layer: int, sign: float, p: float) -> float:
    square = curve[layer, 0] + curve[layer, 1] * p * p
    if sign:
        root = curve[layer, 2] + (curve[layer, 3] + curve[layer, 4] * p * p) * p * p
        square += sign * np.sqrt(max(root, 0.0))
    return np.sqrt(max(square, 0.0))


@njit(inline="always")
def _thickness(bounds_m: Floats, layer: int, upper: float, lower: float) -> float:
    return max(min(lower, bounds_m[layer + 1]) - max(upper, bounds_m[layer]), 0.0)


@njit(cache=True, nogil=True)
def _shoot_fan(medium: Medium, upper: float, lower: float, intercepts_s: Floats) -> float:
    """Fills in τ for each ray of the fan. Returns the p of the flattest."""
    bounds_m, grazing_s_m, curve, sign = medium
    first = 0
    while bounds_m[first + 1] <= upper:
        first += 1
    last, grazing = first, grazing_s_m[first]
    while bounds_m[last + 1] < lower:
        last += 1
        grazing = min(grazing, grazing_s_m[last])
    intercepts_s[:] = 0.0
    for layer in range(first, last + 1):
        thickness = _thickness(bounds_m, layer, upper, lower)
        for ray in range(len(_FAN)):
            p = grazing * _FAN[ray]
            intercepts_s[ray] += thickness * _vertical_slowness(curve, layer, sign, p)
    return grazing


@njit(cache=True, nogil=True)
def _direct_time(grazing_s: float, intercepts_s: Floats) -> float:
    """The fan's greatest time, refined by a parabola through the rays on either side."""
    best, best_s = 0, -1.0
    for ray in range(len(_FAN)):
        time_s = grazing_s * _FAN[ray] + intercepts_s[ray]
        if time_s > best_s:
            best, best_s = ray, time_s
    peak = min(max(best, 1), len(_FAN) - 2)
    before = grazing_s * _FAN[peak - 1] + intercepts_s[peak - 1]
    middle = grazing_s * _FAN[peak] + intercepts_s[peak]
    after = grazing_s * _FAN[peak + 1] + intercepts_s[peak + 1]
    slope, bend = (after - before) / 2, 2 * middle - before - after
    return middle + slope * slope / (2 * bend) if abs(slope) < bend else best_s


@njit(cache=True, nogil=True)
def _take_head_waves(
    medium: Medium, upper: float, lower: float, offsets_m: Floats, times_s: Floats
) -> None:
    """Lowers `times_s` wherever a wave along a faster layer, below or above, comes sooner."""
    bounds_m, grazing_s_m, curve, sign = medium
    for refractor in range(len(grazing_s_m)):
        is_below = bounds_m[refractor] >= lower
        if not is_below and bounds_m[refractor + 1] > upper:
            continue
        face = bounds_m[refractor] if is_below else bounds_m[refractor + 1]
        p, intercept_s, critical_m = grazing_s_m[refractor], 0.0, 0.0
        step = -1 if is_below else 1
        for layer in range(refractor + step, -1 if is_below else len(grazing_s_m), step):
            crossed_m = _thickness(bounds_m, layer, min(upper, face), max(upper, face))
            crossed_m += _thickness(bounds_m, layer, min(lower, face), max(lower, face))
            if crossed_m == 0:
                break
            if grazing_s_m[layer] <= p:
                critical_m = np.inf
                break
            q = _vertical_slowness(curve, layer, sign, p)
            steeper = _vertical_slowness(curve, layer, sign, p * (1 - _NUDGE))
            intercept_s += crossed_m * q
            critical_m += crossed_m * (steeper - q) / (p * _NUDGE)
        for n in range(len(offsets_m) if critical_m < np.inf else 0):
            if offsets_m[n] >= critical_m:
                times_s[n] = min(times_s[n], p * offsets_m[n] + intercept_s)
