import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from microseis.condition.fir import (
    Filter,
    high_pass_of_differences,
    low_pass,
    low_pass_of_differences,
)
from tests.science.pipeline.recordings import white


@given(st.integers(1, 700), st.integers(1, 40), st.integers(1, 7), st.data())
def test_a_filter_is_a_correlation_with_mirrored_ends(samples, length, step, data):
    behind = data.draw(st.integers(0, length - 1))
    values, taps = white(2, samples), white(1, length, seed=1)[0]
    padded = np.pad(values, ((0, 0), (behind, length - 1 - behind)), mode="symmetric")
    expected = [np.correlate(row, taps)[::step] for row in padded]
    np.testing.assert_allclose(Filter(taps, behind, step).apply(values), expected, atol=1e-4)


@given(st.integers(1, 590), st.integers(1, 300))
def test_runs_between_nan_are_filtered_apart(start, length):
    values, smoothing = white(1, 900), low_pass(1000, 200, 1)
    stop = start + length
    values[:, start:stop] = np.nan
    result = smoothing.apply(values)
    assert np.isnan(result[:, start:stop]).all()
    np.testing.assert_array_equal(result[:, :start], smoothing.apply(values[:, :start]))
    np.testing.assert_array_equal(result[:, stop:], smoothing.apply(values[:, stop:]))


@pytest.mark.parametrize("step", [1, 4, 20])
def test_the_low_pass_of_differences_gives_differences_of_the_low_pass(step):
    values = white(1, 200 * step)
    differences = np.diff(values, prepend=values[:, :1])
    expected = np.diff(low_pass(500 * step, 200, step).apply(values))
    result = low_pass_of_differences(500 * step, 200, step).apply(differences)[:, 1:]
    np.testing.assert_allclose(result[:, 3:-3], expected[:, 3:-3], atol=1e-5)


def test_the_high_pass_is_a_causal_butterworth():
    values = white(1, 3000)
    expected = signal.sosfilt(signal.butter(4, 10, "highpass", fs=500, output="sos"), values)
    result = high_pass_of_differences(500, 10).apply(np.diff(values, prepend=values[:, :1]))
    np.testing.assert_allclose(result[:, 300:], expected[:, 300:], atol=0.01)
