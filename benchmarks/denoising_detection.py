"""How many more buried events STA/LTA finds after denoising, at the same rate of false alarms.

Each side gets the lowest threshold at which noise alone sets it off no more than `--alarms` times.

python -m benchmarks.denoising_detection DATA/forge2019
"""

from pathlib import Path

import click
import numpy as np

from benchmarks.buried_events import (
    AMPLITUDES,
    NOISE_S,
    STARTS_S,
    buried,
    events_hit,
    half_recall,
    noises,
    times_s,
    working_copy,
)
from microseis.condition import WorkingCopy
from microseis.condition.settings import Settings
from microseis.denoise import FilterSettings, denoised_copy
from microseis.detect.detectors import DETECTORS
from microseis.pipeline import ProcessSettings

STA_LTA = DETECTORS["sta-lta"]
SCALES = 2 ** np.arange(-1.5, 6, 0.25)  # of the default threshold


def both(copy: WorkingCopy) -> dict[str, WorkingCopy]:
    return {"Raw": copy, "Denoised": denoised_copy(copy, "spectral", FilterSettings())}


def scaled(scale: float) -> Settings:
    usual = ProcessSettings().sta_lta
    # Both limits must give way to lower the threshold, and one is enough to raise it.
    changes = {"min_rise": scale * usual.min_rise, "min_sigmas": min(scale, 1) * usual.min_sigmas}
    return usual.model_copy(update=changes)


def lowest_scale(copies: list[WorkingCopy], alarms: int) -> float:
    low, high = 0, len(SCALES) - 1
    while low < high:
        middle = (low + high) // 2
        is_quiet = sum(len(times_s(STA_LTA, c, scaled(SCALES[middle]))) for c in copies) <= alarms
        low, high = (low, middle) if is_quiet else (middle + 1, high)
    return SCALES[low]


@click.command(help=__doc__)
@click.argument("forge", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--event-files", default=3, show_default=True, help="Of 15 s and four events each.")
@click.option("--noise-files", default=40, show_default=True, help="Of 15 s each.")
@click.option("--alarms", default=1, show_default=True)
def main(forge: Path, event_files: int, noise_files: int, alarms: int) -> None:
    quiet = [both(working_copy(noise)) for noise in noises(forge, noise_files, first_seed=2000)]
    scales = {name: lowest_scale([each[name] for each in quiet], alarms) for name in quiet[0]}
    hits = {name: np.zeros(len(AMPLITUDES)) for name in scales}
    reported = dict.fromkeys(scales, 0)
    for step, noisy in buried(forge, event_files):
        for name, copy in both(noisy).items():
            found_s = times_s(STA_LTA, copy, scaled(scales[name]))
            hits[name][step] += events_hit(found_s)
            reported[name] += len(found_s)
    print(f"At most {alarms} false alarms in {noise_files * NOISE_S} s")
    print("Input | Times the default threshold | Found | Repeated or false | Half recall at")
    for name, found in hits.items():
        half = half_recall(found / (event_files * len(STARTS_S)))
        figures = f"{scales[name]:.2f}", found.sum(), reported[name] - found.sum(), f"{half:.3f}"
        print(name, *figures, sep=" | ")
    print(f"Gain: {hits['Denoised'].sum() / hits['Raw'].sum() - 1:.0%}")


if __name__ == "__main__":
    main()
