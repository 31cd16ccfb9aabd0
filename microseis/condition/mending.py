"""Repairs that leave a wave's amplitude and phase alone, which is what a denoiser needs."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter, median_filter

from microseis.condition.fir import Floats

Mask = NDArray[np.bool_]

SPAN = 32  # samples over which a row's power is measured; windows start on a multiple of it
MIN_ROWS = 40  # a shorter fiber holds under a wavelength, whose mean is the wave itself
_LOUDEST = 1.5  # times the power of the rows around it
_MOST_MISSING = 0.25
_NEIGHBOURS = {-3: 0.002, -2: 0.05, -1: 1.0, 1: 1.0, 2: 0.05, 3: 0.002}


def mended(values: Floats, is_missing: Mask | None = None, common_mode: bool = True) -> Floats:
    """Without common mode, and with bursts and holes filled from the rows beside them.

    `values` has no NaN. A result depends on samples up to two spans away.
    """
    spans = _in_spans(values)
    is_known = np.ones(spans.shape[:2], bool)
    if is_missing is not None and is_missing.any():
        is_known = _in_spans(is_missing).mean(axis=2) <= _MOST_MISSING
    if common_mode and len(values) >= MIN_ROWS:
        spans -= _common_mode(spans, is_known)
    _fill(spans, _trust(_power(spans), is_known))
    return spans.reshape(len(values), -1)[:, : values.shape[1]]


def _in_spans(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % SPAN)))
    return padded.reshape(len(values), -1, SPAN)


def _power(spans: Floats) -> NDArray[np.float64]:
    return np.einsum("rst,rst->rs", spans, spans).astype(float)


def _common_mode(spans: Floats, is_known: Mask) -> Floats:
    """The mean of the rows, in which the quiet ones count most.

    Strain sums to almost nothing along a fiber, so a mean takes far less of a wave than a median.
    """
    power = _power(spans - _mean(spans, is_known.astype(float)))
    nearby = maximum_filter(power * is_known, (3, 1), mode="nearest")
    return _mean(spans, is_known / (nearby + np.median(nearby, axis=0) + 1e-100))


def _mean(spans: Floats, weight: NDArray[np.float64]) -> Floats:
    share = weight / (weight.sum(axis=0) + 1e-300)
    return np.einsum("rs,rst->st", share.astype(np.float32), spans)


def _trust(power: NDArray[np.float64], is_known: Mask) -> Floats:
    """From 0 to 1. A wave reaches a row's neighbours within a span, and a burst does not."""
    recent = maximum_filter(np.where(is_known, power, np.inf), (1, 3), mode="nearest")
    usual = median_filter(recent, (7, 1), mode="mirror")
    return (is_known * np.minimum(_LOUDEST * usual / (power + 1e-100), 1)).astype(np.float32)


def _fill(spans: Floats, trust: Floats) -> None:
    row, span = np.nonzero(trust < 1)
    total, weights = np.zeros((len(row), SPAN), np.float32), np.full(len(row), 1e-9, np.float32)
    for offset, nearness in _NEIGHBOURS.items():
        other = (row + offset).clip(0, len(spans) - 1)
        weight = nearness * trust[other, span] * (other == row + offset)
        total += weight[:, None] * spans[other, span]
        weights += weight
    own = trust[row, span, None]
    spans[row, span] = own * spans[row, span] + (1 - own) * total / weights[:, None]
