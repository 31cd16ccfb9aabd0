"""Simulated records whose clean signal is known."""

import numpy as np

from microseis.denoise import DenoiseSettings, Denoising
from microseis.simulate.noise import FiberNoise
from tests.science.pipeline.recordings import FIBER, add_event, record_of

RATE_HZ, SPACING_M, CHANNELS = 2000, 2.0, 192


def event(seconds, first_arrival_s, peak):
    signal = np.zeros((CHANNELS, round(seconds * RATE_HZ)), np.float32)
    add_event(signal, first_arrival_s, peak, RATE_HZ, SPACING_M)
    return signal


def noise(seconds, seed=0):
    return FiberNoise(CHANNELS, RATE_HZ, SPACING_M, seed=seed).samples(0, round(seconds * RATE_HZ))


def denoising(folder, values, cuts=(), model=None, **settings):
    (segment,) = record_of(folder, values, RATE_HZ, SPACING_M, cuts).segments
    return Denoising(segment, FIBER, DenoiseSettings(**settings), model)


def denoised(folder, values, span=None, **options):
    slabs = denoising(folder, values, **options).slabs(span or range(values.shape[1]))
    return np.hstack(list(slabs))


def error_db(result, truth):
    return 10 * np.log10(np.mean((result - truth) ** 2) / np.mean(truth**2) + 1e-30)
