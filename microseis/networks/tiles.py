"""Cuts panels into the images of a fixed size that Stork's and Ma's networks read."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from math import ceil

import numpy as np

from microseis.condition.fir import Floats
from microseis.networks.card import Sampling
from microseis.networks.network import Window
from microseis.networks.panels import Curve, Panel, Region, Scene
from microseis.networks.sliding import aligned_starts, cut

Corner = tuple[int, int]  # a tile's first row and first column

SAMPLING = Sampling(rate_hz=(250, 1300), spacing_m=(0.1, 60))
WHITE = 255
_SPACING_M = 4.0  # both papers keep every fourth channel of a fiber sampled at 1 m
_WHITE_RMS = 4.0  # scaling to the largest value would let one spike turn all else grey
_ROW_OVERLAP = 0.25
_BATCH_VALUES = 500_000


def row_step(panel: Panel) -> int:
    """Keeping one row in so many leaves them near the papers' spacing."""
    return max(int(1.1 * _SPACING_M / panel.spacing_m), 1)


def thinned(scene: Scene) -> Scene:
    step = row_step(scene.panel)
    events = tuple(
        replace(e, curves=tuple(Curve(p, at[::step], clear[::step]) for p, at, clear in e.curves))
        for e in scene.events
    )
    values, spacing_m = scene.panel.values[::step], scene.panel.spacing_m * step
    return Scene(replace(scene.panel, values=values, spacing_m=spacing_m), events)


def first_rows(rows: int, height: int) -> list[int]:
    """Evenly spread from one end of the fiber to the other."""
    spare = max(rows - height, 0)
    count = ceil(spare / (height * (1 - _ROW_OVERLAP))) + 1
    return np.linspace(0, spare, count).round().astype(int).tolist()


def tile_batches(panel: Panel, size: Window, hop: int) -> Iterator[tuple[list[Corner], Floats]]:
    """Tiles of the thinned rows, a few at a time. One with no samples is left out."""
    values = panel.values[:: row_step(panel)]
    stop = max(values.shape[1] - size.columns + hop, hop)
    tiles = (
        ((row, column), tile)
        for column in aligned_starts(panel.first, 0, stop, hop)
        for row in first_rows(len(values), size.rows)
        if (tile := cut(values, row, column, *size)).any()
    )
    while batch := list(islice(tiles, max(_BATCH_VALUES // (size.rows * size.columns), 1))):
        yield [corner for corner, _ in batch], np.stack([tile for _, tile in batch])


def tile_region(panel: Panel, corner: Corner, size: Window, confidence: float) -> Region:
    """The part of the panel that a tile covers."""
    (row, column), (rows, columns), step = corner, panel.values.shape, row_step(panel)
    last, last_row = min(column + size.columns, columns), min((row + size.rows) * step, rows) - 1
    return Region(column, last, row * step, last_row, float(confidence))


def unit_rms(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    """Zeros stand for what is missing, and do not count."""
    # A record that is not normalized comes in any unit, whose square need not fit in 32 bits.
    scaled = values / np.maximum(np.abs(values).max(axis, keepdims=True), np.finfo(np.float32).tiny)
    energy = np.maximum(np.square(scaled).sum(axis, keepdims=True), 1)
    return scaled * np.sqrt((values != 0).sum(axis, keepdims=True, dtype=np.float32) / energy)


def grey_levels(unit: Floats) -> Floats:
    """From samples with an RMS of 1 to whole numbers from 0 to 255."""
    return np.rint((unit * np.float32(0.5 / _WHITE_RMS) + np.float32(0.5)).clip(0, 1) * WHITE)


def centred(grey: Floats) -> Floats:
    """Grey levels as a network takes them: around 0, with an RMS near 1."""
    return (grey - np.float32(WHITE // 2 + 1)) * np.float32(2 * _WHITE_RMS / WHITE)
