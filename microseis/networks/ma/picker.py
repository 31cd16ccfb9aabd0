"""A 1-D U-Net that tags every sample of a trace as P, S or noise."""

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field
from torch import Tensor
from torch.nn.functional import cross_entropy

from microseis.condition.fir import Floats
from microseis.networks.augment import cropped
from microseis.networks.card import Frozen
from microseis.networks.ma.arrivals import LABEL_SIGMA, events_of
from microseis.networks.ma.trace_unet import CLASSES, TraceUNet
from microseis.networks.ma.traces import normalized, varied
from microseis.networks.muon import Muon
from microseis.networks.network import Example, Finder, Window
from microseis.networks.panels import Finding, Panel, Scene
from microseis.networks.sightings import random_first_column
from microseis.networks.sliding import aligned_starts, cut
from microseis.networks.tiles import SAMPLING

_TRACES_IN_EXAMPLE, _TRACES_IN_SCENE = 4, 32  # neighbours are alike, so few are worth taking
_SCENE_LENGTH = 1.5  # in traces, so that each use of a scene is another crop
_MARGIN = 25  # columns around an event that has no picks
_VALUES_AT_ONCE = 100_000


class PickerConfig(Frozen):
    width: int = Field(8, ge=2, le=64, description="Filters in the first stage.")
    max_filters: int = Field(32, ge=2, le=512, description="Doubling ends here.")
    samples: int = Field(751, ge=256, le=3001, description="In a trace.")


# The paper's text gives the trace, the stages and the kernel. The filter counts are ours.
PUBLISHED_PICKER = PickerConfig(width=16, max_filters=256, samples=3001)


class Picker(Finder):
    Config = PickerConfig
    sampling = SAMPLING
    learning_rate = 3e-3

    def __init__(self, config: PickerConfig) -> None:
        super().__init__(config)
        self.windows = (Window(_TRACES_IN_SCENE, round(_SCENE_LENGTH * config.samples)),)
        self.layers = TraceUNet(config.width, config.max_filters)

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        samples, count = self.config.samples, len(scene.panel.values)
        scene = cropped(scene, 0, random_first_column(scene, samples, random))
        rows = random.integers(count, size=_TRACES_IN_EXAMPLE)
        traces = cut(scene.panel.values[rows], 0, 0, len(rows), samples)
        target, is_known = labels(scene, rows, samples)
        return {
            "traces": normalized(varied(traces, random), scene.panel.rate_hz),
            "target": target,
            "is_known": is_known & (traces != 0),
        }

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        """The mean over traces of the sum over samples."""
        traces, target, is_known = (
            batch[key].flatten(0, 1) for key in ("traces", "target", "is_known")
        )
        return (
            (cross_entropy(self.layers(traces), target, reduction="none") * is_known).sum(1).mean()
        )

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        return Muon(self.parameters(), learning_rate)

    def find(self, panel: Panel) -> list[Finding]:
        return events_of(self.probabilities(panel), panel)

    def probabilities(self, panel: Panel) -> Floats:
        """Of P and of S, by row and column. Overlapping windows fade into each other."""
        (rows, columns), samples = panel.values.shape, self.config.samples
        hop = 2 * samples // 3
        fade = np.bartlett(samples + 2)[1:-1].astype(np.float32)
        total, weight = np.zeros((2, rows, columns), np.float32), np.zeros(columns, np.float32)
        for first in aligned_starts(panel.first, 0, max(columns - samples + hop, hop), hop):
            traces = cut(panel.values, 0, first, rows, samples)
            inside = slice(max(columns - first, 0))
            faded = self._tag(normalized(traces, panel.rate_hz)) * (traces != 0) * fade
            total[..., first : first + samples] += faded[..., inside]
            weight[first : first + samples] += fade[inside]
        return np.divide(total, weight, out=total, where=weight > 0)

    def _tag(self, traces: Floats) -> Floats:
        batches = self.tensor(traces).split(_VALUES_AT_ONCE // traces.shape[1])
        probability = torch.cat([self.layers(batch).softmax(dim=1)[:, :2] for batch in batches])
        return probability.transpose(0, 1).cpu().numpy()


def labels(scene: Scene, rows: NDArray[np.int64], samples: int) -> tuple[Floats, NDArray[np.bool_]]:
    """Each class's share by row, class and sample, and where the scene's picks decide them."""
    column = np.arange(samples, dtype=np.float32)
    target = np.zeros((len(rows), len(CLASSES), samples), np.float32)
    is_open = np.zeros((len(rows), samples), bool)
    for truth in scene.events:
        picked = np.zeros(len(rows), int)
        for phase, onset, clarity in truth.curves:
            sigmas = np.abs(column - np.nan_to_num(onset[rows, None], nan=1e6)) / LABEL_SIGMA
            bell = np.exp(-np.square(sigmas.clip(max=6)) / 2)
            target[:, CLASSES.index(phase)] += clarity[rows, None] * bell
            picked += ~np.isnan(onset[rows])
        is_open[picked < 2] |= (column >= truth.first - _MARGIN) & (column <= truth.last + _MARGIN)
    onsets = target.sum(axis=1)
    target /= np.maximum(onsets, 1)[:, None]
    target[:, -1] = np.maximum(1 - onsets, 0)
    return target, ~is_open | (onsets > 0.02)
