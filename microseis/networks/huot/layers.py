"""Both classifiers as stacks of blocks. Each maps windows to one logit for "holds an event"."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from torch import Tensor, nn

from microseis.networks.huot.config import HuotConfig
from microseis.networks.huot.windows import COLUMNS

Block = Callable[[HuotConfig, int, int], nn.Module]


def vgg(config: HuotConfig) -> nn.Sequential:
    shrink = 2 ** (len(set(config.widths)) - 1)
    features = config.widths[-1] * (config.rows // shrink) * (COLUMNS // shrink)
    return nn.Sequential(
        *_blocks(config, _plain_block),
        nn.Flatten(),
        nn.Linear(features, config.last_filters),
        _activation(config),
        nn.Linear(config.last_filters, config.last_filters),
        _activation(config),
        *_output(config),
    )


def resnet(config: HuotConfig) -> nn.Sequential:
    return nn.Sequential(
        *_blocks(config, _ResidualBlock),
        nn.Conv2d(config.widths[-1], config.last_filters, 1),
        _activation(config),
        nn.AdaptiveAvgPool2d(1),
        nn.Flatten(),
        *_output(config),
    )


class _ResidualBlock(nn.Module):
    def __init__(self, config: HuotConfig, before: int, after: int) -> None:
        super().__init__()
        self.branch = nn.Sequential(
            *_convolution(config, before, after),
            _activation(config),
            *_convolution(config, after, after),
        )
        self.shortcut = nn.Identity() if before == after else nn.Conv2d(before, after, 1)
        self.activation = _activation(config)

    def forward(self, maps: Tensor) -> Tensor:
        return self.activation(self.branch(maps) + self.shortcut(maps))


def _plain_block(config: HuotConfig, before: int, after: int) -> nn.Module:
    layers = _convolution(config, before, after)
    return nn.Sequential(*layers, _activation(config), nn.Dropout(config.block_dropout))


def _blocks(config: HuotConfig, block: Block) -> Iterator[nn.Module]:
    """Wherever the filters grow, the maps halve."""
    yield block(config, 1, config.filters)
    for before, after in pairwise(config.widths):
        if after > before:
            yield _downsampling(config, before)
        yield block(config, before, after)


def _downsampling(config: HuotConfig, filters: int) -> nn.Module:
    if config.downsampling == "max-pool":
        return nn.MaxPool2d(2)
    return nn.Sequential(*_convolution(config, filters, filters, stride=2), _activation(config))


def _convolution(config: HuotConfig, before: int, after: int, stride: int = 1) -> list[nn.Module]:
    convolution = nn.Conv2d(before, after, 3, stride, padding=1, bias=not config.batch_norm)
    if config.batch_norm:
        return [convolution, nn.BatchNorm2d(after)]
    nn.init.kaiming_normal_(convolution.weight)  # torch's default fades with depth
    return [convolution]


def _activation(config: HuotConfig) -> nn.Module:
    return nn.ReLU(inplace=True) if config.activation == "relu" else nn.LeakyReLU(0.2, inplace=True)


def _output(config: HuotConfig) -> list[nn.Module]:
    return [nn.Dropout(config.last_dropout), nn.Linear(config.last_filters, 1), nn.Flatten(0)]
