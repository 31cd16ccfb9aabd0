"""The signal-to-noise ratio at an event, as the two papers define it, before and after."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microseis.condition.fir import Floats
from microseis.condition.originals import read_rows
from microseis.read import Record

STORK_S = 0.05  # his 100 samples
MA_S = 0.5
_STRONGEST = 0.1  # the share of samples that Ma takes for the signal


class Snr(NamedTuple):
    stork: float  # the RMS just after the onset over that just before it
    ma: float  # the power of the strongest samples after it over the power before it


def snr_at(record: Record, time_ns: int) -> Snr | None:
    """None if the record lacks the samples on either side, or is silent before the onset."""
    segment = next((s for s in record.segments if s.start_ns <= time_ns < s.end_ns), None)
    if segment is None:
        return None
    onset = segment.sample_at(time_ns)
    short, long = (max(round(s * segment.sample_rate_hz), 2) for s in (STORK_S, MA_S))
    if not short <= onset <= segment.samples - short:
        return None
    first = max(onset - long, 0)
    values, _ = read_rows(segment, first, min(onset + long, segment.samples))
    power = _power(values)
    before, after = power[:, : onset - first], power[:, onset - first :]
    if not (power.size and before[:, -short:].any()):
        return None
    count = max(int(_STRONGEST * after.size), 1)
    strongest = np.partition(after, -count, axis=None)[-count:]
    return Snr(
        float(np.sqrt(after[:, :short].mean() / before[:, -short:].mean())),
        float(strongest.mean() / before.mean()),
    )


def summed_up(pairs: Sequence[tuple[Snr, Snr]]) -> dict[str, dict[str, float]]:
    """For each definition, medians over events of the SNR before, after, and the gain in dB."""
    if not pairs:
        return {}
    before, after = np.moveaxis(np.array(pairs), 1, 0)
    gain_db = np.array([20, 10]) * np.log10(np.maximum(after, 1e-30) / np.maximum(before, 1e-30))
    medians = np.median([before, after, gain_db], axis=1).round(2).T.tolist()
    names = "before", "after", "gain_db"
    return {
        paper: dict(zip(names, row, strict=True))
        for paper, row in zip(Snr._fields, medians, strict=True)
    }


def _power(values: Floats) -> np.ndarray:
    """About each channel's mean, without the channels that have holes."""
    whole = values[np.isfinite(values).all(axis=1)].astype(float)
    return np.square(whole - whole.mean(axis=1, keepdims=True))
