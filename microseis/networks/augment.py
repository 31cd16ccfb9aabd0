"""Changes to a scene that leave its events what they were."""

from dataclasses import replace

import numpy as np

from microseis.networks.panels import Curve, Scene


def flipped(scene: Scene) -> Scene:
    """The fiber read from its other end."""
    events = tuple(
        replace(e, curves=tuple(Curve(c.phase, c.column[::-1], c.clarity[::-1]) for c in e.curves))
        for e in scene.events
    )
    return Scene(replace(scene.panel, values=scene.panel.values[::-1]), events)


def cropped(scene: Scene, first_row: int, first_column: int) -> Scene:
    """Without what lies before this row and this column."""
    events = tuple(
        replace(
            event,
            first=event.first - first_column,
            last=event.last - first_column,
            curves=tuple(
                Curve(c.phase, c.column[first_row:] - first_column, c.clarity[first_row:])
                for c in event.curves
            ),
        )
        for event in scene.events
    )
    return Scene(replace(scene.panel, values=scene.panel.values[first_row:, first_column:]), events)


def jittered(scene: Scene, random: np.random.Generator) -> Scene:
    """Read from either end, moved against a network's strides, and a little louder or softer."""
    scene = flipped(scene) if random.random() < 0.5 else scene
    rows, columns = scene.panel.values.shape
    scene = cropped(
        scene, int(random.integers(min(4, rows))), int(random.integers(min(8, columns)))
    )
    values = scene.panel.values * np.float32(random.lognormal(0, 0.1))
    return replace(scene, panel=replace(scene.panel, values=values))
