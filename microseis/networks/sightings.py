"""What a tile shows of an event, which decides what a network is asked to say about it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from microseis.condition.fir import Floats
from microseis.networks.network import Window
from microseis.networks.panels import Curve, Scene, Truth

_CLEAR, _DOUBTFUL, _FAINT = 0.99, 0.5, 0.3  # clarities
_CLEAR_ROWS = 8
_PULSE = 12  # columns of a wave that must be inside
_STANDS_OUT = 2.6  # a pulse's RMS over the median amplitude, which for noise alone is 1.5
_AROUND_EVENT = 0.6  # of all crops; the others fall anywhere, on noise and coda too
_OVERHANG = 0.1  # of a tile, past the end of a scene, as the last tile of a record is


def with_faint_waves_excused(scene: Scene) -> Scene:
    """Both papers learn from events that a person or STA/LTA can see.

    Asked for fainter ones, a small network learns that noise is an event half of the time.
    """
    values = np.nan_to_num(scene.panel.values)
    amplitudes = np.abs(values[:, ::7])
    needed = _STANDS_OUT * np.median(amplitudes[amplitudes > 0]) if amplitudes.any() else np.inf

    def judged(curve: Curve) -> Curve:
        is_loud = _loudest_rms(values, curve) >= needed
        return curve if is_loud else curve._replace(clarity=np.minimum(curve.clarity, _DOUBTFUL))

    events = tuple(replace(e, curves=tuple(map(judged, e.curves))) for e in scene.events)
    return replace(scene, events=events)


def clear_rows(curve: Curve, size: Window) -> NDArray[np.intp]:
    """The rows of a tile where the wave is plain to see, or none if they are too few."""
    column, clarity = curve.column[: size.rows], curve.clarity[: size.rows]
    rows = np.flatnonzero((clarity > _CLEAR) & (column >= 0) & (column < size.columns - _PULSE))
    return rows if len(rows) >= min(_CLEAR_ROWS, len(column) / 2) else rows[:0]


def is_shown(truth: Truth, size: Window) -> bool:
    """An event known by its time alone is taken to show if the middle of its span does."""
    if not truth.curves:
        return truth.is_visible and 0 <= (truth.first + truth.last) / 2 < size.columns
    return truth.is_visible and any(len(clear_rows(curve, size)) for curve in truth.curves)


def may_show(truth: Truth, size: Window) -> bool:
    """Whether it would be unfair to call the tile noise."""
    if not truth.curves:
        return truth.last >= 0 and truth.first < size.columns
    return any(
        ((clarity > _FAINT) & (column > -_PULSE) & (column < size.columns))[: size.rows].any()
        for _, column, clarity in truth.curves
    )


def random_first_column(scene: Scene, length: int, random: np.random.Generator) -> int:
    """Where a training crop starts: more often than not, somewhere before an event's apex."""
    latest = max(scene.panel.values.shape[1] - int((1 - _OVERHANG) * length), 0)
    events = [truth for truth in scene.events if truth.is_visible]
    if not events or random.random() > _AROUND_EVENT:
        return int(random.integers(latest + 1))
    truth = events[random.integers(len(events))]
    seen = (curve.column[curve.clarity > _FAINT] for curve in truth.curves)
    apexes = [float(columns.min()) for columns in seen if len(columns)]
    apex = random.choice(apexes or [truth.first])
    return int(np.clip(apex - random.uniform(0, 0.9) * length, 0, latest))


def _loudest_rms(values: Floats, curve: Curve) -> float:
    """Of the pulse, over the few neighbouring rows where it is strongest."""
    onset = np.nan_to_num(curve.column[: len(values)], nan=-_PULSE).astype(int)
    index = onset[:, None] + np.arange(_PULSE)
    inside = index.clip(0, values.shape[1] - 1)
    pulse = np.take_along_axis(values, inside, axis=1) * (index == inside)
    return float(uniform_filter1d(np.square(pulse, dtype=float).mean(1), _CLEAR_ROWS).max() ** 0.5)
