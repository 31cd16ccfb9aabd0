"""Simulated noise of any length, shaped by a real record that holds little else."""

from pathlib import Path

import numpy as np
from scipy import fft, ndimage

from microseis.condition.fir import Floats
from microseis.read import inspect_file, read_samples

QUIET_RECORDS = ("FORGE_78-32_UTC190425062329.sgy", "FORGE_78-32_UTC190427210818.sgy")
RATE_HZ = 2000


def forge_like_noise(record: Path, seconds: int, seed: int) -> Floats:
    """The record's down-going f-k spectrum with random phases, since its event travels up.

    Its channel gains, the spectrum of its common mode and its bursts are put back.
    """
    random = np.random.default_rng(seed)
    real = np.array(read_samples(inspect_file(record)), np.float32)
    common = np.median(real, axis=0)
    real -= common
    gain = np.median(np.abs(real), axis=1, keepdims=True)
    calm = np.clip(real / gain, -6, 6)
    bursts = real - calm * gain

    amplitude = np.abs(fft.rfft2(calm, norm="ortho"))
    wavenumber = fft.fftfreq(len(real), 1 / len(real)).astype(int)
    down_going = amplitude[-np.abs(wavenumber)]
    smooth = np.sqrt(ndimage.uniform_filter(down_going**2, 3))
    noise = gain * _with_spectrum(smooth, seconds, random)
    noise += _with_spectrum(np.abs(fft.rfft(common, norm="ortho"))[None], seconds, random)
    for second in np.split(noise, seconds, axis=1):
        second += np.roll(bursts, random.integers(bursts.shape), axis=(0, 1))
    return noise


def _with_spectrum(amplitude: Floats, seconds: int, random: np.random.Generator) -> Floats:
    white = random.standard_normal((len(amplitude), seconds * RATE_HZ), np.float32)
    spectrum = fft.rfft2(white)
    nearest = np.rint(np.arange(spectrum.shape[1]) / seconds).astype(int)
    return fft.irfft2(spectrum * amplitude[:, nearest], white.shape)
