"""The spectrum of the noise at each place: a low quantile of the seconds around each moment."""

from typing import NamedTuple

import numpy as np
import torch
from scipy.ndimage import convolve1d
from torch import Tensor
from torch.nn import functional

from microseis.condition.levels import running_quantile

TIMES = 4  # patches in a block
RADIUS = 16  # blocks each side: two seconds
_QUANTILE = 0.3


class Background(NamedTuple):
    power: Tensor  # by batch, place, block, wavenumber and frequency
    known: Tensor  # by batch and block: 1, or less in a record too short to show its noise alone


def in_blocks(power: Tensor) -> Tensor:
    """A last block that is not whole is left out, unless it is the only one."""
    whole = power.shape[2] // TIMES
    if not whole:
        return power.mean(dim=2, keepdim=True)
    return power[:, :, : whole * TIMES].unflatten(2, (whole, TIMES)).mean(dim=3)


def background_of(blocks: Tensor) -> Background:
    series = blocks.movedim(2, -1)
    flat = series.flatten(0, -2).cpu().numpy()
    # Where nothing was recorded there are zeros, which say nothing of the noise.
    level = running_quantile(np.where(flat > 0, flat, np.float32("nan")), RADIUS, *[_QUANTILE] * 2)
    power = torch.from_numpy(level).to(blocks.device).nan_to_num_(1e-20)
    near = convolve1d(np.ones(blocks.shape[2]), np.ones(2 * RADIUS + 1), mode="constant")
    known = blocks.new_tensor(np.minimum(near / RADIUS, 1)).expand(len(blocks), -1)
    return Background(power.view(series.shape).movedim(-1, 2).contiguous(), known)


def for_times(background: Background, first: int, stop: int) -> Background:
    """The blocks of these patches. `first` begins a block, and the last one serves to the end."""
    wanted = torch.arange(first, stop, TIMES, device=background.known.device) // TIMES
    index = wanted.clamp(max=background.known.shape[1] - 1)
    return Background(background.power[:, :, index], background.known[:, index])


def whole_blocks(power: Tensor) -> Tensor:
    return functional.pad(power, (0, 0, 0, 0, 0, -power.shape[2] % TIMES))
