"""`dasweb train-linker`: the weights that join a picker's tracks into events."""

from pathlib import Path

import click
from tqdm import tqdm

from dasweb.commands._labelled import FILE
from microseis.networks.architectures import shipped_weights


@click.command("train-linker", hidden=True)
@click.option("--picker", type=FILE, help="[default: the shipped neural model]")
@click.option("--scenes", type=click.IntRange(1), default=30_000, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.option("--out", required=True, type=FILE, help="The .safetensors file.")
def command(picker: Path | None, scenes: int, seed: int, out: Path) -> None:
    """For developers: remake the linker that ships with the product, from simulation."""
    from microseis.train.linker import train_linker

    with tqdm(total=scenes, desc="Simulating", unit="scene", disable=None) as bar:
        train_linker(picker or shipped_weights("neural"), out, scenes, seed, bar.update)
    click.echo(out)
