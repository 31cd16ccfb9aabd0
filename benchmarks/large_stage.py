"""A simulated stage at the size of a field job: 15 s SEG-Y files at 2 kHz, an event every 3 s."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from microseis.read import ReadHints, Record, build_record, inspect_file
from microseis.simulate.demo import ROCK, START_NS
from microseis.simulate.direct import add_direct_waves
from microseis.simulate.noise import FiberNoise
from microseis.simulate.segy import write_segy
from microseis.simulate.sources import Source, fault_mechanism, unit
from microseis.simulate.wavelets import Brune
from microseis.simulate.waves import Recorder
from microseis.times import NS_PER_S, to_datetime

RATE_HZ, FILE_S, EVENTS_A_FILE = 2000, 15, 5


def positions_m(channels: int) -> np.ndarray:
    return np.outer(np.arange(channels), [1.0, 0, 0]) + np.array([0, 0, 2400])


def write_file(folder: Path, index: int, channels: int = 1000, like: int | None = None) -> Path:
    """Big-endian float32, as interrogators write it. A file `like` another has its samples."""
    path = folder / f"simulated_{index:04}.sgy"
    samples = _samples(index if like is None else like, channels)
    write_segy(
        path, samples, START_NS + index * FILE_S * NS_PER_S, RATE_HZ, 1.0, 10, as_integers=False
    )
    return path


@lru_cache(maxsize=1)
def _samples(seed: int, channels: int) -> np.ndarray:
    random, count = np.random.default_rng(seed), FILE_S * RATE_HZ
    samples = 20 * FiberNoise(channels, RATE_HZ, 1.0).samples(seed * count, count)
    recorder = Recorder(positions_m(channels), 10, RATE_HZ)
    for time_s in 3 * np.arange(EVENTS_A_FILE) + random.uniform(0.5, 1.5, EVENTS_A_FILE):
        normal = unit(random.normal(size=3))
        mechanism = fault_mechanism(ROCK, normal, unit(np.cross(normal, random.normal(size=3))))
        place_m = random.normal([channels / 2, 300, 2400], 60)
        source = Source(time_s, place_m, random.uniform(-1.2, -0.6), mechanism, Brune(100))
        add_direct_waves(samples, 0, recorder, ROCK, source)
    return samples


def write_site(folder: Path, channels: int = 1000) -> Path:
    rows = np.column_stack([np.arange(channels), positions_m(channels)])
    header = "channel,east_m,north_m,depth_m"
    np.savetxt(folder / "channels.csv", rows, "%d", ",", header=header, comments="")
    (folder / "velocity.csv").write_text(f"depth_m,vp_m_s,vs_m_s\n0,{ROCK.vp_m_s},{ROCK.vs_m_s}\n")
    (folder / "site.toml").write_text(
        'name = "Large (simulated)"\nsimulated = true\nvelocity = "velocity.csv"\n'
        '[[fibers]]\nname = "H"\nchannels = "channels.csv"\nunits = "nm/m/s"\n'
    )
    return folder / "site.toml"


def record_of(paths: Sequence[Path], count: int | None = None) -> Record:
    """Of `count` files, which goes round `paths` if there are too few."""
    starts = (START_NS + n * FILE_S * NS_PER_S for n in range(count or len(paths)))
    return build_record(
        inspect_file(paths[n % len(paths)], ReadHints(start_time=to_datetime(start_ns)))
        for n, start_ns in enumerate(starts)
    )
