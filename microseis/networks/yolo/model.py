"""How YOLO is sized, trained and run."""

from typing import Annotated

import numpy as np
import torch
from pydantic import Field
from torch import Tensor

from microseis.networks.card import Frozen
from microseis.networks.muon import Muon
from microseis.networks.network import Example, Finder, Window
from microseis.networks.panels import Finding, Panel, Scene
from microseis.networks.tiles import SAMPLING, centred, grey_levels, tile_batches, unit_rms
from microseis.networks.yolo.boxes import boxes_in, events_of
from microseis.networks.yolo.darknet import Darknet
from microseis.networks.yolo.examples import make_example
from microseis.networks.yolo.loss import yolo_loss

_TILES_IN_SCENE = 2  # along time, so that a reused scene gives other images, some of coda alone
_ASPECTS = ((4, 4), (3, 5), (5, 3))  # quarters of the rows and columns: the network's size varies
_PIXELS = 32  # the coarsest stride
_STEPS, _STEP_FACTOR = (0.8, 0.9), 0.1  # Stork's 1,600 and 1,800 of 2,000 iterations

Blocks = Annotated[int, Field(ge=0, le=8)]


class YoloConfig(Frozen):
    width: int = Field(8, ge=4, le=32, multiple_of=4, description="Filters in the first layer.")
    max_filters: int = Field(64, ge=8, le=1024, multiple_of=4, description="Doubling ends here.")
    blocks: tuple[Blocks, Blocks, Blocks, Blocks, Blocks] = Field(
        (0, 1, 1, 2, 2), description="Residual blocks in each stage."
    )
    full_stem: bool = Field(
        False, description="Whether the first two layers are apart, and not one at half the cost."
    )
    rows: int = Field(96, ge=64, le=512, multiple_of=_PIXELS, description="Of an image.")
    columns: int = Field(384, ge=128, le=1024, multiple_of=_PIXELS, description="Of an image.")
    burn_in: float = Field(0.1, gt=0, le=0.8, description="The share of all steps that it takes.")


# Run 2 of the paper, whose learning rate was 0.01 and whose batches held 64 images.
PUBLISHED = YoloConfig(
    width=32,
    max_filters=1024,
    blocks=(1, 2, 8, 8, 4),
    full_stem=True,
    rows=512,
    columns=512,
    burn_in=0.5,
)


class Yolo(Finder):
    Config = YoloConfig
    sampling = SAMPLING
    learning_rate = 3e-3

    def __init__(self, config: YoloConfig) -> None:
        super().__init__(config)
        self.layers = Darknet(config.width, config.max_filters, config.blocks, config.full_stem)
        self.windows = tuple(
            Window(_part(config.rows, tall), _TILES_IN_SCENE * _part(config.columns, long))
            for tall, long in _ASPECTS
        )

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        return make_example(scene, Window(window.rows, window.columns // _TILES_IN_SCENE), random)

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        return yolo_loss(self.layers(batch["image"]), batch)

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        return Muon(self.parameters(), learning_rate)

    def rate_share(self, step: int, steps: int) -> float:
        """Darknet's schedule: a burn-in with the fourth power, and two steps down."""
        drops = sum(step >= share * steps for share in _STEPS)
        return min((step + 1) / (self.config.burn_in * steps), 1) ** 4 * _STEP_FACTOR**drops

    def find(self, panel: Panel) -> list[Finding]:
        size = Window(self.config.rows, self.config.columns)
        boxes = []
        for corners, tiles in tile_batches(panel, size, hop=size.columns // 2):
            images = centred(grey_levels(unit_rms(tiles, axis=(1, 2))))
            outputs = self.layers(self.tensor(images)).cpu().numpy()
            for corner, output in zip(corners, outputs, strict=True):
                boxes += boxes_in(output, size, corner, panel)
        return events_of(boxes, panel.rate_hz)


def _part(pixels: int, quarters: int) -> int:
    return round(pixels * quarters / 4 / _PIXELS) * _PIXELS
