from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.condition import ConditioningSettings
from microseis.errors import InputError
from microseis.geometry.site import Fiber, Site
from microseis.geometry.site_file import read_site
from microseis.train import Data, TrainSettings, check_training
from microseis.train.layouts import any_layout, site_layouts
from microseis.train.recorded import split_stage
from microseis.train.simulated import simulate_scene, training_scene
from tests.science.pipeline.recordings import at
from tests.science.train.stages import labelled_stage

CONDITIONING = ConditioningSettings()


def power_along(values, column, lags):
    rows = np.flatnonzero((column > 30) & (column < values.shape[1] - 30))
    return np.nanmean(values[rows[:, None], column[rows, None].astype(int) + lags] ** 2)


@given(st.integers(0, 10**6))
def test_a_scene_follows_from_its_seed_and_p_precedes_s(seed):
    first, again = (
        training_scene(random, any_layout(random, 32), 256)
        for random in (np.random.default_rng(seed), np.random.default_rng(seed))
    )
    np.testing.assert_array_equal(first.panel.values, again.panel.values)
    assert first.panel.values.dtype == np.float32
    assert not np.isinf(first.panel.values).any()
    assert all((e.curves[0].column < e.curves[1].column).all() for e in first.events)


def test_simulated_labels_mark_where_energy_begins_and_faint_events_are_not_demanded():
    jumps = []
    for seed in range(15):
        random = np.random.default_rng(seed)
        layout = any_layout(random, 64)
        scene = simulate_scene(random, layout, 1024, {100: 100}, whole=True)
        column = scene.events[0].curves[0].column
        before, after = (
            power_along(scene.panel.values, column, np.arange(n, n + 12)) for n in (-14, 0)
        )
        jumps.append(after / before)
        assert not simulate_scene(random, layout, 512, {100: 0.1}).events[0].is_visible
    assert np.median(jumps) > 10


def test_a_site_gives_its_own_path_spacing_and_velocities(real_data):
    site = read_site(real_data / "forge2019" / "site.toml")
    layout = site_layouts(site, CONDITIONING)(np.random.default_rng(0), 128)
    channel_m = np.diff(site.fibers[0].positions.depth_m).mean()
    assert layout.recorder.spacing_m == pytest.approx(4 * channel_m, rel=0.01)
    assert layout.recorder.tangent[:, 2].min() > 0.99
    assert layout.ground.rock.vp_m_s in site.velocity.vp_m_s


def test_no_scene_crosses_the_split_in_time(tmp_path):
    stage = labelled_stage(tmp_path, rejected_ns=[at(13.5)])
    early, late = split_stage(stage, CONDITIONING, last_share=0.4)
    assert early.stretches[0].end_ns == late.stretches[0].start_ns == at(13)
    whole = early.scene(early.stretches[0], 0, 12_000).panel.values[0]
    random = np.random.default_rng(0)
    for period, allowed in ((early, range(6500)), (late, range(6500, 12_000))):
        for _ in range(12):
            row = period.draw(random, 48, 2048).panel.values[0]
            spans = np.lib.stride_tricks.sliding_window_view(whole, 8)
            first = np.nanargmin(np.abs(spans - row[8:16]).sum(axis=1)) - 8
            assert first in allowed
            assert first + len(row) - 1 in allowed


def test_picks_become_curves_on_the_recorded_wave_and_quiet_holds_none(tmp_path):
    period, _ = split_stage(labelled_stage(tmp_path), CONDITIONING, last_share=0.2)
    random = np.random.default_rng(0)
    scenes = [period.draw(random, 32, 512) for _ in range(8)]
    for scene in [scene for scene in scenes if scene.events]:
        s = scene.events[0].curves[1].column[:32]
        before, after = (power_along(scene.panel.values, s, np.arange(n, n + 6)) for n in (-8, 0))
        assert after > 5 * before
    assert {bool(scene.events) for scene in scenes} == {True, False}
    assert all(np.nanmax(period.quiet_panel(random, 48, 512).values) < 6 for _ in range(8))


def test_data_that_cannot_teach_is_refused(tmp_path):
    stage = labelled_stage(tmp_path, times_s=[3.0])
    for settings, data, cause in (
        ({"source": "stage"}, Data(), "needs its recordings"),
        ({"source": "both"}, Data(stage=stage), "too few of its 1 events"),
        ({"noise": "stage"}, Data(stage=replace(stage, travel_s=30)), "too little time free"),
        ({"noise": "stage"}, Data(stage=replace(stage, records=[])), "no usable recording"),
        ({}, Data(Site("bare", (Fiber("f"),))), "needs a fiber's channel positions"),
    ):
        with pytest.raises(InputError, match=cause):
            check_training(TrainSettings(**settings), data)
