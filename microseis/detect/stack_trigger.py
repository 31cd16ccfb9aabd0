"""Scores the stack of STA/LTA against its own background and scatter. 1 is the threshold."""

from math import ceil

import numpy as np

from microseis.condition.fir import Floats
from microseis.condition.levels import running_level
from microseis.detect.ratio import Windows, trailing_mean
from microseis.detect.settings import StaLtaSettings
from microseis.detect.stacks import HILBERT_REACH, mean_of_rows, stack
from microseis.threads import map_threads

_ROWS_IF_NO_SPACING = 1024
_LOUD_SHARE = 0.1  # of the channels; so few cannot trigger, however loud they are
_SLOW = 4  # a weak, drawn-out event shows in a mean over this many short windows
_PANEL_ROWS, _MAX_PANELS = 16, 16
_LOW_QUANTILE, _LOW_SIGMAS = 0.1, 1.28  # the same point of a normal distribution
_MEDIAN_OF_SQUARED_NORMAL = 0.455


def stack_score(
    ratio: Floats, spacing_m: float | None, windows: Windows, settings: StaLtaSettings
) -> Floats:
    """The best score of any length of fiber, at each hop."""
    rows = round(settings.aperture_m / spacing_m) if spacing_m else _ROWS_IF_NO_SPACING
    parts = _apertures(len(ratio), max(rows, _PANEL_ROWS))
    scores = map_threads(lambda part: _score(ratio[part], windows, settings), parts)
    return np.nan_to_num(np.fmax.reduce(scores))


def stack_reach(windows: Windows) -> int:
    """The hops each side that `stack_score` looks at."""
    return windows.lta_radius + 2 * _SLOW * windows.sta + HILBERT_REACH


def _apertures(rows: int, size: int) -> list[slice]:
    """Half-overlapping lengths. A fiber only a little too long stays whole."""
    if rows < 1.25 * size:
        return [slice(None)]
    firsts = np.linspace(0, rows - size, ceil(2 * rows / size) - 1).astype(int)
    return [slice(first, first + size) for first in firsts]


def _score(ratio: Floats, windows: Windows, settings: StaLtaSettings) -> Floats:
    ratio = _limit_loudest(ratio)
    total = stack(ratio, settings.stack, settings.root)[None]
    count = min(max(len(ratio) // _PANEL_ROWS, 3), _MAX_PANELS, len(ratio))
    panels = np.array([mean_of_rows(part) for part in np.array_split(ratio, count)])
    scatter = _scatter(total, panels, windows.sta, windows.lta_radius)
    background = _background(total, scatter, windows.lta_radius)

    def score(trace: Floats, sigma: Floats) -> Floats:
        # Mean energy is chi-squared, and it is the cube root of that which is near normal.
        significant = (1 + settings.min_sigmas * sigma / 3) ** 3 - 1
        return (trace[0] / background - 1) / np.fmax(significant, settings.min_rise)

    span = (_SLOW - 1) * windows.sta
    slow_total, slow_panels = trailing_mean(total, span), trailing_mean(panels, span)
    slow_scatter = _scatter(slow_total, slow_panels, _SLOW * windows.sta, windows.lta_radius)
    return np.fmax(score(total, scatter), score(slow_total, slow_scatter))


def _limit_loudest(ratio: Floats) -> Floats:
    """A burst on a few channels, or work at the wellhead, is cut to the level of the next loudest."""
    ordered = ratio.T.copy()
    ordered.sort()  # NaN goes last
    count = len(ratio) - np.count_nonzero(np.isnan(ratio), axis=0)
    loudest = np.where(count > 2, np.ceil(_LOUD_SHARE * count), 0).astype(int)
    return np.minimum(ratio, ordered[np.arange(len(ordered)), count - 1 - loudest])


def _scatter(total: Floats, panels: Floats, lag: int, radius: int) -> Floats:
    """The stack's standard deviation in noise, as a fraction of it.

    It is measured twice. Differences between neighbouring panels of channels cancel an event, so
    they serve even in a record that is all event. Differences in time also see noise that the
    panels share, but need a long record, and come to nothing in a short one.
    """
    in_time = np.full_like(total, np.nan)
    in_time[:, lag:] = _variance(total[:, lag:], total[:, :-lag]) / _MEDIAN_OF_SQUARED_NORMAL
    variance = running_level(in_time, radius, short_quantile=0 if len(panels) > 1 else 0.5)
    if len(panels) > 1:
        across = mean_of_rows(_variance(panels[1:], panels[:-1]))[None]
        filled = np.maximum(np.count_nonzero(~np.isnan(panels), axis=0), 1)
        variance = np.fmax(variance, running_level(across / filled, radius, short_quantile=0.5))
    return np.sqrt(variance[0])


def _variance(a: Floats, b: Floats) -> Floats:
    """The relative variance that two independent draws suggest."""
    return 2 * ((a - b) / np.maximum(a + b, 1e-12)) ** 2


def _background(total: Floats, scatter: Floats, radius: int) -> Floats:
    """The running median. In a short record, what the quietest tenth implies for the median."""
    median = running_level(total, radius, short_quantile=0.5)[0]
    low = running_level(total, radius, short_quantile=_LOW_QUANTILE)[0]
    background = np.fmin(median, low * (1 + _LOW_SIGMAS * scatter))
    return np.where(background > 0, background, np.nan)
