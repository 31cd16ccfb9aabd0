"""Scores the stack of STA/LTA against its own background and scatter. 1 is the threshold."""

from math import ceil

import numpy as np
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.condition.levels import is_short_record, running_quantile
from microseis.detect.ratio import Windows, trailing_mean
from microseis.detect.settings import StaLtaSettings
from microseis.detect.stacks import HILBERT_REACH, mean_of_rows, stack
from microseis.detect.triggers import hops_since
from microseis.threads import map_threads

_PANEL_M = 60.0  # several gauge lengths, so that two panels' optical noise is independent
_APERTURE_ROWS, _PANEL_ROWS = 1024, 32  # when the spacing is unknown
_MIN_APERTURE_ROWS, _MIN_PANEL_ROWS = 32, 4
_LOUD_SHARE = 0.1  # of the channels; so few cannot trigger, however loud they are
_SLOW = 4  # a weak, drawn-out event shows in a mean over this many short windows
_BACKGROUND_LTAS = 2  # the stack is one trace, so its statistics need longer than a channel's
_MIN_PANELS, _MAX_PANELS = 6, 16
# A short record cannot show how its noise swells. This covers it in noise shaped like FORGE's.
_SHORT_RECORD_MARGIN = 1.35
_NEARLY = 0.99  # a score that can mark an onset, but cannot trigger
_ONE_SIGMA_BELOW = 0.16
_QUIETEST, _QUIETEST_SIGMAS = 0.02, 2.05  # the same point of a normal distribution


def stack_score(
    ratio: Floats, spacing_m: float | None, windows: Windows, settings: StaLtaSettings
) -> Floats:
    """The best score of any length of fiber, at each hop."""
    aperture, panel = _APERTURE_ROWS, _PANEL_ROWS
    if spacing_m:
        aperture = max(round(settings.aperture_m / spacing_m), _MIN_APERTURE_ROWS)
        panel = max(round(_PANEL_M / spacing_m), _MIN_PANEL_ROWS)
    parts = _apertures(len(ratio), aperture)
    scores = map_threads(lambda part: _score(ratio[part], panel, windows, settings), parts)
    score = np.fmax.reduce(scores)
    # The high-pass rings where data begins, so there a trigger takes twice the threshold.
    is_settling = hops_since(np.isnan(score)) <= _SLOW * windows.sta
    return np.nan_to_num(np.where(is_settling & (score < 2), np.minimum(score, _NEARLY), score))


def stack_reach(windows: Windows) -> int:
    """The hops each side that `stack_score` looks at."""
    return _BACKGROUND_LTAS * windows.lta_radius + 2 * _SLOW * windows.sta + HILBERT_REACH


def _apertures(rows: int, size: int) -> list[slice]:
    """Half-overlapping lengths. A fiber only a little too long stays whole."""
    if rows < 1.25 * size:
        return [slice(None)]
    firsts = np.linspace(0, rows - size, ceil(2 * rows / size) - 1).astype(int)
    return [slice(first, first + size) for first in firsts]


def _score(ratio: Floats, panel_rows: int, windows: Windows, settings: StaLtaSettings) -> Floats:
    ratio = _limit_loudest(ratio)
    count = min(max(len(ratio) // panel_rows, 1), _MAX_PANELS)
    panels = [mean_of_rows(part) for part in np.array_split(ratio, count)]
    fast = np.array([stack(ratio, settings.stack, settings.root), *panels])
    slow = trailing_mean(fast, (_SLOW - 1) * windows.sta)

    radius = _BACKGROUND_LTAS * windows.lta_radius
    is_short = is_short_record(fast[0], windows.lta_radius)
    sigma, slow_sigma = (_scatter(t[0], t[1:], is_short, radius) for t in (fast, slow))
    # Averaging cannot shrink the scatter by more than this, whatever the estimate says.
    slow_sigma = np.fmax(slow_sigma, sigma / _SLOW**0.5)

    def score_over(background: Floats) -> Floats:
        rises = (trace[0] / np.maximum(background, 1e-12) - 1 for trace in (fast, slow))
        return np.fmax(*map(np.divide, rises, (_needed(s, settings) for s in (sigma, slow_sigma))))

    median = _quantile(fast[0], radius, 0.5)
    score = score_over(median)
    if not is_short.any():
        return score
    # A triggered record's median is coda, and hides its P. The quietest moments place the onset,
    # but they are too few to decide whether there is an event.
    quietest = _quantile(fast[0], radius, _QUIETEST) * (1 + _QUIETEST_SIGMAS * sigma)
    lifted = np.minimum(score_over(np.fmin(quietest, median)), _NEARLY)
    return np.where(is_short, np.fmax(score / _SHORT_RECORD_MARGIN, lifted), score)


def _needed(sigma: Floats, settings: StaLtaSettings) -> Floats:
    """The rise that triggers. Mean energy is chi-squared, whose cube root is near normal."""
    return np.fmax((1 + settings.min_sigmas * sigma / 3) ** 3 - 1, settings.min_rise)


def _limit_loudest(ratio: Floats) -> Floats:
    """A burst on a few channels, or work at the wellhead, is cut to the next loudest."""
    ordered = ratio.T.copy()
    ordered.sort()  # NaN goes last
    count = len(ratio) - np.count_nonzero(np.isnan(ratio), axis=0)
    loudest = np.where(count > 2, np.ceil(_LOUD_SHARE * count), 0).astype(int)
    return np.minimum(ratio, ordered[np.arange(len(ordered)), count - 1 - loudest])


def _scatter(total: Floats, panels: Floats, is_short: NDArray[np.bool_], radius: int) -> Floats:
    """The stack's standard deviation in noise, as a fraction of it. The larger of two measures.

    Its dips below its median show all kinds of noise, and events do not dip. But a short record
    may be all event, so there only the differences between neighbouring panels of channels count,
    if there are enough panels: an event cancels in those.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        dip = _quantile(total, radius, _ONE_SIGMA_BELOW) / _quantile(total, radius, 0.5)
        change = 2 * ((panels[1:] - panels[:-1]) / (panels[1:] + panels[:-1])) ** 2
    in_time = 3 * (1 - np.cbrt(dip))
    filled = np.count_nonzero(~np.isnan(panels), axis=0)
    across = np.sqrt(_quantile(mean_of_rows(change) / np.maximum(filled, 1), radius, 0.5))
    return np.where(is_short & (filled >= _MIN_PANELS), across, np.fmax(across, in_time))


def _quantile(trace: Floats, radius: int, quantile: float) -> Floats:
    return running_quantile(trace[None], radius, quantile, quantile)[0]
