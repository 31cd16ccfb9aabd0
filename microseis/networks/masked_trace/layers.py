"""The U-Net of the thesis's Appendix B. It pools in time only, and has 204,729 parameters."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

ACTIVATIONS = {"relu": nn.ReLU, "swish": nn.SiLU, "tanh": nn.Tanh}
_FILTERS = (4, 8, 16, 32, 64)
_POOL = 4


class Layers(nn.Module):
    def __init__(self, activation: str) -> None:
        super().__init__()
        self.down = nn.ModuleList(_pair(*each, activation) for each in pairwise((1, *_FILTERS)))
        self.up = nn.ModuleList(
            _pair(coarse + fine, fine, activation) for coarse, fine in pairwise(_FILTERS[::-1])
        )
        self.head = _convolution(_FILTERS[0], 1)

    def forward(self, patches: Tensor) -> Tensor:
        """Both by batch, trace and sample."""
        features = self.down[0](patches[:, None].contiguous(memory_format=torch.channels_last))
        skipped = []
        for block in self.down[1:]:
            skipped.append(features)
            features = block(_pooled(features))
        for block in self.up:
            finer = functional.interpolate(features, scale_factor=(1, _POOL), mode="bilinear")
            features = block(torch.cat([finer, skipped.pop()], dim=1))
        return self.head(features)[:, 0]


def _pooled(features: Tensor) -> Tensor:
    """A running maximum, blurred before it is thinned so that it does not alias."""
    peaks = functional.max_pool2d(features, (1, _POOL), stride=1)
    return functional.avg_pool2d(peaks, (1, _POOL), padding=(0, 2), count_include_pad=False)


def _pair(inputs: int, outputs: int, activation: str) -> nn.Sequential:
    kind = ACTIVATIONS[activation]
    return nn.Sequential(
        _convolution(inputs, outputs), kind(), _convolution(outputs, outputs), kind()
    )


def _convolution(inputs: int, outputs: int) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, (3, 5), padding=(1, 2))
    nn.init.kaiming_normal_(layer.weight, nonlinearity="linear")
    return layer
