"""`dasweb evaluate`: how well a model does on simulation, or on labelled recordings."""

from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from dasweb.commands._labelled import data_options, read_data
from dasweb.commands._settings import changed_settings
from microseis.networks import shipped_models
from microseis.train import EvaluateSettings, Evaluation, evaluate


@click.command("evaluate")
@data_options
@click.option("--model", default="neural", show_default=True, help="A file, or a detector's name.")
@click.option("--set", "changes", metavar="KEY=VALUE", multiple=True, help="Such as scenes=1000.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with the threshold curve.")
def command(model: str, changes: tuple[str, ...], as_json: bool, **sources: Any) -> None:
    """Evaluate a model. With no PATH it is judged on simulated scenes."""
    implied = ["source=stage"] if sources["paths"] else []
    settings = changed_settings(EvaluateSettings, [*implied, *changes])
    path, data = shipped_models().get(model, Path(model)), read_data(**sources)
    with tqdm(total=100, desc="Evaluating", unit="%", leave=False, disable=None) as bar:
        result = evaluate(path, settings, data, lambda done: bar.update(int(100 * done) - bar.n))
    click.echo(result.model_dump_json(indent=2) if as_json else _as_text(result))


def _as_text(result: Evaluation) -> str:
    counts = (
        f"{result.events} events, {result.noise_s:g} s of noise, threshold {result.threshold:g}"
    )
    figures = (f"{name:<24}{value:g}" for name, value in result.metrics().items())
    return "\n".join([result.data, counts, *figures])
