"""From each trace's probabilities to events. A pick counts only where its neighbours agree."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from microseis.condition.fir import Floats
from microseis.networks.panels import Finding, Panel
from microseis.networks.unet.decode import findings_of
from microseis.pick.curves import Phase, PhasePicks, Track
from microseis.pick.tracks import Maps, find_tracks

LABEL_SIGMA = 3.0  # columns
PICK_THRESHOLD = 0.3  # the paper's

_CELL_M, _CELL_COLUMNS = 16.0, 2
_NEAR = np.arange(-6, 7)  # columns around a track in which a trace's pick may lie
_SLOWEST_M_S = 1600.0
_MIN_PICKS = 3
_AT_THRESHOLD = 0.5  # the score of an arrival whose traces just reach the threshold
_MIN_ERROR = 0.5  # columns


def events_of(probability: Floats, panel: Panel) -> list[Finding]:
    """`probability` is that of P and of S, by row and column."""
    if panel.values.shape[1] < len(_NEAR):
        return []
    cell_rows = max(round(_CELL_M / panel.spacing_m), 1)
    found = find_tracks(_maps(probability, cell_rows, panel))
    tracks = [track for track in found if not _is_tube_wave(track, panel)]
    either = probability.sum(axis=0)  # a lone trace often shows an onset, but not its phase
    return findings_of(tracks, panel, lambda track: _picks(track, either, cell_rows), _AT_THRESHOLD)


def _maps(probability: Floats, cell_rows: int, panel: Panel) -> Maps:
    p, s = (_pooled(each, cell_rows) for each in probability)
    onset: dict[Phase, Floats] = {"P": p, "S": s}
    vote = maximum_filter1d(probability.sum(axis=0), len(_NEAR) // 2) * (
        _AT_THRESHOLD / PICK_THRESHOLD
    )
    row = (np.arange(len(p)) + 0.5) * cell_rows - 0.5
    column = (np.arange(p.shape[1]) + 0.5) * _CELL_COLUMNS - 0.5
    event = _pooled(np.minimum(vote, 1), cell_rows)
    return Maps(event, onset, row, column, panel.rate_hz, panel.spacing_m)


def _pooled(values: Floats, cell_rows: int) -> Floats:
    rows, columns = values.shape
    padded = np.pad(values, ((0, -rows % cell_rows), (0, -columns % _CELL_COLUMNS)))
    return padded.reshape(len(padded) // cell_rows, cell_rows, -1, _CELL_COLUMNS).mean(axis=(1, 3))


def _is_tube_wave(track: Track, panel: Panel) -> bool:
    """On one trace it looks like any arrival. Only its speed along the fiber gives it away."""
    length_m = np.ptp(track.row) * panel.spacing_m
    return bool(np.ptp(track.column) / panel.rate_hz > length_m / _SLOWEST_M_S)


def _picks(track: Track, either: Floats, cell_rows: int) -> PhasePicks | None:
    """Each trace's own peak near the track, if it reaches the threshold."""
    rows = np.arange(len(either))
    rows = rows[np.abs(rows[:, None] - track.row).min(axis=1) <= cell_rows / 2]
    near = np.interp(rows, track.row, track.column).round().astype(int)[:, None] + _NEAR
    near = near.clip(0, either.shape[1] - 1)
    is_picked = either[rows[:, None], near].max(axis=1) >= PICK_THRESHOLD
    if is_picked.sum() < _MIN_PICKS:
        return None
    rows, near = rows[is_picked], near[is_picked]
    bell = either[rows[:, None], near].astype(float)
    peak = bell.max(axis=1)
    crest = np.maximum(bell - peak[:, None] / 2, 0)
    column = (crest * near).sum(axis=1) / crest.sum(axis=1)
    # Doubt widens the label's bell and keeps its area, so the peak falls by the same factor.
    error = np.sqrt(LABEL_SIGMA**2 * np.maximum(1 / peak**2 - 1, 0) + _MIN_ERROR**2)
    return PhasePicks(track.phase, rows, column, peak, error)
