import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from microseis.denoise.fading import weighted_rows
from tests.science.denoise.records import error_db
from tests.science.pipeline.recordings import white

SHAPE = 240, 3000
PULSE = np.s_[:, 1400:1700]


def wave(peak, wavelength_channels=40):
    lag = np.arange(SHAPE[1]) - 1500 - 10 * np.arange(SHAPE[0])[:, None] / wavelength_channels
    return (peak * np.sin(2 * np.pi * lag / 10) * np.exp(-((lag / 60) ** 2))).astype(np.float32)


def faded_noise():
    """Shared over a gauge length, and ten times as loud on one stretch in six."""
    noise = gaussian_filter1d(white(*SHAPE), 2, axis=0)
    gain = np.where(np.arange(SHAPE[0]) % 30 // 5 == 3, np.float32(10), np.float32(1))
    return gain[:, None] * noise / noise.std()


def plain(values):
    return values.reshape(-1, 4, values.shape[1]).mean(axis=1)


def test_faded_channels_count_for_less_and_the_wave_stays():
    signal = wave(3)
    noisy, truth = signal + faded_noise(), plain(signal)[PULSE]
    by_mean = error_db(plain(noisy)[PULSE], truth)
    found = weighted_rows(noisy, 4)[PULSE]
    assert error_db(found, truth) < by_mean - 8
    assert (found * truth).sum() / (truth**2).sum() == pytest.approx(1, abs=0.06)


def test_a_strong_short_wave_is_not_smoothed():
    signal = wave(1000, wavelength_channels=12)
    found = weighted_rows(signal + faded_noise(), 4)
    assert error_db(found[PULSE], plain(signal)[PULSE]) < -30


def test_a_row_is_missing_only_where_all_its_channels_are():
    signal = wave(100)
    values = signal + white(*SHAPE)
    values[41:44], values[80:84, 1000:1100] = np.nan, np.nan
    found = weighted_rows(values, 4)
    assert np.argwhere(np.isnan(found)).tolist() == [[20, n] for n in range(1000, 1100)]
    assert error_db(found[10:11][PULSE], plain(signal)[10:11][PULSE]) < -20


@given(st.integers(1, 50), st.integers(2, 300), st.sampled_from([2, 3, 4, 7]), st.integers(-15, 15))
def test_units_and_common_mode_pass_through(channels, count, group, exponent):
    values, unit = white(channels, count), np.float32(-(10.0**exponent))
    found = weighted_rows(values.copy(), group)
    assert np.isfinite(found).all()
    assert np.allclose(weighted_rows(values * unit, group) / unit, found, atol=0.02)
    common = values[:1].repeat(channels, axis=0)
    assert np.allclose(weighted_rows(common.copy(), group), common[0], atol=1e-3)
