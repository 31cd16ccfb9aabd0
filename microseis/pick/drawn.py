"""Picks along a curve that a person drew."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from microseis.detect.detection import Picks
from microseis.errors import InputError

Phase = Literal["P", "S"]

_MOST_PICKS = 250


def picks_through(phase: Phase, points: Sequence[tuple[int, int]]) -> Picks:
    """From pairs of channel and time, in any order. Of two on one channel the later wins."""
    from scipy.interpolate import make_interp_spline

    channels, times_ns = np.array(sorted(dict(points).items()), np.int64).reshape(-1, 2).T
    if len(channels) < 2:
        raise InputError("a curve needs points on two channels or more")
    # Natural ends: a moveout bends at its apex, and straightens away from it.
    curve = make_interp_spline(channels, times_ns - times_ns[0], bc_type="natural")
    picked = np.unique(np.linspace(channels[0], channels[-1], _MOST_PICKS).round().astype(np.int64))
    return Picks(phase, picked, times_ns[0] + np.rint(curve(picked)).astype(np.int64))
