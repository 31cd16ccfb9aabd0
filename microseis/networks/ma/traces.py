"""What Ma's preprocessing adds to conditioning, which has removed spikes, drift and the median."""

import numpy as np

from microseis.condition.fir import Floats, low_pass
from microseis.networks.tiles import unit_rms

_HIGH_HZ = 150.0
_NOISY_SHARE, _MAX_ADDED_NOISE = 0.25, 1.0  # the second is a share of a trace's usual amplitude


def normalized(traces: Floats, rate_hz: float) -> Floats:
    """Low-passed, and each with an RMS of 1. Time is the last axis, and what is missing stays 0."""
    if rate_hz > 2 * _HIGH_HZ:
        smooth = low_pass(rate_hz, _HIGH_HZ, 1).apply(traces.reshape(-1, traces.shape[-1]))
        traces = smooth.reshape(traces.shape) * (traces != 0)
    return unit_rms(traces, axis=-1)


def varied(traces: Floats, random: np.random.Generator) -> Floats:
    """Of either polarity, and sometimes at a lower SNR."""
    if random.random() < _NOISY_SHARE:
        level = random.uniform(0, _MAX_ADDED_NOISE) * np.median(np.abs(traces), 1, keepdims=True)
        traces = traces + level * random.standard_normal(traces.shape, np.float32) * (traces != 0)
    return traces if random.random() < 0.5 else -traces
