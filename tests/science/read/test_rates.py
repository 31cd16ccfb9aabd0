"""Velocity, strain and phase are read as rates."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.read import inspect_file, read_samples
from tests.science.read import writers as w


def test_velocity_of_a_uniformly_stretching_fiber(tmp_path):
    strain_rate = w.noise(1, 80)
    velocity = 5 + strain_rate * w.SPACING_M * np.arange(9, dtype=np.float32)[:, None]
    info = inspect_file(w.write_terra15(tmp_path / "a", velocity, velocity=True))
    assert info.units == "strain/s"
    np.testing.assert_allclose(read_samples(info), np.repeat(strain_rate, 9, axis=0), rtol=1e-6)


@pytest.mark.parametrize(
    ("stored", "returned"),
    [("strain", "strain/s"), ("µε", "ustrain/s"), ("nm/m", "nm/m/s"), ("Radians", "rad/s")],
)
def test_strain_and_phase_keep_their_detail_under_a_large_offset(tmp_path, stored, returned):
    rate = w.noise(dtype=np.float64)
    strain = 1e9 + np.cumsum(rate, axis=1) / w.RATE_HZ
    info = inspect_file(w.write_prodml(tmp_path / "a", strain, raw={"RawDataUnit": stored}))
    assert info.units == returned
    np.testing.assert_allclose(read_samples(info)[:, 1:], rate[:, 1:], rtol=1e-3)


def test_optasense_phase_counts_that_wrap_around(tmp_path):
    phase = (2**31 - 500 + 7 * np.arange(200) + np.zeros((3, 1), int)).astype(np.int32)
    w.write_prodml(tmp_path / "a", phase, by_time=False, raw={"RawDataUnit": "rad * 2PI/2^16"})
    info = inspect_file(tmp_path / "a")
    assert info.units == "rad/s"
    np.testing.assert_allclose(read_samples(info), 7 * w.RATE_HZ * 2 * np.pi / 2**16, rtol=1e-6)


def test_a_rate_is_not_differenced_again(tmp_path):
    raw = {"RawDataUnit": "rad", "RawDescription": "Phase rate"}
    info = inspect_file(w.write_prodml(tmp_path / "a", w.noise(), raw=raw))
    np.testing.assert_array_equal(read_samples(info), w.noise())


@pytest.fixture(scope="module", params=["m/s", "strain"])
def converted(request, tmp_path_factory):
    """With a pause after sample 20, across which the values jump."""
    later = np.arange(40) >= 20
    data, stamps = w.noise(9, 40) + 1e5 * later, w.stamps_ns(40) + later * 10**9
    path = tmp_path_factory.mktemp("rates") / "a"
    return inspect_file(
        w.write_prodml(path, data, stamps=stamps, raw={"RawDataUnit": request.param})
    )


def test_no_difference_is_taken_across_a_pause(converted):
    assert np.abs(read_samples(converted)).max() < 240 * w.RATE_HZ


@given(first=st.integers(0, 40), length=st.integers(0, 40), channels=st.slices(9))
def test_a_window_is_a_slice_of_the_whole(converted, first, length, channels):
    expected = read_samples(converted)[channels, first : first + length]
    np.testing.assert_array_equal(
        read_samples(converted, first, first + length, channels), expected
    )
