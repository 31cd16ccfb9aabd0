"""Gathers the windows or boxes that a network says yes to into events.

Every rule looks a fixed way around one region, so any chunk reaches the same decisions.
"""

from collections.abc import Sequence

import numpy as np

from microseis.networks.panels import Region

LEAST_CONFIDENCE = 0.05  # well under any threshold
_SHARE = 0.5  # of an event's confidence, that a region needs to be part of it


def by_confidence(regions: Sequence[Region]) -> list[Region]:
    """The likeliest first, and of equals the earliest."""
    return sorted(regions, key=lambda region: (-region.confidence, region))


def gather(regions: Sequence[Region], gap: float) -> list[list[Region]]:
    """Each event is a region with none likelier within `gap` columns, then those it outshines."""
    ranked = by_confidence(regions)
    first, last = np.reshape([(region.first, region.last) for region in ranked], (-1, 2)).T
    events: dict[int, list[Region]] = {}
    for index, region in enumerate(ranked):
        apart = np.maximum(first[:index] - region.last, region.first - last[:index])
        likelier = np.flatnonzero(apart <= gap).tolist()
        if not likelier:
            events[index] = [region]
        elif heads := [other for other in likelier if other in events]:
            event = events[min(heads, key=apart.__getitem__)]
            if region.confidence >= _SHARE * event[0].confidence:
                event.append(region)
    return list(events.values())
