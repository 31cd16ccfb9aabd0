"""Bayesian and random search over the hyperparameters of Huot et al. (2022), a trial at a time.

A trial depends only on its arguments, so any worker can run it, or run it again.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from pydantic import Field

from microseis.condition.settings import Settings
from microseis.networks import ARCHITECTURES
from microseis.networks.card import Frozen
from microseis.networks.huot.config import Activation, Downsampling, Growth, Regularization
from microseis.train.data import Data
from microseis.train.scenes import Scenes, split_scenes
from microseis.train.settings import TrainSettings
from microseis.train.streams import Stream, random_stream
from microseis.train.trainer import first_network

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

    from microseis.networks.network import Network

Sampler = Literal["bayesian", "random"]
Params = dict[str, bool | int | float | str]

SAMPLERS: tuple[Sampler, ...] = get_args(Sampler)

_REPEATS = 10  # windows cut from each training scene
_VALIDATION_WINDOWS = 8  # from each validation scene
_MAX_RANDOM_START = 10  # trials, before the Bayesian sampler has enough to go by
_WINNER_EPOCHS = 10


class SearchSettings(Settings):
    trials: int = Field(
        20,
        ge=2,
        le=500,
        title="Trials",
        description="Of each kind: Bayesian, and random for comparison. The paper ran 90.",
    )
    steps: int = Field(
        40,
        ge=_REPEATS,
        le=1000,
        multiple_of=_REPEATS,
        title="Steps in a trial",
        description="Batches that each candidate learns from, in tens.",
    )
    width_scale: float = Field(
        0.125,
        ge=0.05,
        le=1,
        title="Width scale",
        description="Multiplies the paper's numbers of filters. 1 needs a GPU.",
    )
    validation_scenes: int = Field(
        96,
        ge=2,
        le=5000,
        title="Validation scenes",
        description="Held out, and the same for every trial. Eight windows are cut from each.",
    )
    source: Literal["simulation", "stage", "both"] = Field(
        "simulation",
        title="Learn from",
        description="Simulated events, the labelled events of a stage, or half of each.",
    )
    seed: int = Field(
        0, ge=0, lt=2**31, title="Seed", description="The same seed gives the same search."
    )


class Trial(Frozen):
    sampler: Sampler
    number: int = Field(ge=0, description="Counts from 0 for each sampler.")
    params: Params = Field(description="At the paper's scale, before the width scale.")
    score: float = Field(ge=0, le=1, description="Accuracy on the validation windows.")


def run_trial(
    settings: SearchSettings, sampler: Sampler, earlier: Sequence[Trial], data: Data
) -> Trial:
    """The sampler's next trial. Those of the other sampler in `earlier` are ignored."""
    from microseis.train.steps import learn

    own = sorted((each for each in earlier if each.sampler == sampler), key=lambda t: t.number)
    trial = Trial(sampler=sampler, number=len(own), params=propose(settings, sampler, own), score=0)
    brief = train_settings_for(trial, settings).model_copy(update={"epochs": 1})
    training, validation = split_scenes(brief, data)
    network = first_network(brief, None, config_for(trial, settings))
    rate = float(trial.params["learning_rate"])
    learn(network, network.optimizer(rate), training, 0, rate)
    return trial.model_copy(update={"score": window_accuracy(network, validation)})


def propose(settings: SearchSettings, sampler: Sampler, own: Sequence[Trial]) -> Params:
    """The next candidate, from a study that is rebuilt out of the sampler's own trials."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    seed = int(
        np.random.default_rng([settings.seed, SAMPLERS.index(sampler), len(own)]).integers(2**31)
    )
    random_start = min(max(settings.trials // 4, 2), _MAX_RANDOM_START)
    chooser = (
        optuna.samplers.TPESampler(n_startup_trials=random_start, seed=seed)
        if sampler == "bayesian"
        else optuna.samplers.RandomSampler(seed)
    )
    study, space = optuna.create_study(direction="maximize", sampler=chooser), _space()
    for trial in own:
        study.add_trial(
            optuna.create_trial(params=trial.params, distributions=space, value=trial.score)
        )
    return study.ask(space).params


def train_settings_for(trial: Trial, settings: SearchSettings) -> TrainSettings:
    """Trains a trial's network for ten times as long. Give `config_for` to the trainer too."""
    batch_size = 2 ** int(trial.params["log2_batch_size"])
    return TrainSettings(
        architecture=str(trial.params["architecture"]),
        source=settings.source,
        epochs=_WINNER_EPOCHS,
        scenes_per_epoch=batch_size * settings.steps // _REPEATS,
        repeats=_REPEATS,
        validation_scenes=settings.validation_scenes,
        batch_size=batch_size,
        learning_rate=float(trial.params["learning_rate"]),
        seed=settings.seed,
    )


def config_for(trial: Trial, settings: SearchSettings) -> dict[str, Any]:
    """The `config` of `train_epoch` that builds a trial's network."""
    config: dict[str, Any] = dict(trial.params, optimizer="adam")
    for key in ("architecture", "learning_rate", "log2_batch_size"):
        del config[key]
    for key in ("filters", "last_filters"):
        config[key] = max(round(settings.width_scale * 2 ** config.pop(f"log2_{key}")), 1)
    for key in ("block_dropout", "last_dropout"):
        config[key] = config.pop(f"{key}_percent") / 100
    return config


def window_accuracy(network: "Network", scenes: Scenes) -> float:
    """The paper's measure: the share of windows that are rightly called event or noise."""
    import torch

    random = random_stream(Stream.VALIDATION, scenes.settings.seed)
    window, right, known = network.eval().windows[0], 0.0, 0.0
    for _ in range(scenes.settings.validation_scenes):
        scene = scenes.draw(random, *window)
        examples = [network.example(scene, window, random) for _ in range(_VALIDATION_WINDOWS)]
        batch = {key: np.stack([each[key] for each in examples]) for key in examples[0]}
        with torch.inference_mode():
            says_event = (network(network.tensor(batch["image"])) > 0).cpu().numpy()
        right += float(batch["is_known"] @ (says_event == batch["has_event"]))
        known += float(batch["is_known"].sum())
    return round(right / max(known, 1), 4)


def _space() -> dict[str, "BaseDistribution"]:
    """As in the paper, sizes are searched by their logarithms and dropout in whole steps."""
    from optuna.distributions import CategoricalDistribution as OneOf
    from optuna.distributions import FloatDistribution, IntDistribution

    return {
        "architecture": OneOf([name for name in ARCHITECTURES if name.startswith("huot-")]),
        "blocks": IntDistribution(2, 5),
        "log2_filters": IntDistribution(4, 6),
        "growth": OneOf(get_args(Growth)),
        "log2_last_filters": IntDistribution(5, 8),  # the paper gives no range
        "activation": OneOf(get_args(Activation)),
        "downsampling": OneOf(get_args(Downsampling)),
        "batch_norm": OneOf([False, True]),
        "block_dropout_percent": IntDistribution(0, 20, step=10),
        "last_dropout_percent": IntDistribution(0, 80, step=10),
        "regularization": OneOf(get_args(Regularization)),
        "regularization_weight": FloatDistribution(1e-5, 1e-3, log=True),
        "learning_rate": FloatDistribution(1e-5, 1e-2, log=True),
        "log2_batch_size": IntDistribution(5, 7),
    }
