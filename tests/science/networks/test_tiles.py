import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.networks.network import Window
from microseis.networks.panels import Curve, Panel, Region, Scene, Truth
from microseis.networks.regions import gather
from microseis.networks.sightings import is_shown, may_show, with_faint_waves_excused
from microseis.networks.tiles import grey_levels, tile_batches, tile_region, unit_rms

SIZE, HOP = Window(32, 64), 48

regions = st.lists(
    st.builds(
        lambda first, confidence: Region(first, first + 50, 0, 9, confidence),
        st.integers(0, 1000),
        st.sampled_from([0.1, 0.4, 0.6, 0.9, 1.0]),
    ),
    max_size=30,
    unique=True,
)


def corners_of(panel):
    return [corner for corners, _ in tile_batches(panel, SIZE, HOP) for corner in corners]


@given(st.integers(1, 300), st.integers(1, 400), st.sampled_from([1.0, 2.0, 4.0, 10.0]))
def test_tiles_cover_a_panel_of_any_size(rows, columns, spacing_m):
    panel = Panel(np.ones((rows, columns), np.float32), 500, spacing_m)
    is_covered = np.zeros((rows, columns), bool)
    for corner in corners_of(panel):
        first, last, first_row, last_row, _ = tile_region(panel, corner, SIZE, 1)
        assert last <= columns
        assert last_row < rows
        is_covered[first_row : last_row + 1, first:last] = True
    assert is_covered.all()


@given(st.integers(0, 300))
def test_a_chunk_cuts_the_tiles_that_the_whole_record_does(first):
    values = np.ones((40, 500), np.float32)
    chunk = corners_of(Panel(values[:, first:], 500, 4.0, first))
    whole = corners_of(Panel(values, 500, 4.0))
    assert [(row, first + column) for row, column in chunk] == [c for c in whole if c[1] >= first]


@given(st.integers(-30, 30), st.integers(1, 100))
def test_a_grey_image_depends_on_neither_the_unit_nor_the_padding(exponent, padding):
    values = np.random.default_rng(0).standard_normal((8, 50), np.float32)
    padded = np.pad(values * np.float32(10.0**exponent), ((0, 0), (0, padding)))
    unit = unit_rms(padded, axis=1)
    assert np.mean(unit[:, :50] ** 2, axis=1) == pytest.approx(1, rel=1e-4)
    assert np.abs(grey_levels(unit)[:, :50] - grey_levels(unit_rms(values, axis=1))).max() <= 1
    assert grey_levels(100 * unit).min() == 0
    assert grey_levels(100 * unit).max() == 255


@pytest.mark.parametrize(
    ("column", "clarity", "shown", "possible"),
    [(20, 1, True, True), (20, 0.5, False, True), (60, 1, False, True), (90, 1, False, False)],
)
def test_a_faint_or_cut_event_is_neither_asked_for_nor_called_noise(
    column, clarity, shown, possible
):
    truth = Truth(column, column, (Curve("S", np.full(40, column), np.full(40, clarity)),))
    assert (is_shown(truth, SIZE), may_show(truth, SIZE)) == (shown, possible)


@given(regions)
def test_gathered_events_are_apart_and_share_no_region(found):
    events = gather(found, gap=20)
    assert all(np.diff(sorted(event[0].first for event in events)) > 70)
    members = [region for event in events for region in event]
    assert len(set(members)) == len(members)
    assert max((r.confidence for r in members), default=0) == max(
        (r.confidence for r in found), default=0
    )


@given(regions, st.sampled_from([0.4, 0.6, 0.9]))
def test_weaker_regions_neither_add_nor_remove_an_event(found, threshold):
    strong = [region for region in found if region.confidence >= threshold]
    heads = [event[0] for event in gather(found, 20) if event[0].confidence >= threshold]
    assert heads == [event[0] for event in gather(strong, 20)]


@pytest.mark.parametrize(("rms", "shown"), [(1.2, False), (3, True)])
def test_only_a_wave_that_stands_out_is_asked_for(rms, shown):
    values = np.random.default_rng(0).standard_normal((32, 640), np.float32)
    values[10:22, 20:32] *= rms
    truth = Truth(20, 20, (Curve("S", np.full(32, 20.0), np.ones(32)),))
    (judged,) = with_faint_waves_excused(Scene(Panel(values, 500, 4.0), (truth,))).events
    assert (is_shown(judged, SIZE), may_show(judged, SIZE)) == (shown, True)
