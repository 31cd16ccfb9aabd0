"""`dasweb inspect`: what a recording holds."""

import json
from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError

from microseis.read import FileInfo, ReadHints, inspect_file
from microseis.times import format_time

# Key of the JSON: its label and unit in the text.
_LINES = {
    "format": ("Format", ""),
    "start_time": ("Start", ""),
    "end_time": ("End", ""),
    "sample_rate_hz": ("Sample rate", " Hz"),
    "channels": ("Channels", ""),
    "samples": ("Samples", ""),
    "channel_spacing_m": ("Channel spacing", " m"),
    "first_channel_m": ("First channel", " m"),
    "gauge_length_m": ("Gauge length", " m"),
    "units": ("Units", ""),
}


@click.command("inspect")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--start-time", metavar="TIME", help="First sample, ISO 8601; UTC if it has no zone.")
@click.option("--sample-rate-hz", type=float, help="Samples a second.")
@click.option("--channel-spacing-m", type=float, help="Distance between channels.")
@click.option(
    "--time-axis",
    type=click.Choice(["rows", "columns"]),
    help="For a bare array: whether each sample in time is a row or a column.",
)
@click.option("--variable", metavar="NAME", help="The array to read, if the file holds several.")
def command(file: Path, as_json: bool, **stated: Any) -> None:
    """Show a recording's format, timing and channels.

    The options supply what the file does not say, and win over what it does.
    """
    summary = _summary(inspect_file(file, _hints(stated)))
    if as_json:
        click.echo(json.dumps(summary, indent=2))
        return
    for key, (label, unit) in _LINES.items():
        click.echo(f"{label:<17}{_as_text(summary[key], unit)}")
    for warning in summary["warnings"]:
        click.echo(f"Warning: {warning}", err=True)


def _hints(stated: dict[str, Any]) -> ReadHints:
    try:
        return ReadHints(**stated)
    except ValidationError as error:
        problem = error.errors()[0]
        option = "--" + str(problem["loc"][0]).replace("_", "-")
        raise click.BadParameter(problem["msg"], param_hint=option) from error


def _summary(info: FileInfo) -> dict[str, Any]:
    instants = {"start_time": info.start_ns, "end_time": info.end_ns}
    times = {key: None if ns is None else format_time(ns) for key, ns in instants.items()}
    values = {key: times[key] if key in times else getattr(info, key) for key in _LINES}
    return values | {"warnings": list(info.warnings)}


def _as_text(value: float | str | None, unit: str) -> str:
    if value is None:
        return "unknown"
    return f"{value:.6g}{unit}" if isinstance(value, float) else f"{value}{unit}"
