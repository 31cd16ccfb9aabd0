"""How the U-Net learns, and how its maps become events."""

import numpy as np
import torch
from pydantic import Field
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, softplus

from microseis.condition.fir import Floats
from microseis.networks.augment import jittered
from microseis.networks.card import Frozen, Sampling
from microseis.networks.muon import Muon
from microseis.networks.network import Example, Finder, Window
from microseis.networks.panels import Finding, Panel, Scene
from microseis.networks.unet.decode import decode
from microseis.networks.unet.layers import CELL_COLUMNS, REACH, STRIDE, Layers
from microseis.networks.unet.targets import make_example
from microseis.networks.unet.view import View, padded_to

_MAP_WEIGHTS = (8.0, 20.0, 20.0)  # onsets cover fewer cells than events do
_ARRIVAL_CELLS = 40  # what a short, faint arrival covers in the event map
_UNPICKED_WEIGHT = 0.5
_TILE_VALUES = 2_000_000  # larger tiles fall out of the cache
_WARM_UP_STEPS = 40
_COOL_DOWN = 0.7  # of all steps


class UNetConfig(Frozen):
    width: int = Field(16, ge=2, le=64, multiple_of=2, description="Filters in the first layer.")


class UNet(Finder):
    Config = UNetConfig
    sampling = Sampling(rate_hz=(250, 1300), spacing_m=(0.1, 60))
    windows = (Window(128, 512), Window(128, 512), Window(224, 512), Window(96, 896))
    learning_rate = 4e-3

    def __init__(self, config: UNetConfig) -> None:
        super().__init__(config)
        self.layers = Layers(config.width)

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        return make_example(jittered(scene, random), window)

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        logits = self.layers(batch["image"])
        weight = batch["weight"] * logits.new_tensor(_MAP_WEIGHTS)[:, None, None]
        dense = binary_cross_entropy_with_logits(logits, batch["target"], weight)
        return dense + _UNPICKED_WEIGHT * _unpicked_loss(logits[:, 0], batch["somewhere"] > 0)

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        return Muon(self.parameters(), learning_rate)

    def rate_share(self, step: int, steps: int) -> float:
        return min((step + 1) / _WARM_UP_STEPS, 1, (steps - step) / (_COOL_DOWN * steps))

    def find(self, panel: Panel) -> list[Finding]:
        view = View.of(panel)
        return decode(self.maps(view.image(panel.values)), view, panel)

    def maps(self, image: Floats) -> Floats:
        """Probabilities by map and cell. Tiles overlap by the reach, so they leave no seams."""
        rows, columns = (size + -size % STRIDE for size in image.shape)
        image = padded_to(image, rows, columns)
        tile = max(_TILE_VALUES // rows // STRIDE * STRIDE, 4 * REACH)
        parts = []
        for first in range(0, columns, tile):
            lead = min(first, REACH)
            values = self.tensor(image[None, :, first - lead : first + tile + REACH])
            with self.in_short_floats():
                logits = self.layers(values)
            parts.append(logits[0, :, :, lead // CELL_COLUMNS : (lead + tile) // CELL_COLUMNS])
        return torch.cat(parts, dim=2).float().sigmoid_().cpu().numpy()


def _unpicked_loss(logits: Tensor, somewhere: Tensor) -> Tensor:
    """Of an event known by its time alone, ask only that the likeliest cells around it say yes."""
    has_event = somewhere.flatten(1).sum(dim=1) >= _ARRIVAL_CELLS
    candidates = logits.masked_fill(~somewhere, -torch.inf)[has_event].flatten(1)
    return softplus(-candidates.topk(_ARRIVAL_CELLS).values).mean(dim=1).sum() / len(logits)
