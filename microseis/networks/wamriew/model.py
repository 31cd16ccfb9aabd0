"""How Wamriew's networks learn, and how their answers become events with a place."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
import torch
from scipy.special import expit
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss

from microseis.condition.fir import Floats
from microseis.detect.detection import Place
from microseis.networks.card import Sampling
from microseis.networks.muon import Muon
from microseis.networks.network import Example, Finder, Window
from microseis.networks.panels import Finding, Panel, Scene, Truth
from microseis.networks.sliding import aligned_starts, in_batches, peaks
from microseis.networks.wamriew.config import PUBLISHED_WIDTH, WamriewConfig
from microseis.networks.wamriew.images import ONSET, RATE_HZ, Strip, scene_rows
from microseis.networks.wamriew.layers import Body, inception_resnet, resnet_50

_HIDDEN = 256
_SCENE_WINDOWS = 1.5
_HOPS = 5  # in a window, so that every first arrival falls within `ONSET` of one
_LOOKS = np.linspace(0.07, 0.29, 8)  # onsets of the windows whose places are averaged
_UNSURE = 0.1  # a window that misses `ONSET` by less than this share may say either
_AIMED_SHARE = 0.8
_WEIGHTS = (2.0, 2.0, 0.3)  # of offset, depth and onset, against detection


class Locator(Finder):
    """Gives four numbers: the logit of "an event starts here", then offset, depth and onset.

    The last three run from -1 to 1 over their ranges. Offset goes by its logarithm, because it is
    judged in percent.
    """

    Config = WamriewConfig
    sampling = Sampling(rate_hz=(400, 1000), spacing_m=(0.1, 12))
    learning_rate = 4e-3
    build: ClassVar[Callable[[WamriewConfig], Body]]

    def __init__(self, config: WamriewConfig) -> None:
        super().__init__(config)
        body, hidden = type(self).build(config), _HIDDEN * config.width // PUBLISHED_WIDTH
        self.layers = nn.Sequential(
            *body.layers,
            nn.AdaptiveAvgPool2d(1),
            nn.Flatten(),
            nn.Dropout(config.dropout),
            nn.Linear(body.features, hidden),
            nn.Linear(hidden, 4),
        )
        columns = round(_SCENE_WINDOWS * config.window_s * RATE_HZ)
        self.windows = (Window(scene_rows(config.geometry), columns),)
        self._ranges = np.array([np.log(config.offsets_m), config.depths_m, ONSET]).T

    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        """Most windows are aimed at the event. The rest show noise, coda and parts of events."""
        strip, event = Strip(scene.panel, self.config), next(iter(scene.events), None)
        if event and random.random() < _AIMED_SHARE:
            column = round(event.first - random.uniform(*ONSET) * strip.length)
        else:
            spare = scene.panel.values.shape[1] - strip.length
            column = round(random.uniform(-0.45 * strip.length, spare + 0.45 * strip.length))
        onset = (event.first - column) / strip.length if event else np.inf
        miss = max(ONSET[0] - onset, onset - ONSET[1]) - 1 / strip.length
        has_event = event is not None and event.is_visible and miss <= 0
        return {
            "image": strip.image(column),
            "has_event": np.array(has_event, np.float32),
            "is_known": np.array(has_event or miss > _UNSURE, np.float32),
            "target": self._encoded(event, onset)
            if event and has_event
            else np.zeros(3, np.float32),
        }

    def forward(self, images: Tensor) -> Tensor:
        return self.layers(images[:, None])

    def loss(self, batch: dict[str, Tensor]) -> Tensor:
        answers, has_event = self(batch["image"]), batch["has_event"]
        detection = binary_cross_entropy_with_logits(answers[:, 0], has_event, batch["is_known"])
        errors = smooth_l1_loss(answers[:, 1:], batch["target"], reduction="none", beta=0.01)
        return detection + has_event @ errors @ errors.new_tensor(_WEIGHTS) / len(errors)

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        kind = Muon if self.config.optimizer == "muon" else torch.optim.Adam
        return kind(self.parameters(), learning_rate)

    def answers(self, images: Floats) -> Floats:
        return self(self.tensor(images)).cpu().numpy()

    def find(self, panel: Panel) -> list[Finding]:
        strip, columns = Strip(panel, self.config), panel.values.shape[1]
        hop = strip.length // _HOPS
        starts = aligned_starts(panel.first, -hop, columns - strip.length // 2, hop)
        if not starts:
            return []
        answers = in_batches(self.answers, strip.image, starts)
        findings = []
        for peak in peaks(answers[:, 0], _HOPS - 1):
            rough = starts[peak] + self._decoded(answers[peak])[2] * strip.length
            findings.append(self._look(strip, self._look(strip, rough).first))
        return _distinct(findings, ONSET[1] * strip.length)

    def _look(self, strip: Strip, near: float) -> Finding:
        """Aims several windows at a first arrival. All must see it, and their places average."""
        starts = np.floor(near - _LOOKS * strip.length).astype(int)
        answers = in_batches(self.answers, strip.image, starts.tolist())
        log_offset, depth_m, onset = self._decoded(answers).T
        place = Place(round(float(np.exp(log_offset.mean())), 1), round(float(depth_m.mean()), 1))
        first = float(np.mean(starts + onset * strip.length))
        last = first + (1 - ONSET[1]) * strip.length
        return Finding(first, last, float(expit(answers[:, 0].min())), place=place)

    def _encoded(self, event: Truth, onset: float) -> Floats:
        assert event.source_m is not None
        values = np.array([np.log(np.hypot(*event.source_m[:2])), event.source_m[2], onset])
        low, high = self._ranges
        return (2 * (values - low) / (high - low) - 1).astype(np.float32)

    def _decoded(self, answers: Floats) -> np.ndarray:
        """Never outside what it was trained on, where it has no knowledge."""
        low, high = self._ranges
        return low + (answers[..., 1:].clip(-1, 1) + 1) / 2 * (high - low)


class ResNet50(Locator):
    build = resnet_50


class InceptionResNet(Locator):
    build = inception_resnet


def _distinct(findings: list[Finding], apart: float) -> list[Finding]:
    """Two candidates can home in on one event. The likelier stays, or else the earlier."""
    ranked = sorted(findings, key=lambda finding: -finding.confidence)
    firsts = np.array([finding.first for finding in ranked])
    return [
        each for n, each in enumerate(ranked) if not (abs(firsts[:n] - each.first) < apart).any()
    ]
