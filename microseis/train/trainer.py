"""Training as short calls that any process can make, repeat or take over."""

from collections.abc import Mapping
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from microseis.errors import InputError
from microseis.networks import ARCHITECTURES, checksum, load_model, read_card
from microseis.networks.card import parse
from microseis.threads import thread_count
from microseis.train.checkpoints import (
    Checkpoint,
    EpochResult,
    load_checkpoint,
    optimizer_tensors,
    restore_optimizer,
    save_checkpoint,
)
from microseis.train.data import Data
from microseis.train.locating import (
    PlaneScenes,
    as_simulated,
    check_locating,
    moved_to_site,
    plane_of,
)
from microseis.train.mixtures import Mixtures
from microseis.train.scenes import Scenes, describe, split_scenes
from microseis.train.settings import TrainSettings

if TYPE_CHECKING:
    from microseis.networks.network import Network

_FINE_TUNING_SHARE = 0.1  # of the architecture's learning rate


def check_training(settings: TrainSettings, data: Data, parent: Path | None = None) -> None:
    """Raises the `InputError` that the first epoch would, at once and without torch."""
    check_locating(settings, data)
    split_scenes(settings, data)
    if parent is not None and (kind := read_card(parent).architecture) != settings.architecture:
        raise InputError(f"the parent's architecture is {kind}, not {settings.architecture}")


def train_epoch(
    folder: Path,
    epoch: int,
    settings: TrainSettings,
    data: Data,
    parent: Path | None = None,
    config: Mapping[str, Any] | None = None,
) -> EpochResult:
    """Epochs count from 0. One that is done, or comes after the stop, returns what was recorded.

    `config` sizes a network that has no parent.
    """
    from microseis.train.steps import learn, validation_loss

    check_training(settings, data, parent)
    network = moved_to_site(first_network(settings, parent, config), data)
    recipe = _recipe(settings, data, parent, network)
    last = load_checkpoint(folder)
    history = last.history if last else []
    if last and last.recipe != recipe:
        raise InputError(f"{folder.name}: it holds a training with other settings or data")
    if history and (epoch < len(history) or history[-1].stop):
        return history[min(epoch, len(history) - 1)]
    if epoch != len(history):
        raise InputError(f"{folder.name}: epoch {epoch} cannot come before epoch {len(history)}")

    rate = settings.learning_rate or network.learning_rate * (_FINE_TUNING_SHARE if parent else 1)
    optimizer = network.optimizer(rate)
    if last:
        network.load_state_dict(last.weights)
        restore_optimizer(optimizer, last.optimizer)
    training, validation = (scenes_for(network, each) for each in split_scenes(settings, data))
    losses = learn(network, optimizer, training, epoch, rate), validation_loss(network, validation)
    if not all(map(isfinite, losses)):
        raise InputError(f"training diverged in epoch {epoch}; lower the learning rate of {rate:g}")

    since_best = epoch - int(np.argmin([*(r.validation_loss for r in history), losses[1]]))
    result = EpochResult(*losses, epoch + 1 >= settings.epochs or since_best >= settings.patience)
    weights = network.state_dict()
    best = last.best if last and since_best else weights
    state = optimizer_tensors(optimizer)
    save_checkpoint(folder, Checkpoint(recipe, [*history, result], weights, best, state))
    return result


def first_network(
    settings: TrainSettings, parent: Path | None, config: Mapping[str, Any] | None
) -> "Network":
    import torch

    torch.set_num_threads(thread_count())
    if parent is not None:
        if config:
            raise InputError("a model keeps the size of its parent, so it takes no config")
        return load_model(parent).network
    kind = ARCHITECTURES[settings.architecture].network
    torch.manual_seed(settings.seed)
    return kind(parse(kind.Config, config or {}, "the config")).placed()


def scenes_for(network: "Network", scenes: Scenes) -> Scenes:
    """A locator draws from its own plane, and a denoiser from signal and noise kept apart."""
    from microseis.networks.network import Denoiser

    if isinstance(network, Denoiser):
        return Mixtures(scenes.settings, scenes.at_site, scenes.period, network.is_self_supervised)
    plane = plane_of(network)
    return PlaneScenes(scenes.settings, None, scenes.period, plane) if plane else scenes


def _recipe(
    settings: TrainSettings, data: Data, parent: Path | None, network: "Network"
) -> dict[str, Any]:
    return {
        "settings": settings.model_dump(mode="json"),
        "config": network.config.model_dump(mode="json"),
        "training_data": describe(settings, as_simulated(network, data)),
        "parent_checksum": checksum(parent) if parent else None,
        "commands": list(read_card(parent).commands) if parent else [],
    }
