import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from microseis.networks.ma import Classifier, ClassifierConfig, Picker, PickerConfig
from microseis.networks.ma.arrivals import events_of
from microseis.networks.ma.onset import onset_in
from microseis.networks.ma.picker import labels
from microseis.networks.ma.trace_unet import TraceUNet
from microseis.networks.ma.traces import normalized
from microseis.networks.panels import Curve, Panel, Region, Scene, Truth

ROWS = np.arange(64)


def noise(columns):
    return np.random.default_rng(0).standard_normal((len(ROWS), columns), np.float32)


def scene_with(*onsets, columns=600):
    """An event for each pair of P and S columns."""
    events = tuple(
        Truth(p.min(), s.max(), (Curve("P", p, np.ones(64)), Curve("S", s, np.ones(64))))
        for p, s in onsets
    )
    return Scene(Panel(noise(columns), 500, 4.0), events)


def test_traces_end_at_150_hz_and_a_dead_one_stays_0():
    time_s = np.arange(500) / 500
    kept, lost = (np.sin(2 * np.pi * hz * time_s + 1) for hz in (60, 220))
    live, dead = normalized(np.float32([7 * (kept + lost), 0 * kept]), 500)
    assert live[20:-20] == pytest.approx(2**0.5 * kept[20:-20], abs=0.03)
    assert not dead.any()


def test_the_classifier_is_told_yes_exactly_when_its_crop_holds_the_event():
    scene = scene_with((np.full(64, 500.0), np.full(64, 510.0)), columns=1024)
    scene.panel.values[:, 500:511] *= 300
    network, random = Classifier(ClassifierConfig(rows=64)), np.random.default_rng(0)
    examples = [network.example(scene, network.windows[0], random) for _ in range(60)]
    certain = [example for example in examples if example["weight"]]
    answers = [bool(np.median(np.abs(example["image"])) < 0.2) for example in certain]
    assert [bool(example["label"]) for example in certain] == answers
    assert 10 < sum(answers) < len(answers) - 10


@given(st.integers(70, 200), st.floats(2, 1000))
def test_the_onset_is_the_p_wave_however_loud_the_s_wave(onset, gain):
    values = noise(400)
    values[:, 20 + onset :] *= 2
    values[:, 50 + onset :] *= gain
    assert onset_in(values, Region(20, 276, 0, 63, 1)) == pytest.approx(20 + onset + 1, abs=3)


@given(st.integers(256, 800))
def test_the_u_net_tags_every_sample_of_any_length(samples):
    assert TraceUNet(2, 2)(torch.zeros(2, samples)).shape == (2, 3, samples)


@given(st.floats(0, 300), st.floats(0, 200))
def test_labels_are_shares_that_peak_at_the_picks(p, lag):
    target, is_known = labels(scene_with((p + ROWS, p + lag + ROWS)), ROWS, 600)
    assert np.allclose(target.sum(axis=1), 1, atol=1e-5)
    assert target.min() >= 0
    assert is_known.all()
    if lag > 15:
        assert np.abs(target[:, :2].argmax(axis=2) - np.c_[p + ROWS, p + lag + ROWS]).max() < 0.51


def test_an_event_without_picks_is_not_taught_as_noise():
    _, is_known = labels(Scene(Panel(noise(600), 500, 4.0), (Truth(200, 400),)), ROWS, 600)
    assert not is_known[:, 200:400].any()
    assert is_known[:, :150].all()


def test_perfect_probabilities_give_back_the_picks_and_a_lone_trace_gives_nothing():
    p = 60.3 + np.hypot(40, 0.4 * (ROWS - 20))
    scene = scene_with((p, 1.7 * p))
    probability = labels(scene, ROWS, 600)[0].transpose(1, 0, 2)[:2].copy()
    probability[:, 40:44] *= 0.25  # under the paper's threshold
    probability[0, 7, 500:504] = 1
    (event,) = events_of(probability, scene.panel)
    assert [picks.phase for picks in event.picks] == ["P", "S"]
    for picks, column in zip(event.picks, (p, 1.7 * p), strict=True):
        assert picks.row.tolist() == [*range(40), *range(44, 64)]
        assert picks.column == pytest.approx(column[picks.row], abs=0.1)


def test_windows_fade_into_each_other_without_a_seam():
    network = Picker(PickerConfig(width=2, max_filters=2, samples=256)).eval()
    torch.nn.init.zeros_(network.layers.head.weight)
    network.layers.head.bias.data = torch.tensor([0.2, 0.3, 0.5]).log()
    with torch.no_grad():
        p, s = network.probabilities(Panel(noise(900)[:2], 500, 4.0))
    assert np.allclose(p, 0.2)
    assert np.allclose(s, 0.3)
