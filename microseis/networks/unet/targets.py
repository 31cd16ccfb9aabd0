"""What the network should answer for a scene, and how much each cell counts."""

import numpy as np

from microseis.condition.fir import Floats
from microseis.networks.network import Example, Window
from microseis.networks.panels import Scene, Truth
from microseis.networks.unet.layers import CELL_COLUMNS, CELL_ROWS, MAPS
from microseis.networks.unet.view import View, cell_columns, padded_to
from microseis.pick.curves import Reals

# In columns. The event map is the wider, since a faint wave is easier to see than to time.
_ONSET_SIGMA, _EVENT_SIGMA = 2.0, 3.5
_EVENT_LEAD, _EVENT_LENGTH = 4.0, 16.0
_MARGIN = 25


def make_example(scene: Scene, window: Window) -> Example:
    """`somewhere` marks cells among which an event lies whose time alone is known."""
    view = View.of(scene.panel)
    rows, columns = (
        view.cell_rows(len(scene.panel.values)),
        cell_columns(window.columns // CELL_COLUMNS),
    )
    target = np.zeros((len(MAPS), len(rows), len(columns)), np.float32)
    weight, somewhere = np.ones_like(target), np.zeros_like(target[0])
    for truth in scene.events:
        is_unknown = _draw(target, truth, rows, columns)
        during = (columns >= truth.first - _MARGIN) & (columns <= truth.last + _MARGIN)
        weight[is_unknown[:, :, None] & during] = 0
        if not truth.curves and truth.is_visible and not somewhere.any():
            somewhere[:, during] = 1
    weight[target > 0.02] = 1
    cells = window.rows // CELL_ROWS, len(columns)
    return {
        "image": padded_to(view.image(scene.panel.values), *window),
        "target": padded_to(target, *cells),
        "weight": padded_to(weight, *cells),
        "somewhere": padded_to(somewhere, *cells),
    }


def _draw(target: Floats, truth: Truth, rows: Reals, columns: Reals) -> np.ndarray:
    """Adds the event's curves. Returns maps by rows: where its labels leave the answer open."""
    is_unknown = np.ones(target.shape[:2], bool)
    for curve in truth.curves:
        index, every_row = MAPS.index(curve.phase), np.arange(len(curve.column))
        column = np.interp(rows, every_row, curve.column)
        is_unknown[index] = np.isnan(column)
        clarity = np.where(np.isnan(column), 0, np.interp(rows, every_row, curve.clarity))[:, None]
        after = columns - np.nan_to_num(column)[:, None]
        target[index] = np.maximum(target[index], clarity * _bell(np.abs(after) / _ONSET_SIGMA))
        beyond = np.abs(after - after.clip(-_EVENT_LEAD, _EVENT_LENGTH))
        target[0] = np.maximum(target[0], clarity * _bell(beyond / _EVENT_SIGMA))
    is_unknown[0] = is_unknown[1:].any(axis=0)
    return is_unknown


def _bell(sigmas: Reals) -> Reals:
    return np.exp(-np.square(np.minimum(sigmas, 6)) / 2)
