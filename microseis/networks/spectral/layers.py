"""From each coefficient's power over the noise to its gain.

Smoothing says how much more than noise there is nearby. A small network looks over the whole
spectrum, half a second each way and along the fiber, and decides how far to believe that.
"""

from functools import lru_cache

import torch
from torch import Tensor, nn
from torch.nn import functional

from microseis.networks.spectral.background import TIMES, Background, whole_blocks
from microseis.networks.spectral.patches import FREQUENCIES, ROWS

REACH = 16  # patches each side in time that a gain depends on
_DILATIONS = ((1, 1), (1, 2), (2, 4), (3, 8), (1, 1))
_CLUES = 6
_BELL_SIGMAS, _BAND = 2.3, 16
_TYPICAL = 0.85  # of log(1 + power over the background) in noise
_PLACE, _TIME, _WAVENUMBER, _FREQUENCY = 1, 2, 3, 4


class Layers(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.excess = _Reader(ROWS, FREQUENCIES // 2, width)
        self.lopsidedness = _Reader(ROWS // 2, FREQUENCIES // 2, width)
        self.colour = _Reader(ROWS // 2, FREQUENCIES // 4, width)
        self.shortness = nn.Parameter(torch.zeros(width))
        self.blocks = nn.ModuleList(_Block(width, dilation) for dilation in _DILATIONS)
        self.prior = nn.Linear(width, ROWS * FREQUENCIES // 2)
        self.beliefs = nn.Linear(width, _CLUES)
        for head, bias in ((self.prior, -2.0), (self.beliefs, 0.4)):
            nn.init.zeros_(head.weight)
            nn.init.constant_(head.bias, bias)

    def forward(self, power: Tensor, background: Background) -> Tensor:
        """Both by batch, place, time, wavenumber and frequency."""
        times, frequencies = power.shape[_TIME], power.shape[_FREQUENCY]
        level = background.power.log()
        lopsided = _smooth(_smooth(_less_its_mirror(level), _FREQUENCY, 1.0), _PLACE, 1.0)
        # A short record may be all event. Then the quieter direction is nearer to the noise.
        shortness = (2 - 2 * background.known).clamp(max=1)[:, None, :, None, None]
        noise = (level - shortness * lopsided.relu()).exp().unsqueeze(3)
        by_block = whole_blocks(power).unflatten(_TIME, (-1, TIMES))
        ratio = (by_block / noise).flatten(2, 3).clamp_(max=1e12)
        clues, lopsided = _clues(ratio), _tanh(lopsided)
        context = self._context(clues[0], level, lopsided, background.known)

        prior = self.prior(context).unflatten(-1, (ROWS, -1))
        logit = prior @ _stretching(frequencies, power.device)
        clues.append(lopsided.repeat_interleave(TIMES, _TIME))
        for belief, clue in zip(self.beliefs(context).unbind(-1), clues, strict=True):
            logit = logit.addcmul_(belief[..., None, None], clue)
        return logit[:, :, :times].sigmoid()

    def _context(self, excess: Tensor, level: Tensor, lopsided: Tensor, known: Tensor) -> Tensor:
        """By batch, place, time and feature."""
        colour = (level - level[..., : FREQUENCIES // 2].mean(dim=(3, 4), keepdim=True)) / 4
        slow = self.colour(_pooled(colour.clamp(-3, 3), 2, 4))
        slow = slow + self.lopsidedness(_pooled(lopsided[..., : ROWS // 2, :], 1, 2))
        slow = slow + (1 - known)[:, None, :, None] * 4 * self.shortness
        features = _asinh(self.excess(_pooled(excess, 1, 2))) + slow.repeat_interleave(TIMES, _TIME)
        features = features.permute(0, 3, 1, 2)
        for block in self.blocks:
            features = block(features)
        return features.permute(0, 2, 3, 1)


class _Reader(nn.Linear):
    """Takes a patch's whole spectrum. A shorter patch has only the lower frequencies."""

    def __init__(self, wavenumbers: int, frequencies: int, width: int) -> None:
        super().__init__(wavenumbers * frequencies, width)
        self.frequencies = frequencies

    def forward(self, spectrum: Tensor) -> Tensor:
        whole = functional.pad(spectrum, (0, self.frequencies - spectrum.shape[-1]))
        return super().forward(whole.flatten(-2))


class _Block(nn.Module):
    def __init__(self, width: int, dilation: tuple[int, int]) -> None:
        super().__init__()
        self.gather = nn.Conv2d(width, width // 2, 3, padding=dilation, dilation=dilation)
        self.spread = nn.Conv2d(width // 2, width, 1)

    def forward(self, features: Tensor) -> Tensor:
        return features + self.spread(functional.silu(self.gather(features)))


def _clues(ratio: Tensor) -> list[Tensor]:
    """The excess over the noise: alone, and averaged ever more widely. Each is near 0 in noise."""
    nearby = _smooth(_smooth(ratio, _FREQUENCY, 0.9), _WAVENUMBER, 0.7)
    around = _smooth(_smooth(nearby, _TIME, 0.8), _PLACE, 0.8)
    alone, nearby, around = (each.log1p_().sub_(_TYPICAL) for each in (ratio, nearby, around))
    wide = _smooth(_smooth(nearby, _TIME, 3.5), _PLACE, 2.0)
    return [alone, nearby, around, _tanh(around, 3), _tanh(wide, 3)]


def _tanh(values: Tensor, slope: float = 1) -> Tensor:
    """This and the next are several times as fast as PyTorch's own on some processors."""
    return (2 * slope * values).sigmoid_().mul(2).sub_(1)


def _asinh(values: Tensor) -> Tensor:
    return (values.abs() + (values.square() + 1).sqrt()).log().copysign(values)


def _less_its_mirror(level: Tensor) -> Tensor:
    """Optical noise is the same in both directions along the fiber, and a wave is not."""
    return level - level.flip(_WAVENUMBER).roll(1, _WAVENUMBER)


def _pooled(spectrum: Tensor, wavenumbers: int, frequencies: int) -> Tensor:
    pooled = spectrum @ _pooling(spectrum.shape[-1], frequencies, spectrum.device)
    return pooled if wavenumbers == 1 else pooled.unflatten(-2, (-1, wavenumbers)).mean(dim=-2)


def _smooth(values: Tensor, axis: int, sigma: float) -> Tensor:
    """As a product of matrices, which is several times as fast as a convolution here."""
    bell = _bell(values.shape[axis], sigma, axis == _WAVENUMBER, values.device)
    if axis == _FREQUENCY:
        return values @ bell.T
    flat, reach = values.flatten(axis + 1), int(_BELL_SIGMAS * sigma)
    if len(bell) <= 2 * _BAND:
        return (bell @ flat).view(values.shape)
    parts = []
    for first in range(0, len(bell), _BAND):  # a long axis's matrix is nearly all zeros
        near = slice(max(first - reach, 0), first + _BAND + reach)
        parts.append(bell[first : first + _BAND, near] @ flat[..., near, :])
    return torch.cat(parts, dim=-2).view(values.shape)


@lru_cache(maxsize=64)
@torch.inference_mode(False)
def _bell(size: int, sigma: float, wraps: bool, device: torch.device) -> Tensor:
    index = torch.arange(size, device=device)
    away = (index[:, None] - index).abs()
    away = torch.minimum(away, size - away) if wraps else away
    weight = torch.exp(-((away / sigma) ** 2) / 2) * (away <= _BELL_SIGMAS * sigma)
    return weight / weight.sum(dim=1, keepdim=True)


@lru_cache(maxsize=8)
@torch.inference_mode(False)
def _pooling(size: int, group: int, device: torch.device) -> Tensor:
    return torch.eye(size // group, device=device).repeat_interleave(group, dim=0) / group


@lru_cache(maxsize=4)
@torch.inference_mode(False)
def _stretching(frequencies: int, device: torch.device) -> Tensor:
    """From the prior's bins, which are finest where events have most of their energy."""
    knots = FREQUENCIES // 2
    at = (knots - 1) * (torch.arange(frequencies, device=device) / (FREQUENCIES - 1)) ** 0.75
    return (1 - (torch.arange(knots, device=device)[:, None] - at).abs()).clamp(min=0)
