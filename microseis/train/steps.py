"""The loops of one epoch. Every random draw follows from the seed and the epoch's number."""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from microseis.networks.network import Network, Window
from microseis.networks.panels import Scene
from microseis.train.layouts import Random
from microseis.train.scenes import Scenes
from microseis.train.streams import Stream, random_stream

_SCENES_IN_MEMORY = 512
_MAX_GRADIENT_NORM = 5.0


class Batch(NamedTuple):
    window: Window
    scenes: list[Scene]


def learn(
    network: Network, optimizer: torch.optim.Optimizer, scenes: Scenes, epoch: int, rate: float
) -> float:
    """Trains for an epoch, and returns the mean loss."""
    settings = scenes.settings
    random = random_stream(Stream.TRAINING, settings.seed, epoch)
    torch.manual_seed(int(random.integers(2**31)))
    steps = settings.repeats * ceil(settings.scenes_per_epoch / settings.batch_size)
    network.train()
    losses = []
    for step, batch in enumerate(_reused_batches(network, scenes, random), epoch * steps):
        for group in optimizer.param_groups:
            group["lr"] = rate * network.rate_share(step, settings.epochs * steps)
        optimizer.zero_grad()
        loss = network.loss(_tensors(network, batch, random))
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), _MAX_GRADIENT_NORM)
        optimizer.step()
        losses.append(loss.item())
    return float(np.mean(losses))


@torch.no_grad()
def validation_loss(network: Network, scenes: Scenes) -> float:
    """On the same scenes after every epoch."""
    random = random_stream(Stream.VALIDATION, scenes.settings.seed)
    network.eval()
    batches = _batches(network, scenes, random, scenes.settings.validation_scenes)
    return float(np.mean([network.loss(_tensors(network, b, random)).item() for b in batches]))


def _reused_batches(network: Network, scenes: Scenes, random: Random) -> Iterator[Batch]:
    settings = scenes.settings
    at_once = _SCENES_IN_MEMORY // settings.batch_size * settings.batch_size
    for first in range(0, settings.scenes_per_epoch, at_once):
        count = min(at_once, settings.scenes_per_epoch - first)
        batches = list(_batches(network, scenes, random, count))
        for _ in range(settings.repeats):
            yield from (batches[index] for index in random.permutation(len(batches)))


def _batches(network: Network, scenes: Scenes, random: Random, count: int) -> Iterator[Batch]:
    size = scenes.settings.batch_size
    for _ in range(ceil(count / size)):
        window = network.windows[random.integers(len(network.windows))]
        yield Batch(window, [scenes.draw(random, *window) for _ in range(size)])


def _tensors(network: Network, batch: Batch, random: Random) -> dict[str, Tensor]:
    examples = [network.example(scene, batch.window, random) for scene in batch.scenes]
    return {key: network.tensor(np.stack([each[key] for each in examples])) for key in examples[0]}
