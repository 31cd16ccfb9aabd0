"""The layers. An output cell is 4 rows by 2 columns, and sees about 250 rows by 750 columns."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

CELL_ROWS, CELL_COLUMNS = 4, 2
STRIDE = 32  # of the coarsest level, both ways: inputs are padded to it and tiles aligned to it
REACH = 448  # columns each side that an output depends on, rounded up to the stride
MAPS = ("event", "P", "S")

Pair = tuple[int, int]


class Layers(nn.Module):
    """The first two layers are linear, so they stack a wave over 24 rows before it is rectified.

    Rectifying with `abs` makes every output exactly indifferent to polarity.
    """

    def __init__(self, width: int) -> None:
        super().__init__()
        fine, near, middle, far, widest = (width * share // 2 for share in (2, 3, 4, 6, 8))
        self.filters = nn.Conv2d(1, fine, (8, 12), (CELL_ROWS, CELL_COLUMNS), (2, 5), bias=False)
        self.beams = nn.Conv2d(fine // 2, near, (6, 10), 2, (2, 4), bias=False)
        self.from_beams = _Block(near, middle, (1, 2), stride=(1, 2))
        self.near = _Block(fine, near, (3, 4), stride=(1, 2))
        self.to_middle = _Block(near, middle, (2, 4), stride=(2, 2))
        self.middle = _Block(middle, middle)
        self.far = nn.Sequential(_Block(middle, far, (4, 4), stride=(2, 2)), _Block(far, far))
        self.to_widest = _Block(far, widest, (4, 4), stride=(2, 2))
        self.context = nn.ModuleList(_Block(widest, widest, dilation=(1, d)) for d in (2, 5))
        self.up = nn.ModuleList(
            _Up(*pair) for pair in ((widest, far), (far, middle), (middle, near))
        )
        self.head = nn.Conv2d(near, 2 * len(MAPS), (1, 3), padding=(0, 1))
        nn.init.constant_(self.head.bias, -4.0)  # type: ignore[arg-type]  # arrivals are rare

    def forward(self, values: Tensor) -> Tensor:
        """From batch, rows and columns to logits by batch, map and cell."""
        filtered = self.filters(values[:, None].to(memory_format=torch.channels_last))
        beams = self.beams(filtered[:, : self.beams.in_channels])
        near = self.near(filtered.abs())
        middle = self.middle(self.to_middle(near) + self.from_beams(beams.abs()))
        far = self.far(middle)
        features = self.to_widest(far)
        for block in self.context:
            features = features + block(features)
        for up, skipped in zip(self.up, (far, middle, near), strict=True):
            features = up(features, skipped)
        # Each position gives two cells that follow each other in time.
        return self.head(features).unflatten(1, (len(MAPS), 2)).permute(0, 1, 3, 4, 2).flatten(3)


class _Up(nn.Module):
    def __init__(self, coarse: int, fine: int) -> None:
        super().__init__()
        self.narrow = nn.Conv2d(coarse, fine, 1, bias=False)
        self.merge = _Block(fine, fine)

    def forward(self, coarse: Tensor, fine: Tensor) -> Tensor:
        return self.merge(functional.interpolate(self.narrow(coarse), scale_factor=2).add_(fine))


class _Block(nn.Sequential):
    def __init__(
        self,
        inputs: int,
        outputs: int,
        kernel: Pair = (3, 3),
        stride: Pair = (1, 1),
        dilation: Pair = (1, 1),
    ) -> None:
        above, beside = (d * (k - s) // 2 for k, s, d in zip(kernel, stride, dilation, strict=True))
        convolve = nn.Conv2d(inputs, outputs, kernel, stride, (above, beside), dilation, bias=False)
        super().__init__(convolve, nn.BatchNorm2d(outputs))

    def forward(self, input: Tensor) -> Tensor:
        """Outside training the normalization is fixed, so it is folded into the convolution."""
        if self.training:
            return super().forward(input).relu_()
        convolve: Any = self[0]
        norm: Any = self[1]
        scale = norm.weight * (norm.running_var + norm.eps).rsqrt()
        weight = convolve.weight * scale[:, None, None, None]
        shape = convolve.stride, convolve.padding, convolve.dilation
        bias = norm.bias - scale * norm.running_mean
        return functional.conv2d(input, weight, bias, *shape).relu_()
