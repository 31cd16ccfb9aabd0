"""ResNet-50 and Inception-ResNet at any width. Each maps an image to its pooled features."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from microseis.networks.wamriew.config import PUBLISHED_WIDTH, WamriewConfig

_RESNET_BLOCKS = (3, 4, 6, 3)
_EXPANSION = 4
_RESIDUAL_SCALE = 0.2  # the paper's scaling block, which keeps wide residuals from blowing up


class Body(NamedTuple):
    layers: list[nn.Module]
    features: int


class Conv(NamedTuple):
    """One layer of an inception branch, at the published width."""

    filters: int
    kernel: tuple[int, int] = (1, 1)
    stride: int = 1


Branch = tuple[Conv, ...]  # an empty one is max pooling that halves the maps

_SQUARE = (3, 3)
_STEM: tuple[tuple[Branch, ...], ...] = (
    ((Conv(32, _SQUARE, 2), Conv(32, _SQUARE), Conv(64, _SQUARE)),),
    ((), (Conv(96, _SQUARE, 2),)),
    (
        (Conv(64), Conv(96, _SQUARE)),
        (Conv(64), Conv(64, (7, 1)), Conv(64, (1, 7)), Conv(96, _SQUARE)),
    ),
    ((), (Conv(192, _SQUARE, 2),)),
)
_A = (
    (Conv(32),),
    (Conv(32), Conv(32, _SQUARE)),
    (Conv(32), Conv(48, _SQUARE), Conv(64, _SQUARE)),
)
_A_TO_B = ((), (Conv(384, _SQUARE, 2),), (Conv(256), Conv(256, _SQUARE), Conv(384, _SQUARE, 2)))
_B = ((Conv(192),), (Conv(128), Conv(160, (1, 7)), Conv(192, (7, 1))))
_B_TO_C = (
    (),
    (Conv(256), Conv(384, _SQUARE, 2)),
    (Conv(256), Conv(288, _SQUARE, 2)),
    (Conv(256), Conv(288, _SQUARE), Conv(320, _SQUARE, 2)),
)
_C = ((Conv(192),), (Conv(192), Conv(224, (1, 3)), Conv(256, (3, 1))))


def resnet_50(config: WamriewConfig) -> Body:
    layers: list[nn.Module] = [_layer(1, config.width, (7, 7), 2), _halving_pool()]
    features = config.width
    for stage, blocks in enumerate(_RESNET_BLOCKS):
        narrow = config.width * 2**stage
        for block in range(blocks):
            layers.append(_bottleneck(features, narrow, stride=2 if stage and not block else 1))
            features = _EXPANSION * narrow
    return Body(layers, features)


def inception_resnet(config: WamriewConfig) -> Body:
    count, scale = config.inception_blocks, config.width / PUBLISHED_WIDTH
    plan = [*_STEM, *[_A] * count, _A_TO_B, *[_B] * 2 * count, _B_TO_C, *[_C] * count]
    layers: list[nn.Module] = []
    features = 1
    for branches in plan:
        block = _Inception(features, branches, scale)
        if branches in (_A, _B, _C):
            widen = nn.Conv2d(block.features, features, 1)
            layers.append(_Residual(nn.Sequential(block, widen), nn.Identity(), _RESIDUAL_SCALE))
        else:
            layers.append(block)
            features = block.features
    return Body(layers, features)


class _Residual(nn.Module):
    def __init__(self, branch: nn.Module, shortcut: nn.Module, scale: float = 1.0) -> None:
        super().__init__()
        self.branch, self.shortcut, self.scale = branch, shortcut, scale

    def forward(self, maps: Tensor) -> Tensor:
        return torch.add(self.shortcut(maps), self.branch(maps), alpha=self.scale).relu_()


class _Inception(nn.Module):
    """Branches side by side."""

    def __init__(self, before: int, branches: tuple[Branch, ...], scale: float) -> None:
        super().__init__()
        self.branches, self.features = nn.ModuleList(), 0
        for branch in branches:
            widths = [before, *(max(round(scale * conv.filters), 1) for conv in branch)]
            layers = [
                _layer(widths[n], widths[n + 1], conv.kernel, conv.stride)
                for n, conv in enumerate(branch)
            ]
            self.branches.append(nn.Sequential(*layers) if layers else _halving_pool())
            self.features += widths[-1]

    def forward(self, maps: Tensor) -> Tensor:
        return torch.cat([branch(maps) for branch in self.branches], dim=1)


def _bottleneck(before: int, narrow: int, stride: int) -> nn.Module:
    wide = _EXPANSION * narrow
    gate = nn.BatchNorm2d(wide)
    nn.init.constant_(gate.weight, 0.1)  # a block starts near the identity, so depth costs no time
    branch = nn.Sequential(
        _layer(before, narrow, (1, 1)),
        _layer(narrow, narrow, _SQUARE, stride),
        nn.Conv2d(narrow, wide, 1, bias=False),
        gate,
    )
    if before == wide:
        return _Residual(branch, nn.Identity())
    projection = nn.Conv2d(before, wide, 1, stride, bias=False)
    return _Residual(branch, nn.Sequential(projection, nn.BatchNorm2d(wide)))


def _layer(before: int, after: int, kernel: tuple[int, int], stride: int = 1) -> nn.Module:
    padding = kernel[0] // 2, kernel[1] // 2
    convolution = nn.Conv2d(before, after, kernel, stride, padding, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(after), nn.ReLU(inplace=True))


def _halving_pool() -> nn.Module:
    return nn.MaxPool2d(3, stride=2, padding=1)
