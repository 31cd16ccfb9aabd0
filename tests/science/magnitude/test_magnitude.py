from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.signal import decimate

from benchmarks.location_cases import EXACT, ORIGIN_NS, fiber_along, layers, simulate_picks
from benchmarks.location_magnitudes import forge_magnitudes
from microseis.errors import InputError
from microseis.geometry.site import Site
from microseis.locate import Locator
from microseis.magnitude import (
    Magnitude,
    MagnitudeSettings,
    fit_calibration,
    measure_local,
    measure_moment,
    sightings_of,
    strain_rate_per_unit,
)
from microseis.read import ReadHints, build_record, inspect_file

ROCK, RATE_HZ = layers(0, 4000, 2300), 1000
FIBER = replace(fiber_along("V", (0, 0, 1500), (0, 0, 2000)), units="nm/m/s")
TIME_S = np.arange(2000) / RATE_HZ - 0.5
S_TIME_S = 1000 / 2300


@pytest.fixture(scope="module")
def sightings():
    """Of a simulated source a kilometre from the fiber's end."""
    site = Site("simulated", (FIBER,), velocity=ROCK)
    picks = simulate_picks(site, (600, 0, 2800), np.random.default_rng(0), EXACT)
    return sightings_of(Locator(site).locate(picks), site, 90)


@pytest.fixture
def records(tmp_path):
    def write(trace, spoil=lambda samples: None):
        samples = np.tile(trace, (126, 1)).astype(np.float32)
        spoil(samples)
        np.save(tmp_path / "v.npy", samples)
        start = datetime.fromtimestamp(ORIGIN_NS / 1e9 + TIME_S[0], UTC)
        hints = ReadHints(start_time=start, sample_rate_hz=RATE_HZ, time_axis="columns")
        return {"V": build_record([inspect_file(tmp_path / "v.npy", hints)])}

    return write


def burst(nanostrain):
    after_s = TIME_S - S_TIME_S - 0.03
    strain = nanostrain * np.cos(2 * np.pi * 40 * after_s) * np.exp(-((after_s / 0.04) ** 2))
    return np.gradient(strain, TIME_S)


def test_ten_nanostrain_at_a_kilometre_despite_bad_channels(sightings, records):
    def spoil(samples):
        samples[-1] *= 1000
        samples[-2], samples[-3] = np.nan, 0

    assert sightings[0].channel.tolist() == list(range(103, 126))
    found = measure_local(sightings, records(burst(10), spoil))
    assert found.value == pytest.approx(1 - 0.24, abs=0.02)
    assert found.label == "ML, uncalibrated"


def test_unknown_units_give_no_absolute_value(sightings, records):
    unknown = [replace(sightings[0], fiber=replace(FIBER, units=None))]
    small, large = (measure_local(unknown, records(burst(size))) for size in (1, 100))
    assert (small.scale, small.value) == ("relative", None)
    assert large.measured - small.measured == pytest.approx(2)
    assert "units" in measure_moment(unknown, records(burst(1)), ROCK).reason


def test_samples_that_the_site_calls_strain_are_not_integrated(sightings, records):
    in_strain = [replace(sightings[0], fiber=replace(FIBER, units="microstrain"))]
    found = measure_local(in_strain, records(burst(0.01).cumsum() / RATE_HZ))
    assert found.value == pytest.approx(1 - 0.24, abs=0.02)


def test_what_was_not_recorded_is_not_measured(sightings, records):
    assert "S wave" in measure_local(sightings, records(burst(1)[:800])).reason
    assert "dead" in measure_local(sightings, records(burst(1), lambda s: s[100:].fill(0))).reason
    assert "no fiber" in measure_local(sightings, {}).reason


def test_a_brune_pulse_gives_its_moment_and_corner(sightings, records):
    moment_n_m, turn = 10 ** (1.5 * -1 + 9.1), 2 * np.pi * 50
    fine_s = np.arange(20_000) / 10_000 - 0.5 - S_TIME_S
    moment_rate = moment_n_m * turn**2 * fine_s.clip(0) * np.exp(-turn * fine_s.clip(0))
    displacement = 0.63 * moment_rate / (4 * np.pi * 2600 * 2300**3 * 1000)
    acceleration = np.gradient(np.gradient(displacement, fine_s), fine_s)
    trace = decimate(1e9 * 0.258 * acceleration / 2300, 10, ftype="fir")
    found = measure_moment(sightings, records(trace), ROCK, MagnitudeSettings(quality_factor=1e4))
    assert found.value == pytest.approx(-1, abs=0.05)
    assert found.corner_hz == pytest.approx(50, rel=0.15)


@pytest.mark.parametrize(
    "units", ["nm/m/s", "(nm/m)/s", "nanostrain/s", "nε s^-1", "Nano strain per second"]
)
def test_spellings_of_nanostrain_a_second(units):
    assert strain_rate_per_unit(units) == 1e-9


@pytest.mark.parametrize(
    ("units", "size"),
    [("1/s", 1), ("strain/s", 1), ("µε/s", 1e-6), ("mm/m/s", 1e-3)]
    + [(units, None) for units in ("rad/s", "m/s", "strain", "(nm/m)/s * Hz/m", "", None)],
)
def test_only_a_strain_rate_has_a_size(units, size):
    assert strain_rate_per_unit(units) == size


def test_calibration_ignores_false_matches():
    rng = np.random.default_rng(0)
    measured, distance_m = rng.uniform(2, 5, 200), rng.uniform(100, 900, 200)
    truth = 0.7 * measured - np.log10(distance_m / 1000) - 4
    reference = truth + rng.normal(0, 0.1, 200)
    reference[:30], reference[30] = rng.uniform(-3, 2, 30), np.nan
    ours = [
        Magnitude(scale="relative", measured=m, distance_m=d, by_fiber={})
        for m, d in zip(measured, distance_m, strict=True)
    ]
    calibration = fit_calibration(ours, reference)
    assert [calibration.apply(m).value for m in ours] == pytest.approx(truth, abs=0.07)
    assert calibration.apply(ours[0]).is_calibrated
    with pytest.raises(InputError, match="needs 5 events"):
        fit_calibration(ours[:3], reference[:3])


def test_real_records_agree_with_the_published_magnitudes(real_data):
    results = forge_magnitudes(real_data / "forge2019")
    gaps = [ours.value - theirs for theirs, ours, _ in results if isinstance(ours, Magnitude)]
    assert len(gaps) >= 13  # the farthest event's S wave comes after its record's end
    assert np.sqrt(np.mean(np.square(gaps))) <= 0.25
