"""How Huot's classifiers learn, and how their verdicts on windows become events."""

from collections.abc import Callable
from functools import partial
from math import ceil
from typing import ClassVar

import numpy as np
import torch
from scipy.special import expit
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from microseis.condition.fir import Floats
from microseis.networks.augment import flipped
from microseis.networks.card import Sampling
from microseis.networks.huot.config import HuotConfig
from microseis.networks.huot.layers import resnet, vgg
from microseis.networks.huot.windows import COLUMNS, image, random_crop, row_group
from microseis.networks.muon import Muon
from microseis.networks.network import Example, Finder, Window
from microseis.networks.panels import Finding, Panel, Scene
from microseis.networks.sliding import aligned_starts, in_batches, peaks
from microseis.networks.tiles import first_rows

_HOP = COLUMNS // 2  # 128 ms at 500 Hz, for the paper's 125 ms
_EVENT_S = 0.75  # windows this close show one event: its P, its S and its coda
_SCENE_COLUMNS = 3 * COLUMNS
_SCENE_ROWS = 160  # 640 m of a usual working copy, so windows move along the fiber too


class Classifier(Finder):
    Config = HuotConfig
    sampling = Sampling(rate_hz=(250, 1300), spacing_m=(0.1, 60))
    learning_rate = 3e-3
    build: ClassVar[Callable[[HuotConfig], nn.Module]]

    def __init__(self, config: HuotConfig) -> None:
        super().__init__(config)
        self.layers = type(self).build(config)
        self.windows = (Window(max(_SCENE_ROWS, config.rows), _SCENE_COLUMNS),)

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        scene = flipped(scene) if random.random() < 0.5 else scene
        rows = self.config.rows
        group = row_group(scene.panel, rows)
        crop = random_crop(scene, rows * group, random)
        polarity = np.float32(random.choice([-1, 1]))
        return {
            "image": polarity * image(scene.panel.values, group, crop.row, crop.column, rows),
            "has_event": np.array(bool(crop.has_event), np.float32),
            "is_known": np.array(crop.has_event is not None, np.float32),
        }

    def forward(self, images: Tensor) -> Tensor:
        return self.layers(images[:, None])

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        logits = self(batch["image"])
        entropy = binary_cross_entropy_with_logits(logits, batch["has_event"], batch["is_known"])
        return entropy + self._penalty()

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        kind = Muon if self.config.optimizer == "muon" else torch.optim.Adam
        return kind(self.parameters(), learning_rate)

    def logits(self, images: Floats) -> Floats:
        return self(self.tensor(images)).cpu().numpy()

    def find(self, panel: Panel) -> list[Finding]:
        rows, (length, columns) = self.config.rows, panel.values.shape
        starts = aligned_starts(panel.first, 0, max(columns - _HOP, 1), _HOP)
        if not starts:
            return []
        group = row_group(panel, rows)
        tiles = [
            partial(image, panel.values, group, row, rows=rows)
            for row in first_rows(length, rows * group)
        ]
        logits = np.stack([in_batches(self.logits, tile, starts) for tile in tiles])
        best, radius = logits.max(axis=0), ceil(_EVENT_S * panel.rate_hz / _HOP)
        findings = []
        for peak in peaks(best, radius):
            first, last = _extent(best, peak, radius)
            onset = starts[first] + _onset(tiles[logits[:, first].argmax()](starts[first]))
            end = max(min(starts[last] + COLUMNS, columns), onset + 1)
            findings.append(Finding(onset, end, float(expit(best[peak]))))
        return findings

    def _penalty(self) -> Tensor | float:
        if self.config.regularization == "none" or not self.training:
            return 0.0
        size = torch.abs if self.config.regularization == "l1" else torch.square
        total = sum(size(weight).sum() for weight in self.parameters() if weight.ndim > 1)
        return self.config.regularization_weight * total


class Vgg(Classifier):
    build = vgg


class ResNet(Classifier):
    build = resnet


def _extent(logits: Floats, peak: int, radius: int) -> tuple[int, int]:
    """The first and last windows near a peak that also say yes."""
    near = np.arange(max(peak - radius, 0), min(peak + radius + 1, len(logits)))
    agree = near[logits[near] >= min(logits[peak], 1)]
    return agree[0], agree[-1]


def _onset(window: Floats) -> int:
    """A classifier gives no time, so take the column where the window's power steps up."""
    power = np.square(window).mean(axis=0)
    known = np.flatnonzero(power)
    return int(known[np.cumsum(power[known] - power[known].mean()).argmin()]) if len(known) else 0
