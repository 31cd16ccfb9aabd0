import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from microseis.condition import Grid
from microseis.denoise.filters import fk_filter, median_filter
from microseis.detect.coincidence import coincidence_score
from microseis.detect.ratio import Windows, trailing_mean
from microseis.detect.settings import StaLtaSettings
from microseis.detect.stacks import stack
from tests.science.pipeline.recordings import white


@given(st.integers(1, 30), st.integers(30, 200))
def test_a_trailing_mean_is_a_causal_boxcar(length, samples):
    values = white(1, samples)
    expected = np.convolve(values[0], np.ones(length) / length, "valid")
    np.testing.assert_allclose(trailing_mean(values, length)[0, length - 1 :], expected, atol=1e-5)


@given(st.integers(1, 30), st.integers(2, 8))
def test_stacks_agree_on_identical_channels(rows, root):
    trace = 1 + np.abs(white(1, 100))
    ratio = np.vstack([np.repeat(trace, rows, axis=0), np.full_like(trace, np.nan)])
    for kind in ("linear", "nth-root", "semblance", "phase-weighted"):
        np.testing.assert_allclose(stack(ratio, kind, root), trace[0], rtol=1e-4)


@pytest.mark.parametrize("kind", ["nth-root", "semblance", "phase-weighted"])
def test_the_other_stacks_suppress_a_lone_loud_channel(kind):
    ratio = 1 + 0.1 * white(50, 100)
    ratio[0, 50] = 500
    assert stack(ratio, "linear")[50] > 10
    assert stack(ratio, kind)[50] < 4


@pytest.mark.parametrize(("velocity_m_s", "gain"), [(4000, 1), (-4000, 1), (600, 0), (-600, 0)])
def test_fk_keeps_fast_waves_in_both_directions(velocity_m_s, gain):
    grid = Grid(100, 1, 1, rate_hz=500, spacing_m=4.0, low_hz=10, high_hz=200)
    delay_s = np.arange(100)[:, None] * 4.0 / velocity_m_s
    wave = np.sin(2 * np.pi * 50 * (np.arange(600) / 500 - delay_s)).astype("f4")
    middle = np.s_[30:70, 100:500]
    np.testing.assert_allclose(fk_filter(wave, grid, 1430)[middle], gain * wave[middle], atol=0.03)


@pytest.mark.parametrize("shape", [(1, 5), (2, 1), (300, 4000)])
def test_the_median_filter_matches_scipy(shape):
    values = white(*shape)
    expected = ndimage.median_filter(values, 3, mode="nearest")
    np.testing.assert_array_equal(median_filter(values), expected)


def test_coincidence_needs_k_channels_on_within_the_window():
    ratio = np.ones((7, 300), np.float32)
    ratio[:3, 20:30] = 9  # too few
    for row in range(4):
        ratio[row, 60 + 20 * row] = 9  # too far apart
        ratio[row, 200 + 3 * row] = 9
    ratio[:, 250:260] = 2.5  # above off, but never on
    score = coincidence_score(ratio, Windows(0.01, 5, 200, 50), StaLtaSettings())
    assert np.flatnonzero(score >= 1).tolist() == [209, 210]
