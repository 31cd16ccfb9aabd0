"""How near each denoiser comes to a real event that was buried in noise, with no rescaling.

The truth is a strong FORGE 2019 record from 10 to 150 Hz, below the surface noise, and de-spiked.
By default it is f-k filtered too, which favours the baseline: that then removes nothing true.
The noise is simulated, and shaped like the weakest records.

python -m benchmarks.denoising_quality DATA/forge2019
"""

from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

import click
import numpy as np
from scipy import fft, ndimage

from benchmarks.buried_events import HINTS, STRONG
from benchmarks.detection_noise import QUIET_RECORDS, RATE_HZ, forge_like_noise
from microseis.condition.fir import Floats
from microseis.denoise import DenoiseSettings, Denoising, Method
from microseis.denoise.filters import fan_mask
from microseis.geometry.site import Fiber
from microseis.read import build_record, inspect_file, read_samples

BAND_HZ = (5, 10, 150, 200)
DEEP = slice(120, None)  # channels; above them the pumps shake the well
BASELINE = "de-spiking and f-k"


def in_band(samples: Floats) -> Floats:
    count = samples.shape[1]
    mirrored = np.c_[samples, samples[:, ::-1]]
    passed = np.interp(fft.rfftfreq(2 * count, 1 / RATE_HZ), BAND_HZ, (0, 1, 1, 0))
    return fft.irfft(fft.rfft(mirrored) * passed.astype(np.float32))[:, :count]


def despiked(samples: Floats) -> Floats:
    """Without common mode, and with each burst interpolated from the channels beside it."""
    samples = samples - samples.mean(axis=1, keepdims=True)
    samples -= np.median(samples, axis=0)
    is_burst = np.zeros(samples.shape, bool)
    for change in (np.diff(samples, prepend=0), np.diff(in_band(samples), axis=0, prepend=0)):
        rough = ndimage.uniform_filter1d(change**2, 64)[:, ::16]
        usual = ndimage.median_filter(ndimage.maximum_filter1d(rough, 5), (41, 1))
        is_rough = ndimage.maximum_filter1d(rough > 4 * usual, 3)
        is_burst |= is_rough.repeat(16, axis=1)[:, : samples.shape[1]]
    channels = np.arange(len(samples))
    for column, is_bad in zip(samples.T, is_burst.T, strict=True):
        column[is_bad] = np.interp(channels[is_bad], channels[~is_bad], column[~is_bad])
    return samples


def fk_filtered(samples: Floats) -> Floats:
    shape = 2 * len(samples), 2 * samples.shape[1]
    per_m, hz = fft.fftfreq(shape[0], HINTS.channel_spacing_m), fft.rfftfreq(shape[1], 1 / RATE_HZ)
    passed = fan_mask(per_m, hz, DenoiseSettings().min_velocity_m_s).astype(np.float32)
    return fft.irfft2(fft.rfft2(samples, shape) * passed)[: len(samples), : samples.shape[1]]


def denoised(samples: Floats, method: Method, model: Path | None = None) -> Floats:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.npy"
        np.save(path, samples)
        (segment,) = build_record([inspect_file(path, HINTS)]).segments
        denoising = Denoising(segment, Fiber("78-32"), DenoiseSettings(method=method), model)
        return np.hstack(list(denoising.slabs(range(segment.samples))))


def true_event(forge: Path, stamp: str, is_filtered: bool = True) -> Floats:
    record = read_samples(inspect_file(forge / "events" / f"FORGE_78-32_UTC{stamp}.sgy"))
    samples = despiked(np.array(record, np.float32))
    return in_band(fk_filtered(samples) if is_filtered else samples)[DEEP]


def errors_db(
    truth: Floats, noise: Floats, snr: float, methods: tuple[Method, ...], model: Path | None = None
) -> dict[str, float]:
    """Over the event's second, which is the middle of the noise, and against the event's power.

    The SNR is of RMS amplitudes in the band, with the noise's spikes and common mode not counted.
    """
    first = (noise.shape[1] - truth.shape[1]) // 2
    during, signal = np.s_[:, first : first + truth.shape[1]], np.zeros_like(noise)
    signal[during] = truth
    signal *= np.float32(snr * in_band(despiked(noise)).std() / in_band(signal)[during].std())
    results = {BASELINE: fk_filtered(despiked(noise + signal))}
    results |= {method: denoised(noise + signal, method, model) for method in methods}
    power = in_band(signal)[during].var()
    return {
        n: 10 * np.log10(in_band(out - signal)[during].var() / power) for n, out in results.items()
    }


@click.command(help=__doc__)
@click.argument("forge", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--method", "methods", multiple=True, type=click.Choice(get_args(Method)))
@click.option("--model", type=click.Path(exists=True, path_type=Path), help="Of that method.")
@click.option("--seconds", default=5, show_default=True, help="Of each record. 1 is all event.")
@click.option("--events", default=len(STRONG), show_default=True)
@click.option("--filtered/--unfiltered", default=True, help="Whether the truth is f-k filtered.")
def main(
    forge: Path,
    methods: tuple[Method, ...],
    model: Path | None,
    seconds: int,
    events: int,
    filtered: bool,
) -> None:
    found = defaultdict(list)
    for index, stamp in enumerate(STRONG[:events]):
        truth = true_event(forge, stamp, filtered)
        quiet = forge / "events" / QUIET_RECORDS[index % 2]
        noise = forge_like_noise(quiet, seconds, 3000 + index)[DEEP]
        for snr in (0.5, 2):
            for name, error in errors_db(
                truth, noise, snr, methods or get_args(Method), model
            ).items():
                found[snr, name].append(error)
    print("SNR | Method | Mean error (dB) | Below the baseline: mean | Least | Each")
    for (snr, name), errors in found.items():
        gain = np.subtract(found[snr, BASELINE], errors)
        figures = (f"{value:.1f}" for value in (np.mean(errors), gain.mean(), gain.min()))
        print(snr, name, *figures, gain.astype(float).round(1), sep=" | ")


if __name__ == "__main__":
    main()
