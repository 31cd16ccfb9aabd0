"""Turns a training's best weights into a model: chooses its threshold and writes its card."""

from pathlib import Path

from microseis.errors import InputError
from microseis.networks import ARCHITECTURES, DENOISING, Model, ModelCard, save_model
from microseis.networks.card import parse
from microseis.train.checkpoints import Checkpoint, load_checkpoint
from microseis.train.data import Data
from microseis.train.evaluation import Progress, describe_simulation, tally_simulation, tally_stage
from microseis.train.locating import LOCATING_SNR, as_simulated, locates
from microseis.train.mixtures import noise_removed_db
from microseis.train.recorded import split_stage
from microseis.train.scores import THRESHOLDS, Evaluation, Rates, Tally
from microseis.train.settings import EvaluateSettings, TrainSettings
from microseis.train.streams import Stream, random_stream

_NEUTRAL = 0.5
_DENOISED_SCENES = 40
_SNR = {"min_snr": 0.7, "max_snr": 7}  # down to where a threshold decides what is found
_MIN_PRECISION, _MAX_FALSE_ALARMS_PER_HOUR = 0.98, 6.0


def finish_training(
    folder: Path,
    data: Data,
    name: str,
    notes: str = "",
    command: str | None = None,
    progress: Progress = float,
) -> Path:
    """Writes `model.safetensors` in the folder. It may follow any epoch, and be repeated."""
    checkpoint = load_checkpoint(folder)
    if checkpoint is None:
        raise InputError(f"{folder.name}: no epoch of training has finished in it")
    settings = TrainSettings.model_validate(checkpoint.recipe["settings"])
    model = _best_model(checkpoint, settings, name, notes, command)
    metrics, threshold = {"epochs": float(len(checkpoint.history))}, _NEUTRAL
    if settings.architecture in DENOISING:
        scenes = min(settings.threshold_scenes, _DENOISED_SCENES)
        random = random_stream(Stream.THRESHOLD, settings.seed)
        metrics["noise_removed_db"] = noise_removed_db(model, random, scenes)
        judged = f"Metrics: {scenes} simulated scenes of a second."
    else:
        held_out = _validate(model, settings, data, progress)
        metrics, threshold = held_out.metrics() | metrics, held_out.threshold
        judged = f"Threshold and metrics: {held_out.data}"
    learned = f"{model.card.training_data} {judged}"
    changes = {"threshold": threshold, "metrics": metrics, "training_data": learned}
    path = folder / "model.safetensors"
    save_model(path, model.card.model_copy(update=changes), model.network)
    return path


def choose_threshold(tally: Tally) -> float:
    """The lowest that is rarely wrong, or else the best balance. A little data never lowers it."""
    curve = [tally.rates(threshold) for threshold in THRESHOLDS if threshold >= _NEUTRAL]
    return next(filter(_is_rarely_wrong, curve), max(curve, key=_balance)).threshold


def _is_rarely_wrong(rates: Rates) -> bool:
    is_quiet = (rates.false_alarms_per_hour or 0) <= _MAX_FALSE_ALARMS_PER_HOUR
    return is_quiet and (rates.precision or 0) >= _MIN_PRECISION and (rates.recall or 0) >= 0.5


def _balance(rates: Rates) -> float:
    """The F-score in which a false event costs four times as much as a missed one."""
    return 5 / (4 / rates.precision + 1 / rates.recall) if rates.precision and rates.recall else 0


def _best_model(
    checkpoint: Checkpoint, settings: TrainSettings, name: str, notes: str, command: str | None
) -> Model:
    recipe, architecture = checkpoint.recipe, ARCHITECTURES[settings.architecture]
    kind = architecture.network
    network = kind(kind.Config.model_validate(recipe["config"]))
    network.load_state_dict(checkpoint.best)
    card = {key: recipe[key] for key in ("config", "training_data", "parent_checksum")} | {
        "name": name,
        "task": architecture.task,
        "architecture": settings.architecture,
        "sampling": kind.sampling,
        "threshold": _NEUTRAL,
        "commands": recipe["commands"] + ([command] if command else []),
        "notes": notes,
    }
    return Model(parse(ModelCard, card, "the model's card"), network.placed())


def _validate(model: Model, settings: TrainSettings, data: Data, progress: Progress) -> Evaluation:
    if data.stage and settings.source != "simulation":
        _, period = split_stage(data.stage, data.conditioning, settings.validation_share)
        tally = tally_stage(model, period, progress)
        return tally.evaluation(choose_threshold(tally), "the part held out.", by_scene=False)
    snr = dict(zip(_SNR, LOCATING_SNR, strict=True)) if locates(settings.architecture) else _SNR
    scenes = EvaluateSettings.model_validate(
        snr | {"scenes": settings.threshold_scenes, "seed": settings.seed}
    )
    tally = tally_simulation(model, scenes, data, Stream.THRESHOLD, progress)
    description = describe_simulation(scenes, as_simulated(model.network, data))
    return tally.evaluation(choose_threshold(tally), description, by_scene=True)
