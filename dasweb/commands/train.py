"""`dasweb train`: a model file, from simulation, from labelled recordings, or from both."""

import shlex
import shutil
from pathlib import Path
from typing import Any

import click

from dasweb.commands._labelled import FILE, data_options, read_data
from dasweb.commands._settings import changed_settings
from microseis.networks import ARCHITECTURES, DENOISING, read_card
from microseis.train import TrainSettings, finish_training, train_epoch


@click.command("train")
@data_options
@click.option(
    "--architecture",
    type=click.Choice(list(ARCHITECTURES)),
    help="[default: the parent's, or neural]",
)
@click.option("--parent", type=FILE, help="Start from this model, and not from scratch.")
@click.option("--set", "changes", metavar="KEY=VALUE", multiple=True, help="Such as epochs=20.")
@click.option("--config", metavar="KEY=VALUE", multiple=True, help="The size, such as width=24.")
@click.option("--name", help="For the card. [default: the name of the file]")
@click.option("--notes", default="", help="For the card.")
@click.option("--out", required=True, type=FILE, help="The model's .safetensors file.")
def command(
    architecture: str | None,
    parent: Path | None,
    changes: tuple[str, ...],
    config: tuple[str, ...],
    name: str | None,
    notes: str,
    out: Path,
    **sources: Any,
) -> None:
    """Train a detector or a denoiser. With no PATH it learns from simulation alone.

    Checkpoints are kept beside the output until it is written, so the same command resumes.
    """
    architecture = architecture or (read_card(parent).architecture if parent else None)
    implied = [f"architecture={architecture}"] if architecture else []
    if sources["paths"] and architecture in DENOISING:
        implied += ["source=both", "noise=stage"]
    elif sources["paths"]:
        implied.append("source=both" if sources["events"] or sources["picks"] else "noise=stage")
    settings = changed_settings(TrainSettings, [*implied, *changes])
    size = {key.strip(): value for key, _, value in (pair.partition("=") for pair in config)}
    data, folder = read_data(**sources), out.with_name(f"{out.name}.checkpoints")
    folder.mkdir(parents=True, exist_ok=True)
    for epoch in range(settings.epochs):
        result = train_epoch(folder, epoch, settings, data, parent, size)
        losses = f"loss {result.train_loss:.4f}, validation {result.validation_loss:.4f}"
        click.echo(f"Epoch {epoch + 1} of {settings.epochs}: {losses}", err=True)
        if result.stop:
            break
    finish_training(folder, data, name or out.stem, notes, _as_typed()).replace(out)
    shutil.rmtree(folder)
    card = read_card(out)
    click.echo(out if card.task == "denoise" else f"{out}, with a threshold of {card.threshold:g}")


def _as_typed() -> str:
    """This command, with files by their names alone: a card travels, and folders are private."""
    context, words = click.get_current_context(), ["dasweb", "train"]
    for parameter in context.command.params:
        given = context.params[str(parameter.name)]
        is_default = (
            context.get_parameter_source(str(parameter.name)) is click.core.ParameterSource.DEFAULT
        )
        if is_default or parameter.name == "notes":
            continue
        for value in given if isinstance(given, tuple) else [given]:
            words += parameter.opts[:1] if isinstance(parameter, click.Option) else []
            words.append(value.resolve().name if isinstance(value, Path) else str(value))
    return shlex.join(words)
