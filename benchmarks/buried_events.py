"""How faint a real event can be before each detector misses it, and what each finds in noise.

Strong FORGE 2019 records are scaled down and added to simulated noise shaped like the weakest.

python -m benchmarks.buried_events DATA/forge2019
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
from scipy.signal.windows import tukey

from benchmarks.detection_noise import QUIET_RECORDS, RATE_HZ, forge_like_noise
from microseis.condition import ConditioningSettings, WorkingCopy, condition
from microseis.condition.fir import Floats
from microseis.condition.settings import Settings
from microseis.detect.detectors import DETECTORS, Detector, network_detector
from microseis.geometry.site import Fiber
from microseis.pipeline import ProcessSettings
from microseis.read import ReadHints, build_record, inspect_file, read_samples
from microseis.times import NS_PER_S, to_datetime

STRONG = (
    "190423150606",
    "190426063009",
    "190426070735",
    "190426104925",
    "190502024445",
    "190502145905",
)
AMPLITUDES = 0.03 * 2 ** (np.arange(13) / 2)  # an event's RMS over its second, over the noise's
NOISE_S, STARTS_S = 15, (1.5, 4.9, 8.3, 11.7)
HINTS = ReadHints(
    start_time=to_datetime(1_700_000_000 * NS_PER_S),
    sample_rate_hz=RATE_HZ,
    channel_spacing_m=1.021,
    time_axis="columns",
)


def working_copy(samples: Floats, normalize: bool = True) -> WorkingCopy:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.npy"
        np.save(path, samples)
        (segment,) = build_record([inspect_file(path, HINTS)]).segments
        return condition(segment, Fiber("78-32"), ConditioningSettings(normalize=normalize))


def level(samples: Floats) -> float:
    """The RMS of a typical row of the working copy, in the recording's units."""
    return float(np.nanmedian(np.nanstd(working_copy(samples, normalize=False).values, axis=1)))


def unit_event(forge: Path, stamp: str) -> Floats:
    samples = np.array(read_samples(inspect_file(forge / "events" / f"FORGE_78-32_UTC{stamp}.sgy")))
    samples -= samples.mean(axis=1, keepdims=True)
    return samples * (tukey(samples.shape[1], 0.02) / level(samples)).astype(np.float32)


def noises(forge: Path, count: int, first_seed: int) -> Iterator[Floats]:
    for seed in range(first_seed, first_seed + count):
        yield forge_like_noise(forge / "events" / QUIET_RECORDS[seed % 2], NOISE_S, seed)


def buried(forge: Path, files: int, first_seed: int = 1000) -> Iterator[tuple[int, WorkingCopy]]:
    """Each record of four events, at each step of the amplitudes."""
    events = [unit_event(forge, stamp) for stamp in STRONG]
    for index, noise in enumerate(noises(forge, files, first_seed)):
        signal = np.zeros_like(noise)
        for slot, start_s in enumerate(STARTS_S, index * len(STARTS_S)):
            signal[:, round(start_s * RATE_HZ) :][:, :RATE_HZ] = events[slot % len(events)]
        signal *= level(noise)
        for step, amplitude in enumerate(AMPLITUDES.tolist()):
            yield step, working_copy(noise + amplitude * signal)


def events_hit(found_s: np.ndarray) -> int:
    after_s = found_s[:, None] - STARTS_S
    return int(((after_s > -0.1) & (after_s < 1.1)).any(axis=0).sum())


def times_s(detector: Detector, copy: WorkingCopy, settings: Settings | None = None) -> np.ndarray:
    settings = settings or getattr(ProcessSettings(), detector.settings_group)
    found = detector.detect(copy, settings, range(copy.values.shape[1]))
    return np.array([(each.time_ns - copy.time_ns(0)) / NS_PER_S for each in found])


def half_recall(recall: np.ndarray) -> float:
    """Interpolated in the logarithm of the amplitude, or NaN if it is never reached."""
    rising = np.maximum.accumulate(recall) + 1e-9 * np.arange(len(recall))
    return float(np.exp(np.interp(0.5, rising, np.log(AMPLITUDES), right=np.nan)))


@click.command(help=__doc__)
@click.argument("forge", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--detector",
    "names",
    multiple=True,
    type=click.Choice(list(DETECTORS)),
    default=("neural", "semblance", "sta-lta"),
    show_default=True,
)
@click.option("--model", type=click.Path(exists=True, path_type=Path), help="Also try this file.")
@click.option("--event-files", default=3, show_default=True, help="Of 15 s and four events each.")
@click.option("--noise-files", default=80, show_default=True, help="Of 15 s each.")
def main(
    forge: Path, names: tuple[str, ...], model: Path | None, event_files: int, noise_files: int
) -> None:
    detectors = {name: DETECTORS[name] for name in names}
    detectors |= {model.name: network_detector(model)} if model else {}
    hits: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(AMPLITUDES)))
    reported: Counter[str] = Counter()
    for step, copy in buried(forge, event_files):
        for name, detector in detectors.items():
            found_s = times_s(detector, copy)
            hits[name][step] += events_hit(found_s)
            reported[name] += len(found_s)
    alarms: Counter[str] = Counter()
    for copy in map(working_copy, noises(forge, noise_files, first_seed=2000)):
        alarms.update({name: len(times_s(detector, copy)) for name, detector in detectors.items()})

    print("Amplitudes:", *AMPLITUDES.round(3))
    print(f"Detector | Half recall at | False | Alarms in {noise_files * NOISE_S} s | Found")
    for name, found in hits.items():
        half = half_recall(found / (event_files * len(STARTS_S)))
        false = f"{reported[name] - found.sum():.0f} of {reported[name]}"
        print(name, f"{half:.3f}", false, alarms[name], found.astype(int), sep=" | ")


if __name__ == "__main__":
    main()
