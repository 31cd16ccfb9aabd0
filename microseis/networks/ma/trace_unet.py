"""The picker's layers: four stages down and four up, along time alone."""

from itertools import pairwise

import torch
from torch import Tensor, nn

CLASSES = ("P", "S", "noise")
STAGES, STRIDE = 4, 4
_KERNEL = 7
_NOISE_LOGIT = 4.0  # to start with, since onsets are rare


class TraceUNet(nn.Module):
    """A trace is an image one row high, because 2-D convolutions are the faster ones on a CPU."""

    def __init__(self, width: int, max_filters: int) -> None:
        super().__init__()
        filters = [min(width * 2**stage, max_filters) for stage in range(STAGES + 1)]
        pairs = list(pairwise(filters))
        self.entry = _convolution(1, filters[0])
        self.down = nn.ModuleList(
            nn.Sequential(_convolution(fine, coarse, STRIDE), _convolution(coarse, coarse))
            for fine, coarse in pairs
        )
        self.up = nn.ModuleList(_Up(coarse, fine) for fine, coarse in reversed(pairs))
        self.head = nn.Conv2d(filters[0], len(CLASSES), 1)
        self.head.bias = nn.Parameter(torch.tensor([0, 0, _NOISE_LOGIT]))

    def forward(self, traces: Tensor) -> Tensor:
        """From traces by samples, of any length, to logits by trace, class and sample."""
        features = self.entry(traces[:, None, None].contiguous(memory_format=torch.channels_last))
        skipped = []
        for down in self.down:
            skipped.append(features)
            features = down(features)
        for up in self.up:
            features = up(features, skipped.pop())
        return self.head(features)[:, :, 0]


class _Up(nn.Module):
    def __init__(self, coarse: int, fine: int) -> None:
        super().__init__()
        self.spread = nn.ConvTranspose2d(coarse, fine, (1, _KERNEL), (1, STRIDE))
        self.merge = _convolution(2 * fine, fine)

    def forward(self, coarse: Tensor, fine: Tensor) -> Tensor:
        spread = self.spread(coarse).narrow(3, _KERNEL // 2, fine.shape[3]).relu()
        return self.merge(torch.cat([fine, spread], dim=1))


def _convolution(inputs: int, outputs: int, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, (1, _KERNEL), (1, stride), (0, _KERNEL // 2))
    nn.init.kaiming_normal_(convolution.weight, nonlinearity="relu")
    return nn.Sequential(convolution, nn.ReLU(inplace=True))
