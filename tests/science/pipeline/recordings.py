"""Small simulated recordings, for the tests of every processing step."""

from pathlib import Path
from tempfile import mkdtemp

import numpy as np

from microseis.geometry.site import Fiber
from microseis.pipeline import ProcessSettings, plan_chunks, process_chunk
from microseis.read import ReadHints, build_record, inspect_file
from microseis.simulate.direct import add_direct_waves
from microseis.simulate.rock import Rock
from microseis.simulate.sources import Source, fault_mechanism
from microseis.simulate.waves import Recorder
from microseis.times import to_datetime

START_NS = 1_700_000_000_000_000_000
FIBER = Fiber("test")
VP_M_S, VS_M_S = 4800.0, 2800.0
SOURCE_M = np.array([60.0, 250.0, 40.0])


class DampedSine:
    """A cycle at 71 Hz that rings on weakly."""

    def spectrum(self, frequency_hz):
        s, turn = 2j * np.pi * frequency_hz / 71.3, 2 * np.pi
        parts = ((8, s + 3), (0.15, s + 0.9))
        return sum(size * damped / (damped**2 + turn**2) ** 2 for size, damped in parts)


def at(seconds):
    return START_NS + round(seconds * 1e9)


def white(channels, samples, seed=0):
    return np.random.default_rng(seed).standard_normal((channels, samples), np.float32)


def save(folder, values, rate_hz=1000, spacing_m=4.0, start_s=0.0, by_time=False):
    path = Path(mkdtemp(dir=folder)) / f"from_{start_s:g}_s.npy"
    np.save(path, np.ascontiguousarray(values.T if by_time else values))
    hints = ReadHints(
        start_time=to_datetime(at(start_s)),
        sample_rate_hz=rate_hz,
        channel_spacing_m=spacing_m,
        time_axis="rows" if by_time else "columns",
    )
    return inspect_file(path, hints)


def record_of(folder, values, rate_hz=1000, spacing_m=4.0, cuts=(), by_time=False):
    """The values as one file, or as several cut at these samples."""
    parts = zip((0, *cuts), np.split(values, cuts, axis=1), strict=True)
    return build_record(
        save(folder, part, rate_hz, spacing_m, first / rate_hz, by_time) for first, part in parts
    )


def positions_m(channels, spacing_m=4.0):
    return np.outer((np.arange(channels) - channels / 2) * spacing_m, [1, 0, 0])


def distances_m(channels, spacing_m=4.0):
    return np.linalg.norm(positions_m(channels, spacing_m) - SOURCE_M, axis=1)


def add_event(values, first_arrival_s, peak=30.0, rate_hz=1000, spacing_m=4.0, pulse=None):
    """Adds P, S and coda, whose largest value is `peak`. Returns the origin time."""
    origin_s = first_arrival_s - distances_m(len(values), spacing_m).min() / VP_M_S
    rock = Rock(VP_M_S, VS_M_S)
    mechanism = fault_mechanism(rock, np.array([0.8, 0.6, 0]), np.array([-0.6, 0.8, 0]))
    source = Source(origin_s, SOURCE_M, -0.5, mechanism, pulse or DampedSine())
    event = np.zeros((max(len(values), 2), values.shape[1]), np.float32)  # two give a direction
    recorder = Recorder(positions_m(len(event), spacing_m), 10, rate_hz)
    add_direct_waves(event, 0, recorder, rock, source)
    values += event[: len(values)] * (peak / np.abs(event).max())
    return origin_s


def run(record, fiber=FIBER, overview_dir=None, max_chunk_s=120, **settings):
    """All detections and warnings, by default those of the classical detector."""
    settings = ProcessSettings(**{"detector": "sta-lta"} | settings)
    chunks = plan_chunks(record, settings, fiber, max_chunk_s)
    results = [process_chunk(record, chunk, fiber, settings, overview_dir) for chunk in chunks]
    return [d for r in results for d in r.detections], [w for r in results for w in r.warnings]


def times_s(detections):
    return [(detection.time_ns - START_NS) / 1e9 for detection in detections]
