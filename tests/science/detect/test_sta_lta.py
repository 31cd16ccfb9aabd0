import numpy as np
import pytest

from microseis.errors import InputError
from microseis.simulate.noise import FiberNoise
from tests.science.pipeline.recordings import (
    START_NS,
    VP_M_S,
    VS_M_S,
    add_event,
    distances_m,
    record_of,
    run,
    times_s,
    white,
)

OPTIONS = [
    {},
    {"stack": "nth-root"},
    {"stack": "semblance"},
    {"stack": "phase-weighted"},
    {"median_filter": True},
    {"fk_filter": True},
    {"trigger": "coincidence"},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_every_option_finds_each_event_once_and_nothing_else(tmp_path, options):
    values = FiberNoise(120, 1000, 4.0).samples(0, 12_000)
    for arrival_s in (2.0, 5.97, 7.2):
        add_event(values, arrival_s, peak=40)
    found, _ = run(record_of(tmp_path, values, cuts=(6000,)), sta_lta=options)
    assert times_s(found) == pytest.approx([2.0, 5.97, 7.2], abs=0.08)


@pytest.mark.parametrize(
    ("channels", "rate_hz", "spacing_m"),
    [(1, 1000, 4), (3, 1000, 4), (12, 250, 50), (100, 10_000, 4), (300, 500, 1), (700, 500, 8)],
)
def test_any_sampling_works(tmp_path, channels, rate_hz, spacing_m):
    values = white(channels, 6 * rate_hz)
    assert run(record_of(tmp_path, values, rate_hz, spacing_m))[0] == []
    add_event(values, 3.0, 100, rate_hz, spacing_m)
    for stated_m in (spacing_m, None):
        found, _ = run(record_of(tmp_path, values, rate_hz, stated_m))
        assert times_s(found) == pytest.approx([3.0], abs=0.06)


@pytest.mark.parametrize("unit", [1e-12, 1e9])
def test_the_unit_does_not_matter(tmp_path, unit):
    values = white(100, 4000)
    add_event(values, 2.0)
    assert times_s(run(record_of(tmp_path, values * unit))[0]) == pytest.approx([2.0], abs=0.03)


def test_a_triggered_record_may_start_with_its_event(tmp_path):
    values = FiberNoise(200, 1000, 4.0).samples(0, 1000)
    add_event(values, 0.025, peak=50)
    assert times_s(run(record_of(tmp_path, values))[0]) == pytest.approx([0.025], abs=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_noise_gives_nothing_whether_continuous_or_in_seconds(tmp_path, seed):
    values = FiberNoise(160, 500, 4.0, seed=seed).samples(0, 20_000)
    assert run(record_of(tmp_path, values, 500))[0] == []
    for second in np.split(values[:, :5000], 10, axis=1):
        assert run(record_of(tmp_path, second, 500))[0] == []


def test_faults_of_the_instrument_are_not_events(tmp_path):
    values = white(160, 16_000) + 200 * white(160, 1, seed=1)
    values[:, 2005:2700] = 0
    values[:, 5000:5100] = np.nan
    values[:, 8000] += 100 * white(160, 1, seed=2)[:, 0]
    values[:12, 10_000:10_300] += 100 * white(12, 300, seed=3)
    values[:, 13_000:13_200] += 100 * white(1, 200, seed=4)
    assert run(record_of(tmp_path, values))[0] == []


@pytest.mark.parametrize("samples", [1, 2, 5, 40, 130])
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_scrap_of_a_record_gives_nothing(tmp_path, samples, options):
    assert run(record_of(tmp_path, white(20, samples)), sta_lta=options)[0] == []


def test_a_large_event_neither_hides_the_next_nor_hides_in_a_swarm(tmp_path):
    values = white(120, 20_000)
    add_event(values, 3.0, peak=1e4)
    add_event(values, 4.2, peak=15)
    for arrival_s in np.arange(10, 12, 0.4):
        add_event(values, arrival_s, peak=15)
    add_event(values, 11.9, peak=500)
    found, _ = run(record_of(tmp_path, values))
    assert times_s(found) == pytest.approx([3.0, 4.2, 10.0, 11.9], abs=0.06)
    assert found[0].confidence > found[1].confidence >= 0.5


def test_picks_lie_on_the_true_arrivals(tmp_path):
    values = white(400, 3000)
    origin_s = add_event(values, 1.5, peak=60, spacing_m=2.0)
    ((detection,), _) = run(record_of(tmp_path, values, spacing_m=2.0))
    assert [picks.phase for picks in detection.picks] == ["P", "S"]
    for picks, velocity in zip(detection.picks, (VP_M_S, VS_M_S), strict=True):
        true_s = origin_s + distances_m(400, 2.0)[picks.channel] / velocity
        error_s = np.abs((picks.time_ns - START_NS) / 1e9 - true_s)
        assert len(error_s) > 50
        assert np.median(error_s) < 0.003
        assert error_s.max() < 0.015


def test_two_arrivals_with_one_moveout_are_not_called_p_and_s(tmp_path):
    values = white(120, 3000)
    for channel in range(120):
        for onset in (1500 + channel, 1700 + channel):
            values[channel, onset : onset + 40] += 30 * np.sin(np.arange(40) / 2.5)
    ((detection,), _) = run(record_of(tmp_path, values))
    assert detection.picks == ()


def test_only_fk_refuses_an_unknown_spacing(tmp_path):
    record = record_of(tmp_path, white(20, 1000), spacing_m=None)
    assert "spacing is unknown" in run(record)[1][0]
    with pytest.raises(InputError, match="f-k filter needs the channel spacing"):
        run(record, sta_lta={"fk_filter": True})
