import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microseis.condition import ConditioningSettings, condition, tiles, working_grid
from microseis.errors import InputError
from microseis.geometry.site import ChannelPositions, Fiber
from microseis.simulate.noise import FiberNoise
from tests.science.pipeline.recordings import FIBER, add_event, record_of, white

RAW = {"remove_common_mode": False, "normalize": False}


def conditioned(folder, values, rate_hz=1000, spacing_m=4.0, fiber=FIBER, **changes):
    (segment,) = record_of(folder, values, rate_hz, spacing_m).segments
    return condition(segment, fiber, ConditioningSettings(**changes))


def rms(values):
    return np.sqrt(np.nanmean(values**2))


@pytest.fixture(scope="module")
def troubled():
    values = FiberNoise(130, 1000, 2.0).samples(0, 14_001)
    add_event(values, 6.0, spacing_m=2.0)
    values[7], values[40, 3000:9000], values[60:62] = 0, np.nan, np.nan
    values[:, 11_000] += 300 * white(130, 1)[:, 0]
    return values


@pytest.fixture(scope="module")
def whole(troubled, tmp_path_factory):
    return conditioned(tmp_path_factory.mktemp("whole"), troubled, spacing_m=2.0)


@settings(max_examples=15)
@given(st.integers(0, 7000), st.integers(1, 2500))
def test_a_window_equals_that_part_of_the_whole_exactly(whole, first, length):
    part = condition(whole.segment, FIBER, ConditioningSettings(), first, first + length)
    assert part.first <= first
    assert part.first + part.values.shape[1] >= min(first + length, 7001)
    np.testing.assert_array_equal(
        part.values, whole.values[:, part.first :][:, : part.values.shape[1]]
    )


@pytest.mark.parametrize(("by_time", "threads"), [(False, "1"), (True, "3")])
def test_files_tiles_threads_and_byte_layout_change_nothing(
    troubled, whole, tmp_path, monkeypatch, by_time, threads
):
    monkeypatch.setenv("DASWEB_THREADS", threads)
    monkeypatch.setattr(tiles, "_TILE_VALUES", 100_000)
    (segment,) = record_of(tmp_path, troubled, 1000, 2.0, (501, 6003), by_time).segments
    result = condition(segment, FIBER, ConditioningSettings())
    np.testing.assert_array_equal(result.values, whole.values)


@pytest.mark.parametrize("rate_hz", [250, 1050, 2000, 10_000, 25_000])
def test_the_band_passes_and_the_rest_does_not(tmp_path, rate_hz):
    time_s = np.arange(3 * rate_hz) / rate_hz
    tones = np.sin(2 * np.pi * np.array([[40], [2], [0.495 * rate_hz]]) * time_s) + 100
    copy = conditioned(tmp_path, tones.astype("f4"), rate_hz, remove_spikes=False, **RAW)
    in_band, below, above = (rms(row[200:-20]) * np.sqrt(2) for row in copy.values)
    assert in_band == pytest.approx(1, abs=0.02)
    assert below < 0.005
    assert above < 0.02
    assert 2.5 * copy.grid.high_hz <= copy.grid.rate_hz < 5 * copy.grid.high_hz


def test_nothing_shows_long_before_a_strong_onset(tmp_path):
    values = white(4, 3000)
    values[:, 2000:] += 1e4 * np.sin(np.arange(1000) / 5)
    copy = conditioned(tmp_path, values, **RAW)
    assert np.nanmax(np.abs(copy.values[:, :991])) < 4
    assert np.abs(copy.values[:, 1002]).min() > 1000


def test_common_mode_goes_and_channels_are_levelled(tmp_path):
    gains = np.linspace(1, 3, 40, dtype="f4")[:, None]
    values = gains * white(40, 6000) + 30 * white(1, 6000, seed=1)
    copy = conditioned(tmp_path, values)
    assert [rms(row) for row in copy.values] == pytest.approx([1] * 40, abs=0.1)
    assert np.nanmax(copy.scale) < 3


def test_spikes_bursts_and_a_wild_first_sample_leave_no_trace(tmp_path):
    values = white(64, 4000) + 1e3 * white(64, 1, seed=2)
    values[10, 1000] += 1e6
    values[30:33, 2000:2300] += 50 * white(3, 300, seed=3)
    values[:, [0, 3000]] += 500 * white(64, 2, seed=4)
    assert np.nanmax(np.abs(conditioned(tmp_path, values, spacing_m=1.0).values)) < 10
    kept = conditioned(tmp_path, values, spacing_m=1.0, remove_spikes=False)
    assert np.nanmax(np.abs(kept.values)) > 1000


def test_a_strong_event_is_not_taken_for_spikes(tmp_path):
    values = white(120, 3000)
    add_event(values, 1.5, peak=1e4)
    np.testing.assert_array_equal(
        conditioned(tmp_path, values).values,
        conditioned(tmp_path, values, remove_spikes=False).values,
    )


def test_dead_and_ignored_channels_do_not_count(tmp_path):
    values = white(16, 2000)
    values[0], values[1], values[4:8] = np.nan, np.inf, 7
    values[2] *= 1e6
    fiber = Fiber("f", ignored_channels=(2, 999))
    copy = conditioned(tmp_path, values, spacing_m=1.0, fiber=fiber, remove_spikes=False, **RAW)
    alone = conditioned(tmp_path, values[3:4], **RAW)
    np.testing.assert_allclose(copy.values[0], alone.values[0], atol=1e-5)
    assert np.isnan(copy.values[1]).all()


def test_an_unknown_spacing_is_not_assumed_but_a_survey_gives_it(tmp_path):
    (segment,) = record_of(tmp_path, white(20, 100), spacing_m=None).segments
    grid = working_grid(segment, FIBER, ConditioningSettings())
    assert (grid.group, grid.spacing_m) == (1, None)
    assert "spacing is unknown" in grid.warnings[0]

    survey = ChannelPositions(np.array([0, 10]), np.zeros(2), np.array([0, 12]), np.array([0, 16]))
    grid = working_grid(segment, Fiber("f", positions=survey), ConditioningSettings())
    assert (grid.group, grid.spacing_m, grid.warnings) == (2, 4, ())


def test_a_rate_below_the_band_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"from_0_s\.npy: at 20 samples a second"):
        conditioned(tmp_path, white(4, 100), rate_hz=20)
