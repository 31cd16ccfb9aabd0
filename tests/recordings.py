"""Small simulated recordings with arrivals at known times."""

import numpy as np

from microseis.times import NS_PER_S
from tests.science.read.writers import START_NS, write_segy

RATE_HZ = 1000
CHANNELS = 96


def samples(seconds, arrivals_s=(), seed=0):
    """White noise, with a strong P and S crossing the fiber at each of the given times."""
    data = np.random.default_rng(seed).standard_normal((CHANNELS, round(seconds * RATE_HZ)))
    time_s = np.arange(data.shape[1]) / RATE_HZ
    distance_m = np.hypot(400, 4.0 * np.arange(CHANNELS))[:, None]
    for arrival_s in arrivals_s:
        for speed_m_s, size in ((4500, 12), (2600, 20)):
            after_s = np.maximum(time_s - arrival_s - distance_m / speed_m_s + 400 / 4500, 0)
            data += size * np.sin(2 * np.pi * 60 * after_s) * np.exp(-after_s / 0.012)
    return data.astype(np.float32)


def write_recording(path, start_s=0, seconds=4, arrivals_s=(), seed=0):
    """`start_s` counts from START_NS, and the arrivals from the file's start."""
    path.parent.mkdir(parents=True, exist_ok=True)
    data = samples(seconds, arrivals_s, seed)
    start_ns = START_NS + round(start_s * NS_PER_S)
    return write_segy(path, data, start_ns, RATE_HZ, text=["SIMULATED", "Channel spacing: 4.0 m"])
