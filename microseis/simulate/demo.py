"""A simulated frac stage between two horizontal fibers, with a vertical fiber beside it."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from microseis.catalog.events import EventTable
from microseis.errors import InputError
from microseis.simulate.direct import add_direct_waves
from microseis.simulate.noise import FiberNoise
from microseis.simulate.rock import Rock, Vectors
from microseis.simulate.segy import write_segy
from microseis.simulate.sources import Source, corner_hz, fault_mechanism, gutenberg_richter, unit
from microseis.simulate.wavelets import Brune
from microseis.simulate.waves import Recorder
from microseis.threads import map_threads
from microseis.times import NS_PER_S, to_datetime, to_ns

START_NS = to_ns(datetime(2025, 6, 1, 12, tzinfo=UTC))
ROCK = Rock(vp_m_s=4800, vs_m_s=2800, quality=100)
_STRESS_DROP_PA = 2e4
_GAUGE_LENGTH_M = 10.0
_NOISE_NM_M_S, _SLOW_NM_M_S = 20.0, 4.0
_PERFORATION_M = np.array([0.0, 0.0, 2400.0])
# Each fiber's middle and direction. The treated well runs east, so the fracture grows north-south.
_FIBERS = {
    "H1": ((0, 260, 2380), (1, 0, 0)),
    "H2": ((40, -280, 2440), (1, 0, 0)),
    "V1": ((230, 60, 2200), (0, 0, 1)),
}
_FIBER_WITH_GAP = "H2"
_MAGNITUDES, _B_VALUE = (-1.5, 0.0), 1.1
_RINGING_S = 1.0  # an event has passed every channel by then


@dataclass(frozen=True)
class DemoStage:
    site_file: Path
    files: tuple[Path, ...]
    sources: EventTable  # the truth: origin time, place and moment magnitude


@dataclass(frozen=True)
class _Sampling:
    channels: int
    spacing_m: float
    rate_hz: int
    seed: int
    duration_s: int


def write_demo_stage(
    folder: Path,
    seed: int = 0,
    *,
    duration_s: int = 180,
    file_s: int = 15,
    channels: int = 200,
    spacing_m: float = 4.0,
    rate_hz: int = 1000,
    events: int | None = None,
) -> DemoStage:
    """Writes a site and its recordings. By default there is an event for every three seconds."""
    if duration_s < 3 or channels < 2 or not 0 < file_s * rate_hz < 2**15 or 10**6 % rate_hz:
        raise InputError(
            "a simulated stage needs 3 s and 2 channels or more, at most 32,767 samples a file, "
            "and a sample interval of whole microseconds"
        )
    folder.mkdir(parents=True, exist_ok=True)
    sampling = _Sampling(channels, spacing_m, rate_hz, seed, duration_s)
    count = duration_s // 3 if events is None else events
    sources = _sources(np.random.default_rng(seed), count, duration_s)
    spans = [(name, span) for name in _FIBERS for span in _file_spans(name, duration_s, file_s)]
    files = map_threads(lambda job: _write_file(folder, *job, sampling, sources), spans, at_most=4)
    return DemoStage(_write_site(folder, sampling), tuple(files), _table(sources))


def _sources(random: np.random.Generator, count: int, duration_s: float) -> list[Source]:
    """Their rate follows the pumps: a ramp, a plateau, and a decay after shut-in."""
    progress = np.linspace(0, 1, 500)
    total = np.cumsum(np.interp(progress, [0, 0.3, 0.75, 0.85, 1], [0.05, 1, 1, 0.3, 0.1]))
    # One draw from each equal share of the total, so that a small stage still shows the shape.
    moments = np.interp(
        (np.arange(count) + random.random(count)) / count, total / total[-1], progress
    )
    return [_source(random, moment, 0.5 + moment * (duration_s - 1.5)) for moment in moments]


def _source(random: np.random.Generator, progress: float, time_s: float) -> Source:
    half_size_m = np.array([15, 190, 60]) * np.sqrt(0.05 + 0.95 * progress)
    direction = random.normal(size=3)
    inside = direction / np.linalg.norm(direction) * random.random() ** (1 / 3)
    normal = unit(np.array([1.0, 0, 0]) + random.normal(0, 0.35, 3))
    slip = unit(np.cross(normal, random.normal(size=3)))
    magnitude = float(gutenberg_richter(random, 1, *_MAGNITUDES, _B_VALUE)[0])
    wavelet = Brune(corner_hz(magnitude, ROCK, _STRESS_DROP_PA))
    position_m = _PERFORATION_M + half_size_m * inside
    return Source(time_s, position_m, magnitude, fault_mechanism(ROCK, normal, slip), wavelet)


def _table(sources: list[Source]) -> EventTable:
    east_m, north_m, depth_m = np.reshape([source.position_m for source in sources], (-1, 3)).T
    return EventTable.of(
        [START_NS + round(source.time_s * NS_PER_S) for source in sources],
        east_m=east_m,
        north_m=north_m,
        depth_m=depth_m,
        magnitude=[source.magnitude for source in sources],
    )


def _file_spans(name: str, duration_s: int, file_s: int) -> list[tuple[int, float]]:
    """Start and length in seconds. One fiber's middle file stops early, which leaves a gap."""
    starts = range(0, duration_s, file_s)
    cut = starts[(len(starts) - 1) // 2] if name == _FIBER_WITH_GAP and len(starts) > 1 else None
    return [(s, 0.8 * file_s if s == cut else min(file_s, duration_s - s)) for s in starts]


def _positions_m(name: str, sampling: _Sampling) -> Vectors:
    middle, direction = _FIBERS[name]
    along_m = (np.arange(sampling.channels) - (sampling.channels - 1) / 2) * sampling.spacing_m
    return np.array(middle) + np.outer(along_m, direction)


def _write_file(
    folder: Path, name: str, span: tuple[int, float], sampling: _Sampling, sources: list[Source]
) -> Path:
    (start_s, length_s), rate_hz = span, sampling.rate_hz
    seed = sampling.seed * len(_FIBERS) + list(_FIBERS).index(name)
    noise = FiberNoise(sampling.channels, rate_hz, sampling.spacing_m, _GAUGE_LENGTH_M, seed)
    samples = _NOISE_NM_M_S * noise.samples(start_s * rate_hz, round(length_s * rate_hz))
    recorder = Recorder(_positions_m(name, sampling), _GAUGE_LENGTH_M, rate_hz)
    for source in sources:
        if start_s - _RINGING_S < source.time_s < start_s + length_s:
            add_direct_waves(samples, start_s, recorder, ROCK, source)
    samples += _slow_strain(
        recorder, (start_s + np.arange(samples.shape[1]) / rate_hz) / sampling.duration_s
    )
    start_ns = START_NS + start_s * NS_PER_S
    path = folder / f"simulated_{name}_UTC{to_datetime(start_ns):%y%m%d%H%M%S}.sgy"
    write_segy(path, samples, start_ns, rate_hz, sampling.spacing_m, _GAUGE_LENGTH_M)
    return path


def _slow_strain(recorder: Recorder, progress: np.ndarray) -> np.ndarray:
    """A sketch, not mechanics: fiber across the fracture stretches, and shrinks at shut-in."""
    east_m, _, depth_m = (recorder.positions_m - _PERFORATION_M).T
    across = (np.hypot(east_m, depth_m / 3) / 45) ** 2
    shape = (1 - across) * np.exp(-across / 2) * recorder.tangent[:, 0] ** 2
    opening = np.interp(progress, [0.15, 0.45, 0.75, 0.8, 1], [0, 1, 0.6, -0.7, -0.1])
    return np.outer(_SLOW_NM_M_S * shape, opening).astype(np.float32)


def _write_site(folder: Path, sampling: _Sampling) -> Path:
    velocity = f"depth_m,vp_m_s,vs_m_s\n0,{ROCK.vp_m_s:g},{ROCK.vs_m_s:g}\n"
    (folder / "velocity.csv").write_text(velocity)
    text = 'name = "Demo pad (simulated)"\nsimulated = true\nvelocity = "velocity.csv"\n'
    for name in _FIBERS:
        np.savetxt(
            folder / f"channels_{name}.csv",
            np.column_stack([np.arange(sampling.channels), _positions_m(name, sampling)]),
            fmt="%d,%.2f,%.2f,%.2f",
            header="channel,east_m,north_m,depth_m",
            comments="",
        )
        text += (
            f'\n[[fibers]]\nname = "{name}"\nfiles = "simulated_{name}_*.sgy"\n'
            f'channels = "channels_{name}.csv"\ngauge_length_m = {_GAUGE_LENGTH_M}\n'
            'units = "nm/m/s"\n'
        )
    path = folder / "site.toml"
    path.write_text(text)
    return path
