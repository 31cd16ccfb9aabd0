import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from microseis.condition import Grid
from microseis.condition.mending import mended
from microseis.denoise import DenoiseSettings, filters
from microseis.denoise.restore import restored
from microseis.denoise.snr import snr_at, summed_up
from microseis.errors import InputError
from microseis.overview import ViewRequest
from microseis.overview.fk import fk_spectrum
from tests.science.denoise.records import denoised, error_db
from tests.science.pipeline.recordings import FIBER, at, record_of, white


def plane_wave(hz, m_s, channels=192, seconds=2, rate_hz=2000, spacing_m=2.0):
    delay_s = np.arange(channels)[:, None] * spacing_m / m_s
    return np.sin(2 * np.pi * hz * (np.arange(seconds * rate_hz) / rate_hz - delay_s)).astype("f4")


@given(st.sampled_from([3, 5]), st.integers(1, 12), st.integers(1, 40))
def test_the_median_is_scipys(size, rows, columns):
    values = white(rows, columns)
    expected = ndimage.median_filter(values, size, mode="nearest")
    assert np.array_equal(filters.median_filter(values, size), expected)


@pytest.mark.parametrize("smooth", [filters.wiener_filter, filters.bilateral_filter])
def test_wiener_and_bilateral_calm_noise_and_keep_an_edge(smooth):
    step = np.zeros((40, 2000), np.float32)
    step[:, 1000:1020] = 50
    result = smooth(step + white(40, 2000), 5)
    assert result[:, :900].std() < 0.5
    assert np.abs(result - step)[:, 990:1030].max() < 6


@pytest.mark.parametrize(("hz", "passed"), [(4, 0), (15, 0.5), (90, 1), (225, 0.5), (300, 0)])
def test_ormsby_is_its_trapezoid_with_no_delay(hz, passed):
    wave = plane_wave(hz, np.inf, channels=1)
    result = filters.ormsby_filter(wave, 2000, (10, 20, 200, 250))
    assert np.abs(result - passed * wave)[:, 1000:-1000].max() < 0.02


def test_fk_keeps_a_fast_wave_and_removes_a_slow_one(tmp_path):
    fast, inner = plane_wave(60, -4000), np.s_[50:-50, 800:-800]
    result = denoised(tmp_path, fast + plane_wave(60, 700), method="fk", remove_common_mode=False)
    assert error_db(result[inner], fast[inner]) < -20


def test_the_fk_spectrum_peaks_at_a_waves_frequency_and_wavenumber(tmp_path):
    record = record_of(tmp_path, plane_wave(125, 2000), 2000, 2.0)
    found = fk_spectrum(record, FIBER, ViewRequest(start_ns=at(0), end_ns=at(2)))
    row, column = np.unravel_index(found.power_db.argmax(), found.power_db.shape)
    assert found.frequency_hz[column] == 125
    assert found.wavenumber_per_m[row] == pytest.approx(125 / 2000, abs=0.002)


@given(st.integers(1, 5), st.integers(1, 6), st.integers(0, 50))
def test_restoring_undoes_averaging_and_thinning(group, decimation, first):
    fine = plane_wave(100 / decimation, 8000 * group / decimation / 4, 40 * group, 1, 1000, 1.0)
    coarse = fine.reshape(40, group, -1).mean(axis=1)[:, ::decimation]
    grid = Grid(40 * group, group, decimation, 1000 / decimation, group, 1, 100)
    wanted, inner = range(200 + first, 700), slice(5 * group, -5 * group)
    assert error_db(restored(coarse, grid, wanted)[inner], fine[inner, wanted]) < -35


def test_mending_takes_out_common_mode_and_a_burst_and_spares_the_wave():
    wave = 5 * plane_wave(50, 3000, seconds=1, rate_hz=1000, spacing_m=4.0)
    spoiled = wave + 20 * white(1, 1000, seed=1)
    spoiled[70, 300:380] += 200 * white(1, 80, seed=2)[0]
    assert error_db(mended(spoiled), wave) < -25


def test_the_snr_is_as_each_paper_defines_it(tmp_path):
    values = np.tile(np.float32([1, -1]), (4, 1000))
    values[:, 1000:] *= 3
    before = snr_at(record_of(tmp_path, values), at(1))
    assert before == pytest.approx((3, 9))
    assert snr_at(record_of(tmp_path, values), at(0.01)) is None
    gains = summed_up([(before, before._replace(stork=30, ma=90))])
    assert (gains["stork"]["gain_db"], gains["ma"]["gain_db"]) == (20, 10)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"window": 4}, "odd"), ({"low_pass_hz": 5}, "must rise"), ({"low_hz": 300}, "1.5 times")],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        DenoiseSettings(**settings)


def test_an_ormsby_band_beyond_the_sampling_is_refused():
    with pytest.raises(InputError, match="below 50 Hz"):
        filters.ormsby_filter(white(2, 100), 100, (60, 70, 80, 90))
