"""`dasweb denoise`: a denoised copy of a recording, with no server."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

import click
from tqdm import tqdm

from dasweb.commands._hints import hint_options, parse_hints
from dasweb.commands._records import read_records, warn
from dasweb.commands._settings import changed_settings
from microseis.condition.fir import Floats
from microseis.denoise import DenoiseSettings, Denoising, Method
from microseis.denoise.snr import snr_at, summed_up
from microseis.errors import InputError
from microseis.export.recording import Excerpt, write_recording
from microseis.geometry.site import Fiber
from microseis.geometry.site_file import read_site
from microseis.networks import DENOISING, checksum, read_card
from microseis.networks.architectures import shipped_weights
from microseis.read import ReadHints, Record, build_record, inspect_file
from microseis.threads import keep_freed_memory
from microseis.times import format_time, to_ns

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("denoise")
@click.argument("file", type=_FILE)
@click.option("--site", type=_FILE, help="Gives the channel spacing and the channels to ignore.")
@click.option("--method", type=click.Choice(get_args(Method)), help="[default: spectral]")
@click.option("--model", type=_FILE, help="A denoiser from `dasweb train`.")
@click.option("--out", required=True, type=_FILE, help="The .h5 file to write.")
@click.option("--set", "changes", metavar="KEY=VALUE", multiple=True, help="Such as high_hz=250.")
@click.option(
    "--event",
    "onsets",
    metavar="TIME",
    multiple=True,
    type=datetime.fromisoformat,
    help="Report the SNR gain at this first arrival. May be repeated.",
)
@hint_options
def command(
    file: Path,
    site: Path | None,
    method: str | None,
    model: Path | None,
    out: Path,
    changes: tuple[str, ...],
    onsets: tuple[datetime, ...],
    **stated: Any,
) -> None:
    """Write a denoised copy of FILE, on its grid and in its units. DASCore opens the copy."""
    if model and not method and (architecture := read_card(model).architecture) in DENOISING:
        method = architecture
    settings = changed_settings(
        DenoiseSettings, [*changes, *([f"method={method}"] if method else [])]
    )
    if out.exists() and file.exists() and out.samefile(file):
        raise InputError(
            f"{out}: that is the original, which is never changed; choose another --out"
        )
    fiber, record = _read(file, site, parse_hints(stated))
    work = [Denoising(segment, fiber, settings, model) for segment in record.segments]
    for each in work:
        each.check()
    weights = model or (shipped_weights(settings.method) if settings.method in DENOISING else None)
    provenance = {
        "derived": "denoised",
        "sources": [{"name": file.name, "sha256": checksum(file)}],
        "settings": settings.model_dump(mode="json"),
        "model_sha256": weights and checksum(weights),
    }
    keep_freed_memory()
    out.parent.mkdir(parents=True, exist_ok=True)
    warnings: set[str] = set()
    total = sum(segment.samples for segment in record.segments)
    with tqdm(total=total, desc="Denoising", unit="sample", unit_scale=True, disable=None) as bar:
        write_recording(out, (_whole(each, bar, warnings) for each in work), fiber, provenance)
    for warning in sorted(warnings):
        warn(f"Warning: {file.name}: {warning}")
    click.echo(out)
    _report_snr(record, out, [to_ns(onset) for onset in onsets])


def _read(file: Path, site: Path | None, hints: ReadHints) -> tuple[Fiber, Record]:
    """A site's only fiber is taken for the file's, whatever the file is called."""
    fibers = read_site(site).fibers if site else ()
    fibers = (replace(fibers[0], files="*"),) if len(fibers) == 1 else fibers
    return next(iter(read_records((file,), fibers, hints).items()))


def _whole(denoising: Denoising, bar: "tqdm[Any]", warnings: set[str]) -> Excerpt:
    span = range(denoising.segment.samples)

    def slabs() -> Iterator[Floats]:
        for slab in denoising.slabs(span, warnings):
            yield slab
            bar.update(slab.shape[1])

    return Excerpt(denoising.segment, span, slabs())


def _report_snr(original: Record, out: Path, onsets_ns: list[int]) -> None:
    records, pairs = (original, build_record([inspect_file(out)])) if onsets_ns else (), []
    for time_ns in onsets_ns:
        before, after = (snr_at(record, time_ns) for record in records)
        if before and after:
            pairs.append((before, after))
        else:
            warn(f"Warning: too little was recorded around {format_time(time_ns)} for an SNR")
    for paper, snr in summed_up(pairs).items():
        change = f"{snr['before']:g} before, {snr['after']:g} after, {snr['gain_db']:+g} dB"
        click.echo(f"SNR as {paper.capitalize()} defines it: {change}")
