"""How the masked-trace U-Net learns from noisy samples alone, and how it covers a whole panel."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from microseis.condition.fir import Floats
from microseis.condition.mending import mended
from microseis.networks.card import Sampling
from microseis.networks.masked_trace.config import MaskedTraceConfig
from microseis.networks.masked_trace.layers import Layers
from microseis.networks.muon import Muon
from microseis.networks.network import Denoiser, Example, Window
from microseis.networks.panels import Panel, Scene

SAMPLES = 1024  # a second at the default working rate, as the thesis's 2,048 are at its own
_BATCH_TRACES = 176


class MaskedTrace(Denoiser):
    Config = MaskedTraceConfig
    sampling = Sampling(rate_hz=(1, 1e5), spacing_m=(0.01, 1000))
    windows = (Window(96, SAMPLES),)
    learning_rate = 5e-4
    is_self_supervised = True

    def __init__(self, config: MaskedTraceConfig) -> None:
        super().__init__(config)
        self.layers = Layers(config.activation)

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        traces, values = self.config.traces, mended(scene.panel.values)
        limit = np.percentile(np.abs(values[:, ::3]), self.config.clip_percentile)
        first = random.integers(max(len(values) - traces, 0) + 1)
        patch = values[first : first + traces, : window.columns]
        if self.config.clip_percentile < 100:
            patch = np.where(np.abs(patch) > limit, np.float32(0), patch)
        short = (0, traces - len(patch)), (0, window.columns - patch.shape[1])
        step = random.choice([-1, 1]) if self.config.time_flips else 1
        return {
            "patch": np.pad(patch, short, "symmetric")[:, ::step],
            "blanked": random.choice(traces, self.config.masks, replace=False),
        }

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        """The RMS error on the blanked traces, in the scaled units."""
        patches = batch["patch"].repeat_interleave(self.config.masks, dim=0)
        blanked = batch["blanked"].flatten()
        predicted, unit = self._predict(patches, blanked)
        error = (predicted - patches[torch.arange(len(patches)), blanked]) / unit
        return (error.square().mean(dim=1) + 1e-12).sqrt().mean()

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        kind = Muon if self.config.optimizer == "muon" else torch.optim.Adam
        return kind(self.parameters(), learning_rate)

    def clean(self, panel: Panel, least_gain: float) -> Floats:
        """Windows overlap by half and fade into each other, on a grid that all chunks share."""
        rows, count = panel.values.shape
        hop, traces = SAMPLES // 2, self.config.traces
        lead = hop + panel.first % hop
        margins = (0, max(traces - rows, 0)), (lead, hop + -(lead + count) % hop)
        values = self.tensor(np.pad(panel.values, margins, "symmetric"))
        row = torch.arange(rows, device=values.device)
        top = (row - traces // 2).clamp(0, len(values) - traces)
        fade = torch.hann_window(SAMPLES, device=values.device)
        total = torch.zeros_like(values)
        for first in range(0, values.shape[1] - hop, hop):
            patches = values[:, first : first + SAMPLES].unfold(0, traces, 1).transpose(1, 2)
            for some in row.split(max(_BATCH_TRACES // traces, 1)):
                predicted, _ = self._predict(patches[top[some]], some - top[some])
                total[some, first : first + SAMPLES] += fade * predicted
        cleaned = total[:rows, lead : lead + count].cpu().numpy()
        return cleaned + np.float32(least_gain) * (panel.values - cleaned)

    def _predict(self, patches: Tensor, blanked: Tensor) -> tuple[Tensor, Tensor]:
        """The blanked trace of each patch, in the patch's units, and the size of a scaled unit.

        One scale serves a whole patch, and the blanked trace has no part in it. So the scaling can
        be undone exactly, and keeps amplitudes from trace to trace.
        """
        is_shown = ~functional.one_hot(blanked, patches.shape[1]).bool()
        zero, unit = _scale(patches[is_shown].view(len(patches), -1), self.config.scaling)
        scaled = (patches - zero[:, None]) / unit[:, None]
        # Centred, or a blank would be the largest of all swings under min-max scaling.
        middle = -zero / unit
        shown = (scaled - middle[:, None]) * is_shown[..., None]
        predicted = self.layers(shown)[torch.arange(len(patches)), blanked] + middle
        return predicted * unit + zero, unit


def _scale(shown: Tensor, scaling: str) -> tuple[Tensor, Tensor]:
    """What becomes 0, and what becomes a step of 1. Max-abs keeps the sign, unlike the thesis's."""
    low, high = shown.aminmax(dim=1, keepdim=True)
    peak = torch.maximum(-low, high).clamp(min=1e-30)
    if scaling == "standard":
        spread = (shown / peak).std(dim=1, keepdim=True) * peak
        return shown.mean(dim=1, keepdim=True), spread.clamp(min=1e-30)
    return (low, (high - low).clamp(min=1e-30)) if scaling == "min-max" else (0 * peak, peak)
