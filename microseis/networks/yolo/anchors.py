"""Boxes, and how they are written as offsets from the anchors of a grid.

A box is its left, top, right and bottom edge in pixels. Time runs from left to right.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from microseis.condition.fir import Floats
from microseis.networks.network import Window
from microseis.networks.yolo.darknet import STRIDES

# Widths and heights for each head. Events are taller and longer than the objects in photographs.
_ANCHORS = (
    ((120, 96), (210, 96), (360, 96)),
    ((44, 96), (72, 96), (130, 40)),
    ((32, 16), (36, 44), (72, 32)),
)
_ALSO_FITS = 0.55  # the overlap at which an anchor besides the best learns a box too
_MAX_LOG_SIZE = 5.0


class Slots(NamedTuple):
    """Every anchor of every cell, in the order of the network's output."""

    corner: Floats  # of the cell, as column and row
    stride: Floats
    anchor: Floats  # width and height


@cache
def slots_of(size: Window) -> Slots:
    table = [
        (column, row, stride, *anchor)
        for stride, anchors in zip(STRIDES, _ANCHORS, strict=True)
        for row in range(0, size.rows, stride)
        for column in range(0, size.columns, stride)
        for anchor in anchors
    ]
    return Slots(*np.split(np.array(table, np.float32), [2, 3], axis=1))


def encode(box: Floats, size: Window) -> tuple[NDArray[np.intp], Floats]:
    """The slots that answer for a box, and for each its place in the cell and its log size."""
    slots = slots_of(size)
    extent = box[2:] - box[:2]
    place = ((box[:2] + box[2:]) / 2 - slots.corner) / slots.stride
    around = np.flatnonzero(((place >= 0) & (place < 1)).all(axis=1))
    shared = np.minimum(slots.anchor[around], extent).prod(axis=1)
    fit = shared / (slots.anchor[around].prod(axis=1) + extent.prod() - shared)
    chosen = around[fit >= min(fit.max(), _ALSO_FITS)]
    return chosen, np.c_[place[chosen], np.log(extent / slots.anchor[chosen])]


def decode(outputs: Floats, size: Window) -> Floats:
    """The box of every slot."""
    slots = slots_of(size)
    centre = slots.corner + slots.stride * expit(outputs[..., :2])
    half = slots.anchor / 2 * np.exp(outputs[..., 2:4].clip(-_MAX_LOG_SIZE, _MAX_LOG_SIZE))
    return np.concatenate([centre - half, centre + half], axis=-1)


def overlap(one: Floats, other: Floats) -> Floats:
    """Intersection over union."""
    shared = shared_area(one, other)
    union = shared_area(one, one) + shared_area(other, other) - shared
    return np.divide(shared, union.clip(min=1e-9), dtype=np.float32)


def shared_area(one: Floats, other: Floats) -> Floats:
    """The boxes broadcast."""
    width, height = (
        np.minimum(one[..., far], other[..., far]) - np.maximum(one[..., near], other[..., near])
        for near, far in ((0, 2), (1, 3))
    )
    return width.clip(min=0) * height.clip(min=0)
