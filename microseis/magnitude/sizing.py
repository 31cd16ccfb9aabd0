"""An event's magnitude, as the median over the fibers that saw it."""

from collections.abc import Mapping, Sequence
from statistics import median

from microseis.geometry.site import VelocityModel
from microseis.magnitude.local import local_magnitude, peak_strain
from microseis.magnitude.moment import Path, fit_source_spectrum
from microseis.magnitude.result import Magnitude, Scale, Unmeasured
from microseis.magnitude.settings import MagnitudeSettings
from microseis.magnitude.window import Floats, Sighting, Window, read_window
from microseis.read import Record
from microseis.times import NS_PER_S
from microseis.traveltime import velocity_at, with_shear

_BEFORE_NS = 30_000_000  # for the error of a predicted arrival
_CODA_NS = 100_000_000  # after S, and a fifth of its travel time more
_SETTLING_PERIODS = 1.5  # of the low corner: how long the band-pass rings
_SPECTRUM_PERIODS = 2.5


def measure_local(
    sightings: Sequence[Sighting],
    records: Mapping[str, Record],
    settings: MagnitudeSettings | None = None,
) -> Magnitude | Unmeasured:
    """ML where a fiber's units are known, and a relative magnitude where none's are."""
    settings = settings or MagnitudeSettings()
    return _combine(
        [_local(s, records[s.fiber.name], settings) for s in _recorded(sightings, records)]
    )


def measure_moment(
    sightings: Sequence[Sighting],
    records: Mapping[str, Record],
    model: VelocityModel,
    settings: MagnitudeSettings | None = None,
) -> Magnitude | Unmeasured:
    settings, model = settings or MagnitudeSettings(), with_shear(model)
    return _combine(
        [_moment(s, records[s.fiber.name], model, settings) for s in _recorded(sightings, records)]
    )


def _recorded(sightings: Sequence[Sighting], records: Mapping[str, Record]) -> list[Sighting]:
    return [sighting for sighting in sightings if sighting.fiber.name in records]


def _local(seen: Sighting, record: Record, settings: MagnitudeSettings) -> Magnitude | Unmeasured:
    first_ns = seen.p_ns - _BEFORE_NS
    last_ns = seen.s_ns + _CODA_NS + (seen.s_ns - seen.origin_ns) // 5
    settling_ns = round(_SETTLING_PERIODS / settings.low_hz * NS_PER_S)
    wanted_ns = first_ns - settling_ns, last_ns + settling_ns
    window = read_window(record, seen, wanted_ns)
    if isinstance(window, Unmeasured):
        return window
    within = slice(max(window.sample_at(first_ns), 0), window.sample_at(last_ns))
    peak = peak_strain(window.rate, window.rate_hz, settings, within)
    if not peak > 0:
        return Unmeasured("the channels nearest to it hold nothing in the band")
    value = local_magnitude(peak * (1e9 if window.is_absolute else 1), seen.distance_m, settings)
    return _on_one_fiber("ML" if window.is_absolute else "relative", value, seen)


def _moment(
    seen: Sighting, record: Record, model: VelocityModel, settings: MagnitudeSettings
) -> Magnitude | Unmeasured:
    length_ns = round(_SPECTRUM_PERIODS / settings.low_hz * NS_PER_S)
    noise_ns, signal_ns = seen.p_ns - _BEFORE_NS - length_ns, seen.s_ns - length_ns // 5
    window = read_window(record, seen, (noise_ns, signal_ns + length_ns))
    if isinstance(window, Unmeasured):
        return window
    if not window.is_absolute:
        return Unmeasured("a moment needs the fiber's units, and they are unknown")
    if (signal := _cut(window, signal_ns, length_ns)) is None:
        return Unmeasured("the recording does not cover its S wave")
    vs_m_s = (velocity_at(model, z)[1] for z in (seen.source_depth_m, seen.fiber_depth_m))
    path = Path(seen.distance_m, (seen.s_ns - seen.origin_ns) / NS_PER_S, *vs_m_s)
    noise = _cut(window, noise_ns, length_ns)
    fit = fit_source_spectrum(signal, noise, window.rate_hz, path, window.gauge_length_m, settings)
    if isinstance(fit, Unmeasured):
        return fit
    return _on_one_fiber("Mw", fit.magnitude, seen, fit.corner_hz)


def _cut(window: Window, start_ns: int, length_ns: int) -> Floats | None:
    first, count = window.sample_at(start_ns), int(length_ns * window.rate_hz / NS_PER_S) - 2
    is_covered = count > 0 and 0 <= first <= window.rate.shape[1] - count
    return window.rate[:, first : first + count] if is_covered else None


def _on_one_fiber(
    scale: Scale, value: float, seen: Sighting, corner_hz: float | None = None
) -> Magnitude:
    return Magnitude(
        scale=scale,
        measured=value,
        distance_m=seen.distance_m,
        by_fiber={seen.fiber.name: value},
        corner_hz=corner_hz,
    )


def _combine(results: list[Magnitude | Unmeasured]) -> Magnitude | Unmeasured:
    found = [result for result in results if isinstance(result, Magnitude)]
    if not found:
        return results[0] if results else Unmeasured("no fiber with positions recorded it")
    found = [each for each in found if each.scale != "relative"] or found
    corners_hz = [each.corner_hz for each in found if each.corner_hz]
    return Magnitude(
        scale=found[0].scale,
        measured=median(each.measured for each in found),
        distance_m=median(each.distance_m for each in found),
        by_fiber={name: value for each in found for name, value in each.by_fiber.items()},
        corner_hz=median(corners_hz) if corners_hz else None,
    )
