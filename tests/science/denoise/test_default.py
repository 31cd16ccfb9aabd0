"""What the default denoiser promises, the thesis's known faults among it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import denoising_quality as quality
from benchmarks.detection_noise import QUIET_RECORDS, forge_like_noise
from microseis.denoise.tones import without_tones
from microseis.networks import cached_model, shipped_models
from microseis.networks.panels import Panel
from tests.science.denoise.records import RATE_HZ, SPACING_M, denoised, error_db, event, noise
from tests.science.pipeline.recordings import record_of, run, times_s, white


def test_a_strong_event_keeps_its_amplitude_and_polarity(tmp_path):
    signal = event(4, 2, peak=300)
    result = denoised(tmp_path, signal + noise(4))
    assert (result * signal).sum() / (signal**2).sum() == pytest.approx(1, abs=0.05)
    assert error_db(result, signal) < -17


def test_a_faint_event_comes_out_of_the_noise(tmp_path):
    signal, during = event(4, 2, peak=3), np.s_[:, 2 * RATE_HZ : 2 * RATE_HZ + 600]
    noisy = signal + noise(4)
    assert error_db(noisy[during], signal[during]) > 10
    assert error_db(denoised(tmp_path, noisy)[during], signal[during]) < -3


@pytest.mark.parametrize("peak", [5, 50, 500])
def test_nothing_comes_before_the_first_arrival(tmp_path, peak):
    signal, background = event(4, 2, peak), noise(4)
    before = np.s_[:, 2 * RATE_HZ - 200 : 2 * RATE_HZ - 20]
    precursor = denoised(tmp_path, signal + background)[before]
    assert precursor.std() < 0.4 * np.median(background.std(axis=1))


def test_no_event_is_made_out_of_noise(tmp_path):
    result = denoised(tmp_path, noise(12, seed=3))
    assert result.std() < 0.15
    power = (result[40:] ** 2).reshape(len(result) - 40, -1, 100).mean(axis=(0, 2))
    assert power.max() < 3 * np.median(power)  # at its ends too
    for detector in ("neural", "sta-lta"):
        assert run(record_of(tmp_path, result, RATE_HZ, SPACING_M), detector=detector)[0] == []


@pytest.mark.parametrize("method", ["spectral", "median", "wiener", "bilateral", "fk", "ormsby"])
def test_neither_files_nor_windows_leave_seams(tmp_path, method):
    values = (event(13, 6.45, peak=10) + noise(13))[:96]
    whole = denoised(tmp_path, values, method=method)
    middle = range(12_901, 13_507)
    part = denoised(tmp_path, values, middle, cuts=[13_003], method=method)
    assert np.abs(part - whole[:, middle]).max() < 2e-3 * np.abs(whole[:, middle]).max()


@given(st.integers(1, 70), st.integers(1, 200), st.sampled_from([250, 1000]), st.integers(-12, 12))
def test_any_size_and_any_units_come_back_no_louder(rows, columns, rate_hz, exponent):
    values, model = white(rows, columns), cached_model(shipped_models()["spectral"])
    plain = model.clean(Panel(values, rate_hz, 4.0))
    scaled = model.clean(Panel(values * np.float32(-(10.0**exponent)), rate_hz, 4.0))
    assert plain.shape == values.shape
    assert np.linalg.norm(plain) <= 1.001 * np.linalg.norm(values)
    assert np.allclose(scaled / -(10.0**exponent), plain, atol=2e-3)


@pytest.mark.parametrize("shape", [(1, 3000), (3, 5), (50, 1), (7, 130)])
def test_tiny_records_keep_their_shape(tmp_path, shape):
    result = denoised(tmp_path, white(*shape))
    assert result.shape == shape
    assert np.isfinite(result).all()


def test_dead_channels_are_filled_from_their_neighbours(tmp_path):
    signal = event(3, 1.5, peak=200)
    values = signal + noise(3)
    values[60:62], values[120] = np.nan, 0
    dead = [60, 61, 120]
    assert error_db(denoised(tmp_path, values)[dead], signal[dead]) < -6


def test_a_hum_is_removed_and_a_pulse_is_not():
    time_s = np.arange(4000) / 1000
    hum = 5 * np.sin(2 * np.pi * (30.3 * time_s + np.arange(24)[:, None] / 7)).astype(np.float32)
    background, pulse = white(24, 4000), np.zeros((24, 4000), np.float32)
    pulse[:, 2000] = 500
    assert (without_tones(background + hum, 1000, 0) - background)[:, 500:-500].std() < 0.35
    assert (without_tones(background + hum, 1000, 0) - background)[:, -30:].std() < 0.7
    assert error_db(without_tones(background + pulse, 1000, 0), background + pulse) < -30


def test_a_wave_at_a_hums_frequency_is_spared_if_it_goes_the_other_way():
    time_s, cycles = np.arange(6000) / 1000, np.arange(96)[:, None] / 7
    hum = (5 * np.sin(2 * np.pi * (30 * time_s + cycles))).astype(np.float32)
    wave = np.sin(2 * np.pi * (30 * time_s - cycles)) * np.exp(-(((time_s - 3) / 0.2) ** 2))
    background = white(96, 6000) / 10
    left = without_tones(background + hum + wave.astype(np.float32), 1000, 0) - background
    assert error_db(left[16:-16, 2700:3300], wave[16:-16, 2700:3300]) < -15


def test_denoising_lets_sta_lta_find_what_it_missed(tmp_path):
    record = record_of(tmp_path, event(10, 5, peak=0.55) + noise(10), RATE_HZ, SPACING_M)
    assert run(record)[0] == []
    assert times_s(run(record, denoiser="spectral")[0]) == [pytest.approx(5.05, abs=0.1)]


@pytest.mark.parametrize(("snr", "gain_db"), [(0.5, 7), (2, 2)])
def test_it_beats_despiking_and_fk_on_a_real_event(real_data, snr, gain_db):
    forge = real_data / "forge2019"
    background = forge_like_noise(forge / "events" / QUIET_RECORDS[0], 4, 77)[quality.DEEP]
    errors = quality.errors_db(
        quality.true_event(forge, "190502145905"), background, snr, ("spectral",)
    )
    assert errors["spectral"] < errors[quality.BASELINE] - gain_db
