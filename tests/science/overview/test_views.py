import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.overview import ViewRequest, finish_overview, render, render_view, strips
from microseis.read import build_record
from tests.science.pipeline.recordings import FIBER, add_event, at, record_of, run, save, white

DAY_S = 86_400


def view(record, start_s, end_s, overview_dir=None, fiber=FIBER, **options):
    request = ViewRequest(start_ns=at(start_s), end_ns=at(end_s), **options)
    return render_view(record, fiber, overview_dir, request)


def column_times_s(shown):
    return (shown.start_ns - at(0)) / 1e9 + np.arange(shown.values.shape[1]) * shown.step_s


@pytest.fixture(scope="module")
def values():
    values = white(300, 10_000)
    add_event(values, 8.0, peak=100, rate_hz=500)
    return values


@pytest.fixture(scope="module")
def record(values, tmp_path_factory):
    """20 s, a gap of 5 s, 2 s of fewer channels, and 2 s more a day later."""
    folder = tmp_path_factory.mktemp("record")
    parts = {0: values, 25: white(150, 1000), DAY_S: white(300, 1000)}
    return build_record(save(folder, part, 500, start_s=s) for s, part in parts.items())


@pytest.fixture(scope="module")
def overview(record, tmp_path_factory):
    folder = tmp_path_factory.mktemp("overview")
    run(record, overview_dir=folder, max_chunk_s=7)
    finish_overview(folder)
    return folder


@pytest.fixture
def no_originals(monkeypatch):
    monkeypatch.setattr(render, "_QUICK_VALUES", -1)
    monkeypatch.setattr(render, "_MAX_VALUES", -1)


@given(st.integers(0, 9900), st.integers(1, 100), st.integers(0, 290))
def test_full_zoom_shows_the_original_samples(record, values, first, count, channel):
    channels = {"first_channel": channel, "stop_channel": channel + 10}
    shown = view(record, first / 500, (first + count) / 500, **channels)
    np.testing.assert_array_equal(shown.values, values[channel:, first:][:10, :count])
    assert (shown.start_ns, shown.step_s) == (at(first / 500), 0.002)
    assert (shown.first_channel, shown.channel_step, shown.kind) == (channel, 1, "waveform")


@given(st.floats(-5, 30), st.floats(1e-4, 1e5), st.integers(1, 300), st.integers(1, 200))
def test_any_view_fits_the_screen_and_covers_the_window(
    record, overview, start_s, length_s, width, height
):
    shown = view(record, start_s, start_s + length_s, overview, width=width, height=height)
    assert shown.values.dtype == np.float32
    assert shown.values.shape[0] <= height
    assert shown.values.shape[1] <= width
    times_s = column_times_s(shown)
    assert times_s[0] - shown.step_s <= start_s + 1e-6
    assert times_s[-1] + shown.step_s >= start_s + length_s - 0.002


@pytest.mark.parametrize("source", ["originals", "overview"])
def test_events_gaps_and_missing_channels_are_where_they_belong(record, overview, request, source):
    if source == "overview":
        request.getfixturevalue("no_originals")
    shown = view(record, 0, 27, overview, width=400, height=150)
    times_s = column_times_s(shown)
    assert (shown.source, shown.kind, shown.channel_step) == (source, "envelope", 2)
    assert times_s[np.nanargmax(shown.values[80])] == pytest.approx(8.07, abs=0.1)
    assert np.isnan(shown.values[:, (times_s > 20.1) & (times_s < 24.9)]).all()
    assert (shown.values[:, times_s < 19.9] > 0).all()
    assert (shown.values[:75, (times_s > 25.1) & (times_s < 26.9)] > 0).all()
    assert np.isnan(shown.values[75:, times_s > 25]).all()


def test_the_overview_is_in_the_units_of_the_files(record, overview, no_originals):
    shown = view(record, 1, 7, overview)
    assert np.median(shown.values) == pytest.approx(np.sqrt(190 / 250), rel=0.05)
    assert np.median(view(record, 1, 7, overview, normalize=True).values) == pytest.approx(1)


def test_a_short_event_keeps_its_height_in_a_view_of_a_day(record, overview, no_originals):
    day = view(record, -10, DAY_S + 10, overview)
    assert np.nanmax(day.values) == np.nanmax(view(record, 7, 9, overview).values) > 20
    assert 2 <= np.isfinite(day.values[0]).sum() <= 4


def test_chunking_repeats_and_finishing_do_not_change_the_overview(
    record, overview, tmp_path, no_originals
):
    expected = view(record, 0, 32, overview, width=25).values
    for _ in range(2):
        run(record, overview_dir=tmp_path)
        finish_overview(tmp_path)
    np.testing.assert_array_equal(view(record, 0, 32, tmp_path, width=25).values, expected)
    assert len(strips.list_strips(tmp_path, 0)) == 3

    run(record, overview_dir=tmp_path / "unfinished")
    unfinished = view(record, 0, 32, tmp_path / "unfinished", width=25)
    assert np.nanmax(unfinished.values) == np.nanmax(expected)


def test_a_long_window_without_an_overview_says_what_to_do(record, tmp_path, no_originals):
    for folder in (None, tmp_path):
        with pytest.raises(InputError, match=r"process the stage .* or zoom in"):
            view(record, 0, 20, folder)


@pytest.mark.parametrize("channels", [{}, {"first_channel": 3, "stop_channel": 5}])
def test_filters_and_common_mode_removal_apply(tmp_path, channels):
    time_s = np.arange(8000) / 2000
    wanted = np.sin(2 * np.pi * 60 * time_s)
    values = np.tile(50 * np.sin(2 * np.pi * 90 * time_s), (40, 1)).astype("f4")
    values[3] += wanted + 20 * np.sin(2 * np.pi * 700 * time_s) + 100 * time_s
    options = {"low_hz": 10, "high_hz": 200, "remove_common_mode": True, **channels}
    shown = view(record_of(tmp_path, values, 2000), 2, 2.5, **options)
    assert shown.values[0 if channels else 3].std() == pytest.approx(wanted.std(), rel=0.03)


def test_ignored_channels_and_lost_files_are_blank(tmp_path):
    record = record_of(tmp_path, white(10, 200), cuts=(100,))
    record.segments[0].pieces[1].info.path.unlink()
    shown = view(record, 0, 0.2, fiber=Fiber("f", ignored_channels=(4,)))
    is_blank = np.zeros((10, 200), bool)
    is_blank[4], is_blank[:, 100:] = True, True
    np.testing.assert_array_equal(np.isnan(shown.values), is_blank)
    assert "from_0.1_s.npy" in shown.note


def test_impossible_requests_are_refused(record):
    with pytest.raises(ValidationError, match="must end after"):
        view(record, 1, 1)
    with pytest.raises(InputError, match="no channel 300"):
        view(record, 0, 1, first_channel=300)
    with pytest.raises(InputError, match="under 250 Hz"):
        view(record, 0, 1, low_hz=400)
    with pytest.raises(InputError, match=r"1\.25 Hz or more"):
        view(record, 0, 1, high_hz=1)
