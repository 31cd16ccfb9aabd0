"""The simulator against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import hilbert

from microseis.errors import InputError
from microseis.geometry.site import VelocityModel
from microseis.simulate.direct import direct_wave, through_layers
from microseis.simulate.rock import MODES, Rock, trace_rays
from microseis.simulate.scattering import conversion, diffuse_field, guided_wave, reflection
from microseis.simulate.sources import (
    Source,
    fault_mechanism,
    gutenberg_richter,
    moment_n_m,
    random_mechanism,
)
from microseis.simulate.wavelets import Brune, Ormsby, attenuation
from microseis.simulate.waves import Recorder, add_wave

GRANITE = Rock(5000, 2900)
SHALE = Rock(2800, 1750, epsilon=0.42, delta=0.21, gamma=0.36)  # Stork's
EAST, NORTH, DOWN = np.eye(3)
offsets = st.tuples(*[st.floats(-900, 900)] * 3).map(np.array).filter(lambda v: v @ v > 2500)


def line(start_m, direction, channels=40, rate_hz=4000):
    return Recorder(np.add(start_m, np.outer(4.0 * np.arange(channels), direction)), 10, rate_hz)


def source(mechanism=None, wavelet=None):
    mechanism = np.eye(3) if mechanism is None else mechanism
    return Source(0.01, np.zeros(3), -1.0, mechanism, wavelet or Brune(40, 6))


def record(recorder, *waves, count=2000):
    samples = np.zeros((recorder.channels, count), np.float32)
    for wave in waves:
        add_wave(samples, 0, recorder, wave)
    return samples


@given(st.integers(0, 99), offsets)
def test_isotropic_strain_rate_is_the_textbook_far_field(seed, start_m):
    recorder = line(start_m, [0.6, 0, 0.8], channels=2)
    event = source(random_mechanism(np.random.default_rng(seed), GRANITE, opening=0.5))
    time_s, omega, velocity = np.arange(3000) / 4000 - event.time_s, 2 * np.pi * 40, []
    for offset_m in recorder.gauge_ends_m[:, 0]:
        distance_m = np.linalg.norm(offset_m)
        ray = offset_m / distance_m
        radial = ray * (ray @ event.mechanism @ ray)
        total = 0
        for pattern, speed in ((radial, 5000), (event.mechanism @ ray - radial, 2900)):
            x = omega * np.maximum(time_s - distance_m / speed, 0)
            pulse = omega**2 * (x**4 / 24 - x**5 / 120) * np.exp(-x)
            size = moment_n_m(-1) / (4 * np.pi * 2500 * speed**3 * distance_m)
            total += size * pulse * (pattern @ recorder.tangent[0])
        velocity.append(1e9 * total)
    expected = (velocity[1] - velocity[0]) / 10
    found = record(recorder, *(direct_wave(recorder, GRANITE, event, m) for m in MODES), count=3000)
    np.testing.assert_allclose(found[0], expected, atol=0.01 * np.abs(expected).max())


def test_thomsen_parameters_set_the_speeds_along_the_axes():
    def speeds(mode):
        return 500 / trace_rays(SHALE, mode, 500 * np.array([DOWN, EAST])).time_s

    assert speeds("P") == pytest.approx([2800, 2800 * np.sqrt(1.84)], rel=1e-5)
    assert speeds("SV") == pytest.approx([1750, 1750], rel=1e-5)
    assert speeds("SH") == pytest.approx([1750, 1750 * np.sqrt(1.72)], rel=1e-5)


@given(offsets)
def test_elliptical_fronts_and_the_spreading_of_sh(offset_m):
    rock = replace(SHALE, epsilon=0.2, delta=0.2)
    across_m, down_m = np.hypot(*offset_m[:2]), offset_m[2]
    p_s = np.hypot(across_m / np.sqrt(1.4), down_m) / 2800
    sh_s = np.hypot(across_m / np.sqrt(1.72), down_m) / 1750
    assert trace_rays(rock, "P", offset_m).time_s == pytest.approx(p_s, rel=1e-5)
    sh = trace_rays(rock, "SH", offset_m)
    assert sh.time_s == pytest.approx(sh_s, rel=1e-5)
    spreading = 1 / (4 * np.pi * 2500 * 1750**3 * 1.72 * sh_s)
    assert sh.spreading / spreading == pytest.approx(1, abs=0.01)


@given(offsets, st.sampled_from(MODES))
def test_slowness_is_the_gradient_of_travel_time(offset_m, mode):
    ahead, behind = (trace_rays(SHALE, mode, offset_m + step * np.eye(3)) for step in (0.1, -0.1))
    gradient = (ahead.time_s - behind.time_s) / 0.2
    assert trace_rays(SHALE, mode, offset_m).slowness_s_m == pytest.approx(gradient, abs=6e-6)


def test_shear_slip_is_a_double_couple_only_in_isotropic_rock():
    normal, slip = np.array([0.6, 0, 0.8]), np.array([0.8, 0, -0.6])
    assert np.linalg.eigvalsh(fault_mechanism(GRANITE, normal, slip)) == pytest.approx([-1, 0, 1])
    assert abs(np.trace(fault_mechanism(SHALE, normal, slip))) > 0.1


@pytest.mark.parametrize("degrees", [30, 60, 90])
def test_a_plane_p_wave_strains_a_fiber_by_the_squared_cosine(degrees):
    def peak(angle):
        recorder = line([20_000, 0, 0], [np.cos(angle), np.sin(angle), 0], channels=2)
        return add_wave(
            np.zeros((2, 1), np.float32), 0, recorder, direct_wave(recorder, GRANITE, source(), "P")
        )[0]

    angle = np.radians(degrees)
    assert peak(angle) / peak(0) == pytest.approx(np.cos(angle) ** 2, abs=0.02)


def test_a_vertical_fiber_is_blind_to_sh():
    vertical, slip = line([300, 0, -50], DOWN), source(fault_mechanism(SHALE, EAST, NORTH))
    assert not record(vertical, direct_wave(vertical, SHALE, slip, "SH")).any()


def test_a_gauge_cancels_the_wavelength_that_equals_it():
    recorder = line([20_000, 0, 0], EAST)
    wave = direct_wave(recorder, GRANITE, source(wavelet=Ormsby((50, 100, 900, 1000))), "P")
    spectrum = np.abs(np.fft.rfft(record(recorder, wave, count=20_000)[0]))
    at_250_hz, at_500_hz = spectrum[[1250, 2500]]
    assert at_500_hz < 0.01 * at_250_hz


def test_attenuation_is_exponential_in_frequency_and_causal():
    frequency_hz = np.fft.rfftfreq(8000, 1 / 8000)
    response = attenuation(frequency_hz, 0.01)
    assert np.abs(response) == pytest.approx(np.exp(-np.pi * frequency_hz * 0.01), abs=1e-12)
    impulse = np.fft.irfft(response)
    assert impulse[-400:].max() < 0.1 * impulse.max()
    assert 0 < impulse.argmax() / 8000 < 0.015


def test_magnitudes_follow_gutenberg_richter():
    magnitudes = gutenberg_richter(np.random.default_rng(0), 20_000, -2, 2, b_value=1.3)
    assert np.log10(np.e) / (magnitudes.mean() + 2) == pytest.approx(1.3, rel=0.03)


def test_layers_give_a_vertical_ray_its_exact_time():
    tops_m, vp_m_s = np.array([-900.0, -300]), np.array([3000.0, 5000])
    layers = VelocityModel(tops_m, vp_m_s, vp_m_s / 1.7, *np.zeros((3, 2)))
    recorder = line([0, 0, -500], DOWN)
    wave = through_layers(direct_wave(recorder, GRANITE, source(), "P"), recorder, layers, 0, "P")
    assert wave.arrival_s[0] == pytest.approx(0.01 + 300 / 5000 + 200 / 3000)


def test_a_reflection_takes_the_mirrored_path_and_a_conversion_starts_on_its_parent():
    recorder = line([300, 0, -100], DOWN)
    reflected = reflection(recorder, GRANITE, source(), "P", 150, 0.3)
    assert reflected.arrival_s[0] == pytest.approx(0.01 + 500 / 5000, abs=1e-5)
    p, s = (direct_wave(recorder, GRANITE, source(), mode) for mode in ("P", "SV"))
    converted = conversion(recorder, p, 10, s.onset_s, 0.3, 500)
    assert converted.arrival_s[10] == pytest.approx(p.arrival_s[10])
    assert np.flatnonzero(converted.amplitude[0]).tolist() == list(range(11))


def test_a_guided_wave_travels_at_its_group_velocity():
    recorder = line([800, 0, 0], EAST, rate_hz=1000)
    slowness = 1 / 2000 + 1e-6 * recorder.pulse_hz
    for hz in (40, 120):
        event = source(wavelet=Ormsby((hz - 10, hz - 1, hz + 1, hz + 10)))
        envelope = np.abs(hilbert(guided_wave(recorder, event, 1 / slowness, 0, 1000)[0]))
        group_s = 0.01 + 800 * (1 / 2000 + 2e-6 * hz)
        assert envelope.argmax() / 1000 == pytest.approx(group_s, abs=0.003)


def test_a_diffuse_field_moves_at_the_slowness_asked_for():
    recorder, flat = line([0, 0, 0], EAST, 200, rate_hz=500), np.ones(129)
    field = diffuse_field(np.random.default_rng(0), recorder, 512, flat, (4.9e-4, 5.1e-4))
    match = [np.mean(field[10:] * np.roll(field[:-10], lag, axis=1)) for lag in range(-20, 21)]
    assert np.argmax(match) - 20 == 40 * 5e-4 * 500


@pytest.mark.parametrize("values", [(3000, 2900), (3000, 0), (3000, 1700, 0, 0.9)])
def test_impossible_rock_is_refused(values):
    with pytest.raises(InputError, match="rock has"):
        Rock(*values)
