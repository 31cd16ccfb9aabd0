"""How the default denoiser learns, and how it is applied to a panel of any size.

It only ever scales f-k coefficients by a gain from 0 to 1. So it cannot change a wave's polarity
or timing, or put out what did not come in, and it needs no units.
"""

import numpy as np
import torch
from pydantic import Field
from torch import Tensor
from torch.nn import functional

from microseis.condition.fir import Floats
from microseis.condition.mending import mended
from microseis.networks.card import Frozen, Sampling
from microseis.networks.muon import Muon
from microseis.networks.network import Denoiser, Example, Window
from microseis.networks.panels import Mixture, Panel, Scene
from microseis.networks.spectral import patches
from microseis.networks.spectral.background import (
    TIMES,
    Background,
    background_of,
    for_times,
    in_blocks,
)
from microseis.networks.spectral.layers import REACH, Layers
from microseis.networks.unet.view import padded_to

_TILE_PATCHES = 4096
_SPECK_BINS = 2.0  # passed in each patch nearby: up to this nothing is kept, and from twice it all
_SHORT_SHARE = 0.3  # of scenes are whole records, as if cut around an event
_QUIET_ENOUGH = 0.01  # of the noise's power: less error than this earns little
_WARM_UP_STEPS, _COOL_DOWN = 40, 0.7


class SpectralConfig(Frozen):
    width: int = Field(128, ge=2, le=512, multiple_of=2, description="Features of each patch.")


class Spectral(Denoiser):
    Config = SpectralConfig
    sampling = Sampling(rate_hz=(1, 1e5), spacing_m=(0.01, 1000))
    windows = (Window(128, 1024), Window(208, 1024), Window(160, 512))  # each is about a second
    learning_rate = 3e-3

    def __init__(self, config: SpectralConfig) -> None:
        super().__init__(config)
        self.layers = Layers(config.width)

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        assert isinstance(scene, Mixture)
        noises = [scene.panel.values - scene.signal, scene.other_noise]
        flip = random.choice([-1, 1])
        noise, other = (noises[index][::flip] for index in random.permutation(2))
        gain = np.float32(random.choice([-1, 1]) * random.lognormal(0, 0.5))
        signal = gain * scene.signal[:: random.choice([-1, 1])]
        noisy, other = mended(noise + signal), mended(other)
        unit = np.sqrt(np.mean(np.square(other))) + np.float32(1e-30)
        is_short = random.random() < _SHORT_SHARE * (1 if signal.any() else 0.5)
        return {
            "noisy": padded_to(noisy / unit, *window),
            "signal": padded_to(signal / unit, *window),
            "other": padded_to(other / unit, *window),
            "seconds_beside": np.array(0 if is_short else random.integers(1, 3)),
        }

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        """The logarithm of each scene's error, so that faint events count as much as strong."""
        columns = patches.patch_columns(batch["noisy"].shape[2])
        spectra, other = (
            patches.to_spectra(patches.padded(batch[key], columns), columns)
            for key in ("noisy", "other")
        )
        power = patches.power_of(spectra)
        background = _amid_noise(power, patches.power_of(other), batch["seconds_beside"].tolist())
        cleaned = _scaled(spectra, self.layers(power, for_times(background, 0, power.shape[2])))
        error = (cleaned - batch["signal"]).square().mean(dim=(1, 2))
        return (error / _QUIET_ENOUGH + 1).log().mean()

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        return Muon(self.parameters(), learning_rate)

    def rate_share(self, step: int, steps: int) -> float:
        return min((step + 1) / _WARM_UP_STEPS, 1, (steps - step) / (_COOL_DOWN * steps))

    def clean(self, panel: Panel, least_gain: float) -> Floats:
        """A tile at a time, which stays in the cache. Tiles overlap by the reach, so no seams."""
        columns = patches.patch_columns(panel.rate_hz)
        lead = panel.first % (TIMES * columns // 2)  # so that every chunk has the same blocks
        values = self.tensor(panel.values[None])
        values = functional.pad(values, (lead, 0)) if lead else values
        # A power of two changes no digit, and keeps the squares of any unit inside 32 bits.
        unit = 2.0 ** float(np.frexp(float(values.abs().max()))[1] - 10)
        spectra = patches.to_spectra(patches.padded(values / unit, columns), columns)
        power = patches.power_of(spectra)
        background = background_of(in_blocks(power))
        times, tile = power.shape[2], max(_TILE_PATCHES // power.shape[1] // REACH, 4) * REACH
        parts = []
        for first in range(0, times - 1, tile):
            low, high = max(first - REACH, 0), min(first + tile + REACH + TIMES, times)
            gain = self.layers(power[:, :, low:high], for_times(background, low, high))
            gain = _without_specks(gain)[:, :, first - low :]
            gain = gain[:, :, : tile + 1].clamp(min=least_gain)
            parts.append(_scaled(spectra[:, :, first : first + tile + 1], gain))
        rows, count = panel.values.shape
        return (torch.cat(parts, dim=2)[0, :rows, lead : lead + count] * unit).cpu().numpy()


def _without_specks(gain: Tensor) -> Tensor:
    """Noise looks like a wave in a patch or two now and then. A wave goes on along the fiber."""
    passed = gain.square().sum(dim=(-2, -1))
    around = functional.avg_pool2d(passed, (5, 3), 1, (2, 1), count_include_pad=False)
    return gain * (around / _SPECK_BINS - 1).clamp(0, 1)[..., None, None]


def _scaled(spectra: Tensor, gain: Tensor) -> Tensor:
    return patches.from_spectra(spectra * functional.pad(gain, (0, 1)))


def _amid_noise(power: Tensor, other: Tensor, seconds_beside: list[int]) -> Background:
    """Each scene's background, as if it lay between so many copies of the other noise."""
    found = []
    for own, beside, copies in zip(in_blocks(power), in_blocks(other), seconds_beside, strict=True):
        whole = background_of(torch.cat([*[beside] * copies, own, *[beside] * copies], dim=1)[None])
        middle = slice(copies * own.shape[1], (copies + 1) * own.shape[1])
        found.append((whole.power[:, :, middle], whole.known[:, middle]))
    return Background(*map(torch.cat, zip(*found, strict=True)))
