"""What a tile shows of an event, which decides what a network is asked to say about it."""

import numpy as np
from numpy.typing import NDArray

from microseis.networks.network import Window
from microseis.networks.panels import Curve, Scene, Truth

_CLEAR, _FAINT = 0.99, 0.3  # clarities
_CLEAR_ROWS = 8
_PULSE = 12  # columns of a wave that must be inside
_AROUND_EVENT = 0.6  # of all crops; the others fall anywhere, on noise and coda too
_OVERHANG = 0.1  # of a tile, past the end of a scene, as the last tile of a record is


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
