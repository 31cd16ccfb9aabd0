"""Decoding, on maps drawn from known arrivals, so that no network is involved."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from microseis.networks.network import Window
from microseis.networks.panels import Curve, Panel, Scene, Truth
from microseis.networks.unet.decode import decode
from microseis.networks.unet.targets import make_example
from microseis.networks.unet.view import View
from microseis.pick.refine import align

ROWS, COLUMNS = np.arange(128), np.arange(1536)


def arrival(phase, origin, range_m=500, apex=50, clarity=1.0, label=None):
    speed_m_s = 4800 if phase == "P" else 2750
    column = origin + np.hypot(range_m, 4 * (ROWS - apex)) / speed_m_s * 500
    return Curve(label or phase, column, clarity * np.ones(128))


def wave(column):
    after = np.maximum(COLUMNS - column[:, None], 0)
    return np.sin(after * 0.8) * after**2 * np.exp(-after / 2.5)


def found(*curves, sizes=None):
    values = np.random.default_rng(0).standard_normal((128, 1536))
    for curve, size in zip(curves, sizes or [3] * len(curves), strict=True):
        values += size * curve.clarity[:, None] * wave(curve.column)
    panel = Panel(values.astype(np.float32), 500, 4)
    scene = Scene(panel, tuple(Truth(0, 0, (curve,)) for curve in curves))
    maps = make_example(scene, Window(128, 1536))["target"]
    return sorted(decode(maps, View.of(panel), panel), key=lambda finding: finding.first)


def phases(findings):
    return ["".join(picks.phase for picks in finding.picks) for finding in findings]


@pytest.mark.parametrize(("range_m", "apex"), [(80, 50), (500, 50), (300, -200), (9000, -2000)])
def test_p_and_s_make_one_event_with_picks_on_the_moveout(range_m, apex):
    origin = 100 - np.hypot(range_m, 4 * min(apex, 0)) / 4800 * 500
    curves = arrival("P", origin, range_m, apex), arrival("S", origin, range_m, apex)
    (event,) = found(*curves)
    assert event.first == pytest.approx(100, abs=0.5)
    for picks, curve in zip(event.picks, curves, strict=True):
        assert (picks.phase, len(picks.row)) == (curve.phase, 128)
        assert np.median(np.abs(picks.column - curve.column)) < 0.15


@pytest.mark.parametrize("range_m", [300, 1500])
def test_ten_events_a_second_stay_apart_and_keep_their_own_s(range_m):
    origins = 100 + 50 * np.arange(10)
    events = found(*(arrival(phase, origin, range_m) for origin in origins for phase in "PS"))
    assert phases(events) == ["PS"] * 10
    for event, origin in zip(events, origins, strict=True):
        s = event.picks[1]
        assert s.column == pytest.approx(arrival("S", origin, range_m).column[s.row], abs=2)


def test_a_node_splits_no_event_and_gets_no_picks():
    (event,) = found(arrival("P", 100, clarity=np.abs(ROWS - 50) > 16), arrival("S", 100))
    p, s = event.picks
    assert (p.row.min(), p.row.max(), len(s.row)) == (0, 127, 128)
    assert not (np.abs(p.row - 50) < 12).any()


def test_a_clear_s_brings_out_a_faint_p():
    faint = arrival("P", 100, clarity=0.65)
    assert found(faint)[0].confidence < 0.7
    (event,) = found(faint, arrival("S", 100))
    assert phases([event]) == ["PS"]
    assert event.first == pytest.approx(faint.column.min(), abs=1)


def test_a_p_that_is_only_guessed_gives_neither_picks_nor_the_time():
    (event,) = found(arrival("P", 100, clarity=0.25), arrival("S", 100))
    assert phases([event]) == ["S"]
    assert event.first == pytest.approx(arrival("S", 100).column.min(), abs=1)


def test_a_wadati_line_corrects_a_doubtful_label():
    far = {"range_m": 1500, "apex": -400}
    both = arrival("P", 0, **far, label="S"), arrival("P", 0, **far, clarity=0.7)
    assert phases(found(*both, arrival("S", 0, **far))) == ["PS"]


def test_an_echo_is_no_event_but_an_equal_s_is():
    first, second = arrival("S", 100), arrival("S", 200)
    assert phases(found(first, second, sizes=[10, 2])) == ["S"]
    assert phases(found(first, second, sizes=[10, 10])) == ["S", "S"]


@given(st.integers(0, 99))
def test_waveforms_time_rows_to_a_tenth_of_a_sample_across_a_change_of_polarity(seed):
    random = np.random.default_rng(seed)
    true = arrival("S", random.uniform(20, 21)).column
    values = 4 * wave(true) * np.sign(ROWS - 60.5)[:, None] + random.standard_normal((128, 1536))
    rough = true + np.sin(ROWS / 8 + seed)
    error = align(values.astype(np.float32), ROWS, rough, np.ones(128)) - true
    assert np.std(error) < 0.1
