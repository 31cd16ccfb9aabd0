"""Huot's preprocessing, and the random windows that are the paper's augmentation."""

from typing import NamedTuple

import numpy as np

from microseis.condition.fir import Floats
from microseis.networks.panels import Panel, Scene, Truth
from microseis.networks.sliding import cut
from microseis.simulate.rock import Reals

COLUMNS = 128  # 0.256 s at 500 Hz

# Conditioning has removed the common mode, filtered, and divided each row by its noise. The paper
# takes the 99.5th percentile over hours that are nearly all noise, and for unit noise it is this.
_CLIP = 2.807
_APERTURE_M = 512.0
_GAUGE_M = 10.0  # the usual one; averaging over more would smear the waves
_CLEAR_ROWS, _CLEAR_POWER = 20, 2.2  # neighbours, and their mean power over that of noise
_PULSE_COLUMNS = 8
_TRIES = 8


class Crop(NamedTuple):
    row: int
    column: int
    has_event: bool | None  # None where neither answer would be wrong


def row_group(panel: Panel, rows: int) -> int:
    """How many of the panel's rows make one of the network's."""
    return max(min(round(_APERTURE_M / rows / panel.spacing_m), int(_GAUGE_M / panel.spacing_m)), 1)


def image(values: Floats, group: int, row: int, column: int, rows: int) -> Floats:
    window = cut(values, row, column, rows * group, COLUMNS)
    if group > 1:
        window = window.reshape(rows, group, COLUMNS).mean(axis=1)
    return window.clip(-_CLIP, _CLIP)


def random_crop(scene: Scene, rows: int, random: np.random.Generator) -> Crop:
    """Tries for an event more often than not, which about balances the classes: some have none."""
    spare_rows, spare_columns = np.maximum(
        np.subtract(scene.panel.values.shape, (rows, COLUMNS)), 0
    )
    wanted, crops = random.random() < 0.6, []
    for _ in range(_TRIES):
        row, column = int(random.integers(spare_rows + 1)), int(random.integers(spare_columns + 1))
        crops.append(Crop(row, column, label(scene, slice(row, row + rows), column)))
        if crops[-1].has_event == wanted:
            return crops[-1]
    return next((crop for crop in crops if crop.has_event is not None), crops[0])


def label(scene: Scene, rows: slice, column: int) -> bool | None:
    """Whether a direct wave shows in a window. Late coda is no event, or each would count twice."""
    values = scene.panel.values[rows, column : column + COLUMNS]
    verdicts = {_verdict(event, values, rows, column) for event in scene.events}
    return True if True in verdicts else None if None in verdicts else False


def _verdict(event: Truth, values: Floats, rows: slice, column: int) -> bool | None:
    if event.first >= column + COLUMNS or event.last < column - COLUMNS / 2:
        return False
    if not event.curves:  # known by its time alone: the window must hold most of what it may span
        shared = min(event.last, column + COLUMNS) - max(event.first, column)
        return (event.is_visible and shared >= min(event.last - event.first, COLUMNS) / 2) or None
    arrivals = (np.where(c.clarity > 0.99, c.column - column, np.nan)[rows] for c in event.curves)
    return any(_catches_the_eye(values, arrival) for arrival in arrivals) or None


def _catches_the_eye(values: Floats, arrival: Reals) -> bool:
    """The paper's events were picked by eye. Fainter ones would teach that noise is an event."""
    rows = np.flatnonzero((arrival >= 0) & (arrival < values.shape[1] - _PULSE_COLUMNS))
    run = min(_CLEAR_ROWS, len(values))
    if len(rows) < run:
        return False
    pulse = values[rows[:, None], arrival[rows, None].astype(int) + np.arange(_PULSE_COLUMNS)]
    power = np.square(np.nan_to_num(pulse).clip(-_CLIP, _CLIP)).mean(axis=1)
    return bool(np.convolve(power, np.ones(run) / run, "valid").max() >= _CLEAR_POWER)
