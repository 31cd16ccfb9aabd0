"""What the classical detector finds in the FORGE 2019 records, and in noise shaped like theirs.

python -m benchmarks.detection_accuracy DATA/forge2019
"""

from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import click

from benchmarks.detection_noise import QUIET_RECORDS, RATE_HZ, forge_like_noise
from microseis.detect.detection import Detection
from microseis.geometry.site import Fiber
from microseis.geometry.site_file import read_site
from microseis.pipeline import ProcessSettings, plan_chunks, process_chunk
from microseis.read import FileInfo, Record, build_record, inspect_file
from microseis.simulate.demo import START_NS
from microseis.simulate.segy import write_segy
from microseis.times import NS_PER_S

P_AFTER_START_S = 0.025
NOISE_FILE_S = 15
VARIANTS: dict[str, dict[str, Any]] = {
    "default": {},
    "stack=nth-root": {"stack": "nth-root"},
    "stack=semblance": {"stack": "semblance"},
    "stack=phase-weighted": {"stack": "phase-weighted"},
    "median_filter, fk_filter": {"median_filter": True, "fk_filter": True},
    "trigger=coincidence": {"trigger": "coincidence"},
}


def detections(record: Record, fiber: Fiber, settings: ProcessSettings) -> list[Detection]:
    chunks = plan_chunks(record, settings, fiber)
    return [d for c in chunks for d in process_chunk(record, c, fiber, settings).detections]


def delays_s(events: list[FileInfo], fiber: Fiber, settings: ProcessSettings) -> list[float]:
    """After the published P, for each record that gives exactly one event."""
    records = (build_record([info]) for info in events)
    found = ((r.segments[0].start_ns, detections(r, fiber, settings)) for r in records)
    return [
        (each[0].time_ns - start_ns) / NS_PER_S - P_AFTER_START_S
        for start_ns, each in found
        if len(each) == 1
    ]


def write_noise(forge: Path, folder: Path, index: int) -> FileInfo:
    quiet = forge / "events" / QUIET_RECORDS[index % len(QUIET_RECORDS)]
    path = folder / f"simulated_noise_{index}.sgy"
    noise = forge_like_noise(quiet, NOISE_FILE_S, seed=500 + index)
    write_segy(path, noise, START_NS + index * 60 * NS_PER_S, RATE_HZ, 1.021, 10)
    return inspect_file(path)


def as_triggered(info: FileInfo) -> FileInfo:
    """The same samples as one-second records, with a pause after each."""
    breaks = tuple((n * RATE_HZ, 2 * n * NS_PER_S) for n in range(1, NOISE_FILE_S))
    return replace(info, breaks=breaks)


@click.command(help=__doc__)
@click.argument("forge", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--noise-files", default=20, show_default=True, help="Of 15 s each.")
def main(forge: Path, noise_files: int) -> None:
    (fiber,) = read_site(forge / "site.toml").fibers
    events = [inspect_file(path) for path in sorted((forge / "events").glob("*.sgy"))]
    with TemporaryDirectory() as folder:
        noise = [write_noise(forge, Path(folder), index) for index in range(noise_files)]
        records = build_record(noise), build_record(map(as_triggered, noise))
        print(f"{len(events)} records and {noise_files * NOISE_FILE_S} s of simulated noise")
        print("Settings | One event | Median delay | False, 15 s records | False, 1 s records")
        for name, changes in VARIANTS.items():
            settings = ProcessSettings.model_validate({"detector": "sta-lta", "sta_lta": changes})
            delays = delays_s(events, fiber, settings)
            delay = f"{median(delays) * 1e3:.0f} ms" if delays else ""
            false = (len(detections(record, fiber, settings)) for record in records)
            print(name, len(delays), delay, *false, sep=" | ", flush=True)
    unsurveyed = delays_s(events, Fiber("unsurveyed"), ProcessSettings(detector="sta-lta"))
    print(f"Default, with no channel spacing: {len(unsurveyed)} give one event")


if __name__ == "__main__":
    main()
