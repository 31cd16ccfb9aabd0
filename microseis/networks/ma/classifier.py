"""Five blocks of convolution that say whether an image holds an event."""

from itertools import pairwise

import numpy as np
import torch
from pydantic import Field
from scipy.special import expit
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from microseis.condition.fir import Floats
from microseis.networks.augment import cropped, flipped
from microseis.networks.card import Frozen
from microseis.networks.ma.onset import onset_in
from microseis.networks.ma.traces import normalized, varied
from microseis.networks.muon import Muon
from microseis.networks.network import Example, Finder, Window
from microseis.networks.panels import Finding, Panel, Region, Scene
from microseis.networks.regions import LEAST_CONFIDENCE, gather
from microseis.networks.sightings import (
    is_shown,
    may_show,
    random_first_column,
    with_faint_waves_excused,
)
from microseis.networks.sliding import cut
from microseis.networks.tiles import (
    SAMPLING,
    centred,
    grey_levels,
    thinned,
    tile_batches,
    tile_region,
)

_DROP_RATES = np.linspace(0.1, 0.25, 5).tolist()
_SHRINK = 2 ** len(_DROP_RATES)
_HIDDEN = 128
_OVERLAP = 0.25  # of two windows that follow each other
_TILES_IN_SCENE = 4  # along time, so that each use of a scene is another crop
_GAP_S = 0.3
_SURE_SHARE = 0.8  # of an event's confidence. A window with less may be the noise before it


class ClassifierConfig(Frozen):
    width: int = Field(8, ge=2, le=64, description="Filters in the first block.")
    max_filters: int = Field(32, ge=2, le=512, description="Doubling ends here.")
    rows: int = Field(96, ge=32, le=512, multiple_of=_SHRINK, description="Of an image.")
    columns: int = Field(256, ge=64, le=512, multiple_of=_SHRINK, description="Of an image.")


# The paper's text gives the image and the dense layer. The filter counts are ours.
PUBLISHED_CLASSIFIER = ClassifierConfig(width=16, max_filters=256, rows=512, columns=512)


class Classifier(Finder):
    Config = ClassifierConfig
    sampling = SAMPLING
    learning_rate = 2e-3

    def __init__(self, config: ClassifierConfig) -> None:
        super().__init__(config)
        self.size = Window(config.rows, config.columns)
        self.windows = (Window(config.rows, _TILES_IN_SCENE * config.columns),)
        filters = [min(config.width * 2**n, config.max_filters) for n in range(len(_DROP_RATES))]
        self.blocks = nn.Sequential(*map(_block, pairwise([1, *filters]), _DROP_RATES))
        features = filters[-1] * config.rows * config.columns // _SHRINK**2
        self.dense = nn.Sequential(
            nn.Flatten(), nn.Linear(features, _HIDDEN), nn.ReLU(), nn.Linear(_HIDDEN, 1)
        )

    def forward(self, images: Tensor) -> Tensor:
        """A logit for each image."""
        planes = images[:, None].contiguous(memory_format=torch.channels_last)
        return self.dense(self.blocks(planes))[:, 0]

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        scene = with_faint_waves_excused(thinned(scene))
        scene = flipped(scene) if random.random() < 0.5 else scene
        scene = cropped(scene, 0, random_first_column(scene, self.size.columns, random))
        has_event = any(is_shown(truth, self.size) for truth in scene.events)
        is_certain = has_event or not any(may_show(truth, self.size) for truth in scene.events)
        tile = varied(cut(scene.panel.values, 0, 0, *self.size), random)
        return {
            "image": _images(tile, scene.panel.rate_hz),
            "label": np.array(has_event, np.float32),
            "weight": np.array(is_certain, np.float32),
        }

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        logits = self(batch["image"])
        return binary_cross_entropy_with_logits(logits, batch["label"], batch["weight"])

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        return Muon(self.parameters(), learning_rate)

    def find(self, panel: Panel) -> list[Finding]:
        hop = round((1 - _OVERLAP) * self.size.columns)
        windows = []
        for corners, tiles in tile_batches(panel, self.size, hop):
            logits = self(self.tensor(_images(tiles, panel.rate_hz))).cpu().numpy()
            windows += [
                tile_region(panel, corner, self.size, confidence)
                for corner, confidence in zip(corners, expit(logits.astype(float)), strict=True)
                if confidence >= LEAST_CONFIDENCE
            ]
        return [_finding(panel, event) for event in gather(windows, _GAP_S * panel.rate_hz)]


def _finding(panel: Panel, windows: list[Region]) -> Finding:
    confidence = windows[0].confidence
    sure = [window for window in windows if window.confidence >= _SURE_SHARE * confidence]
    return Finding(onset_in(panel.values, min(sure)), max(w.last for w in sure), confidence)


def _images(tiles: Floats, rate_hz: float) -> Floats:
    return centred(grey_levels(normalized(tiles, rate_hz)))


def _block(filters: tuple[int, int], drop_rate: float) -> nn.Sequential:
    convolution = nn.Conv2d(*filters, 3, padding=1)
    nn.init.kaiming_normal_(convolution.weight, nonlinearity="linear")
    # Pooling before ReLU gives the same result as after it, for a quarter of the work.
    return nn.Sequential(convolution, nn.MaxPool2d(2), nn.ReLU(), nn.Dropout(drop_rate))
