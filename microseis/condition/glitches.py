"""Spikes that strike the whole fiber in one instant, which no neighbouring channel can expose."""

from math import ceil

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from microseis.condition.fir import Floats
from microseis.condition.levels import MIN_COMMON_MODE_ROWS, median_of_rows

_ROWS_SAMPLED = 48
_WIDTH, _RINGING = 3, 9  # samples each side: a spike's main lobe after the low-pass, and all of it
_RATIO = 3.0
GLITCH_REACH = 2 * _RINGING


def mute_glitches(differences: Floats) -> None:
    """Makes NaN the instants when most rows jump and are quiet again at once, as no wave is."""
    sampled = differences[:: ceil(len(differences) / _ROWS_SAMPLED)]
    jump = median_of_rows(np.abs(sampled.T, order="C"), at_least=MIN_COMMON_MODE_ROWS)
    around = _windows(jump)
    before, after = around[:, : _RINGING - _WIDTH + 1], around[:, _RINGING + _WIDTH :]
    level = np.maximum(before.max(axis=1), after.max(axis=1))
    is_glitch = (jump > _RATIO * level) & (level > 0)
    if is_glitch.any():
        differences[:, _windows(is_glitch).any(axis=1)] = np.nan


def _windows(trace: np.ndarray) -> np.ndarray:
    return sliding_window_view(np.pad(trace, _RINGING), 2 * _RINGING + 1)
