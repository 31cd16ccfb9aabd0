"""The layers: Darknet-53, and a head at each of its three coarsest scales."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

STRIDES = (32, 16, 8)  # of the heads, in pixels
ANCHORS_PER_HEAD = 3
FIELDS = ("column", "row", "width", "height", "object", "class")
_RARE = -5.0  # a logit: nearly every anchor holds no event


class Darknet(nn.Module):
    def __init__(
        self, width: int, max_filters: int, blocks: Sequence[int], full_stem: bool
    ) -> None:
        super().__init__()
        filters = [min(width * 2**stage, max_filters) for stage in range(len(blocks) + 1)]
        entries = [
            _stem(*filters[:2]) if full_stem else _convolution(1, filters[1], 5, stride=2),
            *(_convolution(*pair, 3, stride=2) for pair in pairwise(filters[1:])),
        ]
        self.stages = nn.ModuleList(
            nn.Sequential(entry, *(_Residual(outputs) for _ in range(count)))
            for entry, outputs, count in zip(entries, filters[1:], blocks, strict=True)
        )
        coarse, middle, fine = filters[:-4:-1]
        self.laterals = nn.ModuleList(_convolution(n // 2, n // 4, 1) for n in (coarse, middle))
        self.necks = nn.ModuleList(
            _neck(n + carried, n)
            for n, carried in ((coarse, 0), (middle, coarse // 4), (fine, middle // 4))
        )
        self.heads = nn.ModuleList(_head(n) for n in (coarse, middle, fine))

    def forward(self, images: Tensor) -> Tensor:
        """By image, slot and field. Slots go by head, then row, column and anchor."""
        features = images[:, None].contiguous(memory_format=torch.channels_last)
        scales = []
        for stage in self.stages:
            features = stage(features)
            scales.append(features)
        necks = [self.necks[0](scales.pop())]
        for index, lateral in enumerate(self.laterals, 1):
            carried = functional.interpolate(lateral(necks[-1]), scale_factor=2)
            necks.append(self.necks[index](torch.cat([carried, scales.pop()], dim=1)))
        maps = (head(neck) for head, neck in zip(self.heads, necks, strict=True))
        slots = [each.permute(0, 2, 3, 1).reshape(len(images), -1, len(FIELDS)) for each in maps]
        return torch.cat(slots, dim=1)


class _Residual(nn.Module):
    def __init__(self, filters: int) -> None:
        super().__init__()
        self.narrow = _convolution(filters, filters // 2, 1)
        self.widen = _convolution(filters // 2, filters, 3)

    def forward(self, features: Tensor) -> Tensor:
        return features + self.widen(self.narrow(features))


def _stem(first: int, second: int) -> nn.Sequential:
    return nn.Sequential(_convolution(1, first, 3), _convolution(first, second, 3, stride=2))


def _neck(inputs: int, filters: int) -> nn.Sequential:
    half = filters // 2
    layers = [(inputs, half, 1), *2 * [(half, filters, 3), (filters, half, 1)]]
    return nn.Sequential(*(_convolution(*layer) for layer in layers))


def _head(filters: int) -> nn.Sequential:
    output = nn.Conv2d(filters, ANCHORS_PER_HEAD * len(FIELDS), 1)
    # With one class, whatever is an object is of that class.
    bias = torch.tensor([0, 0, 0, 0, _RARE, -_RARE])
    output.bias = nn.Parameter(bias.repeat(ANCHORS_PER_HEAD))
    return nn.Sequential(_convolution(filters // 2, filters, 3), output)


def _convolution(inputs: int, outputs: int, kernel: int, stride: int = 1) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False),
        nn.BatchNorm2d(outputs),
        nn.LeakyReLU(0.1, inplace=True),
    )
