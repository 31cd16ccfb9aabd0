"""Training images with their boxes, varied as Stork's were."""

from dataclasses import replace

import numpy as np

from microseis.condition.fir import Floats
from microseis.networks.augment import cropped, flipped
from microseis.networks.network import Example, Window
from microseis.networks.panels import Curve, Scene, Truth
from microseis.networks.sightings import (
    clear_rows,
    is_shown,
    may_show,
    random_first_column,
    with_faint_waves_excused,
)
from microseis.networks.sliding import cut
from microseis.networks.tiles import WHITE, centred, grey_levels, thinned, unit_rms
from microseis.networks.yolo.anchors import encode, slots_of

Random = np.random.Generator

_MAX_BOXES = 16
BEFORE_ONSET = 6  # columns, as are the next
_NEAR_APEX, _AFTER_ONSET = 48, 24
_SIZE_JITTER = 2  # pixels, as a person's boxes would vary
_STRETCH = (0.4, 1.0, 1.6)  # least, likeliest and most
# Interpolation smooths the noise, so most images must stay as a run will see them.
_STRETCHED_SHARE = 0.25
_MAX_ADDED_NOISE = 0.25  # of the image's RMS
_SHUFFLED_SHARE, _LINED_SHARE = 0.1, 0.5  # of the images of noise


def make_example(scene: Scene, size: Window, random: Random) -> Example:
    scene = _framed(with_faint_waves_excused(thinned(scene)), size, random)
    values = cut(scene.panel.values, 0, 0, *size)
    is_noise = not any(may_show(truth, size) for truth in scene.events)
    if is_noise and random.random() < _SHUFFLED_SHARE:
        values = random.permutation(values)
    grey = grey_levels(_with_gaussian_noise(values, random))
    if is_noise and random.random() < _LINED_SHARE:
        draw_lines(grey, random)
    return {"image": centred(_exposed(grey, random))} | _targets(scene, size, random)


def box_of(truth: Truth, size: Window, rows: int) -> Floats:
    """Around the first P and S on the closest of the `rows`, as far as the image shows them."""
    points = []
    for curve in truth.curves:
        if len(clear := clear_rows(curve, size)):
            closest = clear[curve.column[clear] <= curve.column[clear].min() + _NEAR_APEX]
            points.append(np.c_[curve.column[closest], closest])
    corners = np.concatenate(points or [np.array([[truth.first, 0], [truth.last, rows - 1]])])
    margins = np.array([-BEFORE_ONSET, 0, _AFTER_ONSET, 1])
    box = np.r_[corners.min(axis=0), corners.max(axis=0)] + margins
    return box.clip(0, 2 * [size.columns, size.rows]).astype(np.float32)


def stretched(scene: Scene, taller: float, longer: float) -> Scene:
    values = scene.panel.values
    rows = (np.arange(max(int(len(values) * taller), 1)) / taller).astype(int)
    at = np.arange(max(int((values.shape[1] - 1) * longer), 1)) / longer
    left, share = at.astype(int), (at % 1).astype(np.float32)
    right = np.minimum(left + 1, values.shape[1] - 1)
    values = (values[:, left] * (1 - share) + values[:, right] * share)[rows]
    events = tuple(
        replace(
            event,
            first=event.first * longer,
            last=event.last * longer,
            curves=tuple(Curve(p, at[rows] * longer, clear[rows]) for p, at, clear in event.curves),
        )
        for event in scene.events
    )
    return Scene(replace(scene.panel, values=values), events)


def draw_lines(grey: Floats, random: Random) -> None:
    """Like spikes, faulty channels and tube waves, which are not events."""
    for _ in range(random.integers(1, 4)):
        ends = random.uniform(0, 1, (2, 2)) * grey.shape
        rows, columns = np.linspace(ends[0], ends[1], max(grey.shape)).astype(int).T
        grey[rows, columns] = random.choice([0, WHITE])


def _framed(scene: Scene, size: Window, random: Random) -> Scene:
    scene = flipped(scene) if random.random() < 0.5 else scene
    if random.random() < _STRETCHED_SHARE:
        scene = stretched(scene, *random.triangular(*_STRETCH, size=2))
    first_row = int(random.integers(max(len(scene.panel.values) - size.rows, 0) + 1))
    return cropped(scene, first_row, random_first_column(scene, size.columns, random))


def _with_gaussian_noise(values: Floats, random: Random) -> Floats:
    level = random.uniform(0, _MAX_ADDED_NOISE)
    noise = random.standard_normal(values.shape, np.float32) * (values != 0)
    polarity = 1 if random.random() < 0.5 else -1
    return polarity * unit_rms(values, (0, 1)) + level * noise


def _exposed(grey: Floats, random: Random) -> Floats:
    """Brightness, and contrast, which is all the saturation that a grey image has."""
    contrast, brightness = random.lognormal(0, 0.1), random.normal(0, 0.01 * WHITE)
    return ((grey - WHITE / 2) * contrast + (WHITE / 2 + brightness)).clip(0, WHITE)


def _targets(scene: Scene, size: Window, random: Random) -> Example:
    """A slot that is `excused` may say either, since an event too faint to ask for is there."""
    slots, rows = slots_of(size), min(len(scene.panel.values), size.rows)
    offsets = np.zeros((len(slots.anchor), 4), np.float32)
    box_weight, excused = np.zeros(len(offsets), np.float32), np.zeros(len(offsets), bool)
    boxes = np.zeros((_MAX_BOXES, 4), np.float32)
    for index, truth in enumerate([t for t in scene.events if may_show(t, size)][:_MAX_BOXES]):
        box = box_of(truth, size, rows)
        if not is_shown(truth, size):
            left = slots.corner[:, 0]
            excused |= (left + slots.stride[:, 0] > box[0]) & (left < box[2])
            continue
        margin = random.uniform(0, _SIZE_JITTER, 2)
        boxes[index] = box + np.r_[-margin, margin]
        chosen, offsets_of_chosen = encode(boxes[index], size)
        offsets[chosen] = offsets_of_chosen
        # Darknet's rule: an error matters more in a small box.
        box_weight[chosen] = 2 - np.prod(box[2:] - box[:2]) / (size.rows * size.columns)
    return {"offsets": offsets, "box_weight": box_weight, "excused": excused, "boxes": boxes}
