"""Training an epoch a chunk, evaluation, and search a trial a chunk. All use the gpu queue."""

from dataclasses import asdict
from typing import Any, TypeVar

from django.db import transaction

from apps.accounts.models import User
from apps.jobs import log
from apps.jobs.kinds import GPU_QUEUE, JobKind, Payload, Step, Work, register
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job
from apps.registry import versions
from apps.training.data import data_of, freeze_data
from apps.training.models import Evaluation, Search, Study, Training
from microseis import train
from microseis.errors import InputError
from microseis.networks import DETECTING
from microseis.train import search

Started = TypeVar("Started", bound=Study)


@transaction.atomic
def _start(study: Started, kind: JobKind, title: str, user: User, chunks: int) -> Started:
    uses_stage = study.settings["source"] != "simulation" or study.settings.get("noise") == "stage"
    if uses_stage and study.catalog is None:
        raise InputError("To use a stage's recordings, choose a catalog of that stage.")
    study.job = start_job(kind, study.site, title, user, chunks_expected=chunks)
    study.save()
    return study


def _prepare(job: Job, _: Payload) -> None:
    freeze_data(getattr(job, job.kind))  # each kind is named after its study


def start_training(user: User, settings: dict[str, Any], **values: Any) -> Training:
    """A parent decides the architecture."""
    training = Training(**values)
    versions.require_usable(training.parent, training.site)
    inherited = {"architecture": training.parent.architecture} if training.parent else {}
    full = train.TrainSettings.model_validate(settings | inherited)
    training.settings = full.model_dump(mode="json")
    return _start(training, TRAINING, f"Train {training.name}", user, full.epochs + 2)


def _next_epoch(job: Job) -> list[Work]:
    history = Training.objects.get(job=job).history
    is_over = history and history[-1]["stop"]
    return (
        [] if is_over else [Work(f"Epoch {len(history) + 1}", {"epoch": len(history)}, GPU_QUEUE)]
    )


def _train_epoch(job: Job, payload: Payload) -> None:
    training, epoch = job.training, payload["epoch"]
    settings = train.TrainSettings.model_validate(training.settings)
    parent = training.parent.path if training.parent else None
    result = train.train_epoch(
        training.folder, epoch, settings, data_of(training), parent, training.config
    )
    training.history = [*training.history[:epoch], asdict(result)]
    training.save(update_fields=["history"])
    log.info(job, f"Epoch {epoch + 1}: validation loss {result.validation_loss:.4g}.")
    if result.stop and epoch + 1 < settings.epochs:
        log.info(job, f"Stopped early, after {settings.patience} epochs without gain.")


def _register_model(job: Job, _: Payload) -> None:
    training = job.training
    path = train.finish_training(training.folder, data_of(training), training.name)
    training.model = versions.register(path, training.site.project, job.created_by)
    training.save(update_fields=["model"])
    log.info(job, f"Registered {training.model}, from the epoch with the lowest validation loss.")


def start_evaluation(user: User, settings: dict[str, Any], **values: Any) -> Evaluation:
    full = train.EvaluateSettings.model_validate(settings).model_dump(mode="json")
    evaluation = Evaluation(settings=full, **values)
    versions.require_usable(evaluation.model, evaluation.site, DETECTING)
    return _start(evaluation, EVALUATION, f"Evaluate {evaluation.model}", user, 2)


def _evaluate(job: Job, _: Payload) -> None:
    evaluation = job.evaluation
    settings = train.EvaluateSettings.model_validate(evaluation.settings)
    result = train.evaluate(evaluation.model.path, settings, data_of(evaluation))
    evaluation.result = result.model_dump(mode="json")
    evaluation.save(update_fields=["result"])


def start_search(user: User, settings: dict[str, Any], **values: Any) -> Search:
    full = search.SearchSettings.model_validate(settings)
    study = Search(settings=full.model_dump(mode="json"), **values)
    chunks = full.trials * len(search.SAMPLERS) + 1
    return _start(study, SEARCH, "Search for a classifier", user, chunks)


def trials_of(study: Search) -> list[search.Trial]:
    return [search.Trial(**row) for row in study.trials.values(*search.Trial.model_fields)]


def _next_trials(job: Job) -> list[Work]:
    number = job.search.trials.count() // len(search.SAMPLERS)
    if number >= job.search.settings["trials"]:
        return []
    return [Work(f"Trial {number + 1}, {s}", {"sampler": s}, GPU_QUEUE) for s in search.SAMPLERS]


def _run_trial(job: Job, payload: Payload) -> None:
    study = job.search
    settings = search.SearchSettings.model_validate(study.settings)
    trial = search.run_trial(settings, payload["sampler"], trials_of(study), data_of(study))
    study.trials.create(**trial.model_dump())


def train_winner(study: Search, name: str, user: User) -> Training:
    best = max(trials_of(study), key=lambda trial: trial.score, default=None)
    if best is None:
        raise InputError("No trial of this search has finished yet.")
    settings = search.SearchSettings.model_validate(study.settings)
    same_data = {
        n: getattr(study, n) for n in ("site", "catalog", "clock_offset_s", "site_geometry")
    }
    chosen = search.train_settings_for(best, settings).model_dump()
    return start_training(
        user, chosen, name=name, config=search.config_for(best, settings), **same_data
    )


_PREPARE = Step("prepare", _prepare)
TRAINING = register(
    "training",
    _PREPARE,
    Step("epoch", _train_epoch, _next_epoch, repeats=True),
    Step("register", _register_model, queue=GPU_QUEUE),
)
EVALUATION = register("evaluation", _PREPARE, Step("evaluate", _evaluate, queue=GPU_QUEUE))
SEARCH = register("search", _PREPARE, Step("trial", _run_trial, _next_trials, repeats=True))
