"""Simulated sites and picks, and the real FORGE cases, for the location benchmarks and tests."""

import csv
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from microseis.detect.detection import Picks
from microseis.geometry.site import ChannelPositions, Fiber, Site, VelocityModel
from microseis.geometry.site_file import read_site
from microseis.locate import Location, Locator, Unlocated
from microseis.locate.arrivals import SV, Floats, coordinates, sensors_of
from microseis.locate.picks_file import read_picks
from microseis.times import NS_PER_S, to_ns
from microseis.traveltime import travel_times

ORIGIN_NS = 1_700_000_000 * NS_PER_S
SPACING_M = 4.0


def layers(*columns: ArrayLike) -> VelocityModel:
    """From depths, Vp, Vs and, if given, epsilon, delta and gamma."""
    full = np.broadcast_arrays(np.atleast_1d(columns[0]), *columns[1:], *[0] * (6 - len(columns)))
    return VelocityModel(*(column.astype(float) for column in full))


def fiber_along(name: str, *corners_m: Sequence[float], spacing_m: float = SPACING_M) -> Fiber:
    corners = np.array(corners_m, float)
    at_m = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
    along_m = np.arange(0, at_m[-1] + 1e-6, spacing_m)
    axes = (np.interp(along_m, at_m, axis) for axis in corners.T)
    return Fiber(name, positions=ChannelPositions(np.arange(len(along_m)), *axes))


SHALE = layers(
    [0, 1500, 1850, 1960, 2080], [3400, 3900, 4300, 4000, 4900], [1900, 2200, 2500, 2350, 2800]
)
THREE_FIBERS = Site(
    "Simulated three-fiber pad",
    (
        fiber_along("A", (-700, -250, 1600), (-600, -250, 2000), (700, -250, 2010)),
        fiber_along("B", (-700, 300, 1600), (-600, 300, 1930), (700, 300, 1920)),
        fiber_along("V", (150, 100, 1100), (150, 100, 2300)),
    ),
    velocity=SHALE,
    simulated=True,
)
WAMRIEW = Site(
    "Simulated, after Wamriew et al. 2022",
    (fiber_along("V", (0, 0, 1050), (0, 0, 1795), spacing_m=5),),
    velocity=layers([1000, 1100, 1600], [3834, 4317, 4979], [2133, 2549, 3120], 0.51, 0.25, 0.36),
    simulated=True,
)


@dataclass(frozen=True)
class PickErrors:
    """The locator is told none of these, and its own error model has another form."""

    scatter_s: float = 0.001
    drift_s: float = 0.0015  # smooth along the fiber
    drift_m: float = 60.0
    shift_s: float = 0.001  # of a whole curve
    outliers: float = 0.05  # the share of lone wild picks; and of channels in a skipped cycle
    missing: float = 0.3  # the longest stretch without picks, as a share of the fiber


EXACT = PickErrors(0, 0, 60, 0, 0, 0)
ONE_SAMPLE = PickErrors(0.0005, 0.0005, 60, 0.0005)  # at 2 kHz, for wavelets of about 250 Hz


def simulate_picks(
    site: Site, source_m: ArrayLike, rng: np.random.Generator, errors: PickErrors
) -> dict[str, list[Picks]]:
    picks = {}
    for name, sensor in sensors_of(site.fibers, None, "auto").items():
        p_s, sv_s, sh_s = (
            travel_times(site.velocity, wave, source_m, sensor.position_m)
            for wave in ("P", "SV", "SH")
        )
        picks[name] = [
            _spoiled(Picks(phase, sensor.channel, _as_ns(times_s)), rng, errors)
            for phase, times_s in (("P", p_s), ("S", np.where(sensor.shear == SV, sv_s, sh_s)))
        ]
    return picks


def _as_ns(times_s: Floats, origin_ns: int = ORIGIN_NS) -> np.ndarray:
    return origin_ns + np.rint(times_s * NS_PER_S).astype(np.int64)


def _spoiled(picks: Picks, rng: np.random.Generator, errors: PickErrors) -> Picks:
    count, memory = len(picks.channel), np.exp(-SPACING_M / errors.drift_m)
    drift = lfilter([1], [1, -2 * memory, memory**2], rng.normal(size=count + 200))[200:]
    drift *= np.sqrt((1 - memory**2) ** 3 / (1 + memory**2))
    error_s = errors.drift_s * drift + rng.normal(
        rng.normal(0, errors.shift_s), errors.scatter_s, count
    )
    error_s += (rng.random(count) < errors.outliers) * rng.uniform(-0.1, 0.1, count)
    error_s[rng.integers(count) :][: int(errors.outliers * count)] += 0.02
    kept = np.ones(count, bool)
    kept[rng.integers(count) :][: int(rng.uniform(0, errors.missing) * count)] = False
    return Picks(picks.phase, picks.channel[kept], (picks.time_ns + _as_ns(error_s, 0))[kept])


def with_velocities(site: Site, p_factor: ArrayLike, s_factor: ArrayLike) -> Site:
    model = site.velocity
    wrong = replace(model, vp_m_s=model.vp_m_s * p_factor, vs_m_s=model.vs_m_s * s_factor)
    return replace(site, velocity=wrong)


def stage_sources(rng: np.random.Generator, count: int) -> Floats:
    return rng.uniform((-400, -200, 1870), (500, 250, 2120), (count, 3))


def three_fiber_scores(count: int, believed: Site, errors: PickErrors) -> dict[str, float]:
    """An event that gets no point counts as infinitely wrong."""
    rng, locator = np.random.default_rng(1), Locator(believed)
    error_m, held = np.full(count, np.inf), np.zeros(count)
    for n, source_m in enumerate(stage_sources(rng, count)):
        found = locator.locate(simulate_picks(THREE_FIBERS, source_m, rng, errors))
        if isinstance(found, Location):
            held[n] = found.region.contains(source_m)
            if found.shape == "point":
                error_m[n] = np.linalg.norm(found.region.centre_m - source_m)
    return {
        "median_m": np.median(error_m),
        "points": np.isfinite(error_m).mean(),
        "held": held.mean(),
    }


def wamriew_scores(count: int, errors: PickErrors) -> dict[str, float]:
    """Mean absolute percentage errors, over the paper's plane of 700 m by 900 m."""
    rng, locator = np.random.default_rng(2), Locator(WAMRIEW)
    rows = []
    for source_m in rng.uniform((50, 0, 1050), (750, 0, 1950), (count, 3)):
        found = locator.locate(simulate_picks(WAMRIEW, source_m, rng, errors))
        if isinstance(found, Location):
            ratio = np.divide((found.radial_m, found.depth_m), source_m[::2])
            rows.append([*100 * np.abs(ratio - 1), found.region.contains(source_m)])
    offset, depth, held = np.mean(rows, axis=0)
    return {"offset_%": offset, "depth_%": depth, "held": held, "located": len(rows) / count}


def forge_folder() -> Path:
    return Path(os.environ.get("DASWEB_SHARED", "../shared")) / "data" / "forge2019"


def forge_scores(folder: Path) -> dict[str, float]:
    """Real picks against the geophone event nearest in time."""
    site = read_site(folder / "site.toml")
    locator, channels_m = Locator(site), coordinates(site.fibers[0].positions)
    time_ns, sources_m = _geophone_events(folder / "geophone_catalog.dat", site)
    events, rows = read_picks((folder / "picks.csv").read_bytes(), "picks.csv"), []
    for event in events:
        found = locator.locate(event.picks)
        if isinstance(found, Unlocated):
            continue
        source_m = sources_m[np.abs(time_ns - found.time_ns).argmin()]
        range_m = np.linalg.norm(channels_m - source_m, axis=1).min()
        radial_m = np.linalg.norm((source_m - channels_m[0])[:2])
        apart_m = np.subtract(
            (found.range_m, found.depth_m, found.radial_m), (range_m, source_m[2], radial_m)
        )
        rows.append([*np.abs(apart_m), found.range_error_m, found.depth_error_m])
    names = "range_m", "depth_m", "radial_m", "stated_range_m", "stated_depth_m"
    table = np.array(rows)
    return dict(zip(names, np.median(table, axis=0), strict=True)) | {
        "depth_within_1_sigma": np.mean(table[:, 1] <= table[:, 4]),
        "depth_within_2_sigma": np.mean(table[:, 1] <= 2 * table[:, 4]),
        "located": len(rows) / len(events),
    }


def _geophone_events(path: Path, site: Site) -> tuple[np.ndarray, Floats]:
    with path.open() as stream:
        rows = list(csv.DictReader(stream, delimiter=";"))
    clock = [datetime.strptime(f"{row['date_clock']}-0600", "%d:%m:%y:%H:%M:%S%z") for row in rows]
    values = np.array(
        [[row[key] for key in ("t0_loc", "xloc", "yloc", "zloc")] for row in rows], float
    )
    time_ns = np.array([to_ns(moment) for moment in clock]) + _as_ns(values[:, 0], 0)
    return time_ns, values[:, 1:] + (0, 0, site.datum_elevation_m)
