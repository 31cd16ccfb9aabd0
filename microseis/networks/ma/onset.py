"""A classifier says only that a window holds an event. The rise of energy in it says when."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from microseis.condition.fir import Floats
from microseis.networks.panels import Region
from microseis.networks.sliding import cut
from microseis.networks.tiles import unit_rms

_SMOOTH = 9  # columns
_QUIET = 0.2  # the quantile that is taken for the background
# In natural logarithms of energy. A weak event never rises so far, and is timed by a share.
_CLEAR_RISE, _RISE_SHARE = 0.6, 0.7


def onset_in(values: Floats, window: Region) -> float:
    """The first column where the energy of all rows has clearly left its background."""
    first, rows = int(window.first), window.last_row + 1 - window.first_row
    tile = unit_rms(cut(values, window.first_row, first, rows, int(window.last) - first), (0, 1))
    known = np.flatnonzero(tile.any(axis=0))
    energy = np.square(tile[:, known], dtype=float).sum(0) / np.count_nonzero(tile[:, known], 0)
    level = np.log(uniform_filter1d(energy, _SMOOTH, origin=_SMOOTH // 2) + 1e-12)
    rise = level - np.quantile(level, _QUIET)
    return first + float(known[np.argmax(rise >= min(_CLEAR_RISE, _RISE_SHARE * rise.max()))])
