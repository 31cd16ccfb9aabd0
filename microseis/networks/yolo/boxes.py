"""From the network's output for each tile to boxes on the panel, and from those to events."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from microseis.condition.fir import Floats
from microseis.networks.network import Window
from microseis.networks.panels import Finding, Panel, Region
from microseis.networks.regions import LEAST_CONFIDENCE, by_confidence, gather
from microseis.networks.tiles import Corner, row_step
from microseis.networks.yolo.anchors import decode, shared_area
from microseis.networks.yolo.examples import BEFORE_ONSET

_SAME = 0.5  # of the smaller box. Not of the union, since the edge of a tile may have cut one
_GAP_S = 0.25  # P and S sometimes get a box each


def boxes_in(output: Floats, size: Window, corner: Corner, panel: Panel) -> list[Region]:
    """Cut to the tile and to the panel."""
    confidence = expit(output[:, 4:].astype(float)).prod(axis=1)
    is_likely = confidence >= LEAST_CONFIDENCE
    inside = decode(output, size)[is_likely].clip(0, 2 * [size.columns, size.rows])
    placed = (inside + 2 * corner[::-1]) * (2 * [1, row_step(panel)])
    edges = placed.clip(0, 2 * panel.values.shape[::-1]).round().astype(int).tolist()
    return distinct(
        [
            Region(left, right, top, bottom - 1, float(each))
            for (left, top, right, bottom), each in zip(edges, confidence[is_likely], strict=True)
            if right - left > BEFORE_ONSET and bottom > top
        ]
    )


def events_of(boxes: Sequence[Region], rate_hz: float) -> list[Finding]:
    """Boxes at one time on different parts of the fiber are one event."""
    return [
        Finding(
            first=min(box.first for box in event) + BEFORE_ONSET,
            last=max(box.last for box in event),
            confidence=event[0].confidence,
            boxes=tuple(sorted(distinct(event))),
        )
        for event in gather(boxes, _GAP_S * rate_hz)
    ]


def distinct(boxes: Sequence[Region]) -> list[Region]:
    """Non-maximum suppression."""
    ranked = by_confidence(boxes)
    edges = np.array([(b.first, b.first_row, b.last, b.last_row + 1) for b in ranked], np.float32)
    edges = edges.reshape(-1, 4)
    area = shared_area(edges, edges)
    repeats = shared_area(edges[:, None], edges) > _SAME * np.minimum(area[:, None], area)
    kept: list[int] = []
    for index in range(len(ranked)):
        if not repeats[index, kept].any():
            kept.append(index)
    return [ranked[index] for index in kept]
