"""The coherence scan of HECTOR, as a detector and as a score for any event."""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np
from pydantic import Field

from microseis.condition import ConditioningSettings, Grid, WorkingCopy, condition, working_grid
from microseis.condition.fir import Floats
from microseis.condition.grid import BLOCK, HOP
from microseis.condition.levels import running_quantile
from microseis.condition.settings import Settings
from microseis.detect.detection import Detection
from microseis.detect.hyperbolas import Hyperbolas, Ints, hyperbolas, scan
from microseis.detect.ratio import Windows
from microseis.detect.sta_lta import describe_trigger
from microseis.detect.triggers import find_triggers, trigger_reach
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.read import Segment

_BACKGROUND_S = 3.0  # each side
_MIN_ROWS = 16
_BEFORE_S, _AFTER_S = 0.1, 1.2  # where an event's direct waves are looked for


class SemblanceSettings(Settings):
    min_ratio: float = Field(
        2.2,
        gt=1,
        le=100,
        title="Least ratio",
        description="How many times its background the best semblance must be.",
    )
    min_spreads: float = Field(
        16.0,
        ge=0,
        le=1000,
        title="Least spreads",
        description="Coherent noise makes the background scatter. The rise must also be this "
        "many times the distance from its median down to its lower quartile.",
    )
    window_s: float = Field(
        0.064, ge=0.005, le=1, title="Window (s)", description="Over which semblance is summed."
    )
    aperture_m: float = Field(
        400.0,
        ge=50,
        le=2000,
        title="Aperture (m)",
        description="The length of fiber along which a wave is taken to be a hyperbola.",
    )
    min_velocity_m_s: float = Field(
        1800.0, ge=500, le=8000, title="Slowest wave (m/s)", description="Tube waves are slower."
    )
    quiet_s: float = Field(
        0.5,
        ge=0.02,
        le=3,
        title="Quiet time between events (s)",
        description="Triggers closer than this are one event.",
    )


class Coherence(NamedTuple):
    """The hyperbola that an event fits best on one fiber."""

    semblance: float  # from 0 to 1
    ratio: float  # to the background, as the detector's threshold is
    time_ns: int
    apex_channel: int  # may lie beyond the fiber's ends
    velocity_m_s: float


@dataclass(frozen=True, eq=False)
class _Scan:
    curves: Hyperbolas
    first_rows: list[int]  # of each aperture
    semblance: Floats  # apertures by hops, as are the next two
    ratio: Floats
    which: Ints


def detect(copy: WorkingCopy, settings: SemblanceSettings, owned: range) -> list[Detection]:
    windows = _windows(copy.grid, settings)
    ratio = _scan(copy, settings).ratio
    recorded = np.where(ratio > 0, ratio, np.float32("nan"))
    # The lower side, which events leave alone. A short record shows no spread.
    spread = 1 - running_quantile(recorded, windows.lta_radius, 0.25, if_short=0.5)
    needed = np.maximum(
        settings.min_ratio - 1, settings.min_spreads * np.nan_to_num(spread).mean(0)
    )
    score = (ratio.max(axis=0) - 1) / needed
    # A window is named by its start, and a trigger's onset by where the window ends.
    score = np.pad(score, (windows.sta - 1, 0))[: len(score)].astype(np.float32)
    triggers = (t for t in find_triggers(score, windows) if copy.first + t.onset * HOP in owned)
    return [describe_trigger(copy, trigger, windows) for trigger in triggers]


def context_samples(grid: Grid, settings: SemblanceSettings) -> int:
    windows = _windows(grid, settings)
    hops = 2 * windows.lta_radius + 2 * windows.sta + trigger_reach(windows)
    return hops * HOP + _curves(grid, settings).reach + 2 * BLOCK


def coherence_at(segment: Segment, fiber: Fiber, time_ns: int) -> Coherence | None:
    """Of an event with this origin or first arrival, by the default settings, if recorded."""
    settings, conditioning = SemblanceSettings(), ConditioningSettings()
    grid = working_grid(segment, fiber, conditioning)
    at = segment.sample_at(time_ns) // grid.decimation
    first, stop = at - grid.samples(_BEFORE_S), at + grid.samples(_AFTER_S)
    if stop <= 0 or first >= grid.length(segment):
        return None
    margin = grid.samples(_BACKGROUND_S)
    copy = condition(segment, fiber, conditioning, first - margin, stop + margin)
    found, low = _scan(copy, settings), max(first - copy.first, 0) // HOP
    inside = found.ratio[:, low : ceil((stop - copy.first) / HOP)]
    aperture, hop = np.unravel_index(inside.argmax(), inside.shape)
    best = aperture, low + hop
    apex_m, _, speed_m_s = found.curves.parameters[found.which[best]]
    return Coherence(
        semblance=round(float(found.semblance[best]), 3),
        ratio=round(float(found.ratio[best]), 2),
        time_ns=copy.time_ns(float(low + hop) * HOP),
        apex_channel=round((found.first_rows[aperture] + apex_m / grid.spacing_m) * grid.group),
        velocity_m_s=round(speed_m_s, -1),
    )


def _scan(copy: WorkingCopy, settings: SemblanceSettings) -> _Scan:
    curves, windows = _curves(copy.grid, settings), _windows(copy.grid, settings)
    rows = curves.panels * curves.panel_rows
    spare = copy.grid.rows - rows
    first_rows = np.linspace(0, spare, ceil(2 * spare / rows) + 1).astype(int).tolist()
    # A power of two changes no digit, and keeps the squares of any unit inside 32 bits.
    values = np.ldexp(copy.values, 20 - np.frexp(np.nanmax(np.abs(copy.values), initial=0))[1])
    scans = [scan(values[first : first + rows], curves, windows.sta) for first in first_rows]
    semblance, which = (np.array(each) for each in zip(*scans, strict=True))
    recorded = np.where(semblance > 0, semblance, np.float32("nan"))
    # A short record was cut around an event, so less of it is noise.
    background = running_quantile(recorded, windows.lta_radius, 0.5, if_short=0.15)
    return _Scan(curves, first_rows, semblance, np.nan_to_num(recorded / background), which)


def _curves(grid: Grid, settings: SemblanceSettings) -> Hyperbolas:
    if grid.spacing_m is None:
        raise InputError("semblance needs the channel spacing, which the files lack; supply it")
    if grid.rows < _MIN_ROWS:
        raise InputError(f"semblance needs {_MIN_ROWS} rows of channels, and there are {grid.rows}")
    rows = min(max(round(settings.aperture_m / grid.spacing_m), _MIN_ROWS), grid.rows)
    return hyperbolas(rows, grid.spacing_m, grid.rate_hz, settings.min_velocity_m_s)


def _windows(grid: Grid, settings: SemblanceSettings) -> Windows:
    hop_s = HOP / grid.rate_hz
    spans_s = settings.window_s, _BACKGROUND_S, settings.quiet_s
    return Windows(hop_s, *(max(round(span_s / hop_s), 2) for span_s in spans_s))
