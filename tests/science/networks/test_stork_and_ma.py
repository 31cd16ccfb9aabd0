"""The three networks as a user meets them: trained, and run on simulated recordings."""

import numpy as np
import pytest
import torch

from microseis.networks import load_model, shipped_models
from microseis.networks.ma import PUBLISHED_CLASSIFIER, PUBLISHED_PICKER, Classifier, Picker
from microseis.networks.network import Window
from microseis.networks.panels import Panel, Scene, Truth
from microseis.networks.yolo import PUBLISHED, Yolo
from microseis.simulate.noise import FiberNoise
from microseis.train import Data, TrainSettings, finish_training, train_epoch
from tests.science.pipeline.recordings import (
    VP_M_S,
    VS_M_S,
    add_event,
    at,
    distances_m,
    record_of,
    run,
    times_s,
)

NAMES = ["yolo", "ma-cnn", "ma-unet"]
CHANNELS = 100
ARRIVALS_S = [0.3, 6.38, 9.0, 12.75]  # chunks of 6.4 s end between a P and its S


def recording(folder, seconds, arrivals_s, peak=30):
    values = FiberNoise(CHANNELS, 500, 4.0).samples(0, 500 * seconds)
    for arrival_s in arrivals_s:
        add_event(values, arrival_s, peak, rate_hz=500)
    return record_of(folder, values, 500)


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    return recording(tmp_path_factory.mktemp("record"), 19, ARRIVALS_S)


@pytest.mark.parametrize(
    ("kind", "config"),
    [(Yolo, PUBLISHED), (Classifier, PUBLISHED_CLASSIFIER), (Picker, PUBLISHED_PICKER)],
    ids=NAMES,
)
def test_the_published_size_takes_a_step(kind, config):
    torch.manual_seed(0)
    network, random = kind(config), np.random.default_rng(0)
    scene = Scene(Panel(random.standard_normal((64, 64), np.float32), 500, 4.0), (Truth(10, 12),))
    example = network.example(scene, Window(64, 128), random)
    first = next(network.parameters())
    before = first.detach().clone()
    network.loss({key: network.tensor(value[None]) for key, value in example.items()}).backward()
    torch.optim.SGD(network.parameters(), 0.01).step()
    assert all(weight.grad is not None for weight in network.parameters())
    assert first.isfinite().all()
    assert not first.equal(before)


@pytest.mark.parametrize("name", NAMES)
def test_the_shared_trainer_fine_tunes_it(name, tmp_path):
    few = {"scenes_per_epoch": 2, "batch_size": 2, "validation_scenes": 2, "threshold_scenes": 2}
    parent = shipped_models()[name]
    train_epoch(tmp_path, 0, TrainSettings(architecture=name, epochs=1, **few), Data(), parent)
    child = load_model(finish_training(tmp_path, Data(), "child"))
    old, new = (next(model.network.parameters()) for model in (load_model(parent), child))
    assert 0 < (new - old).abs().max() < 0.01


@pytest.mark.parametrize("name", NAMES)
def test_each_event_is_found_once_however_the_record_is_chunked(name, record):
    whole, _ = run(record, detector=name)
    assert times_s(whole) == pytest.approx(ARRIVALS_S, abs=0.1)
    chunked, _ = run(record, detector=name, max_chunk_s=6.4)
    assert times_s(chunked) == pytest.approx(times_s(whole), abs=1e-6)
    assert [d.confidence for d in chunked] == pytest.approx([d.confidence for d in whole], abs=1e-3)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("arrivals_s", [[], [0.1], [0.6]], ids=str)
def test_a_record_of_one_second_gives_its_event_or_nothing(name, arrivals_s, tmp_path):
    found, _ = run(recording(tmp_path, 1, arrivals_s), detector=name)
    assert times_s(found) == pytest.approx(arrivals_s, abs=0.1)


def test_yolo_draws_a_box_around_the_apex(tmp_path):
    (found,), _ = run(recording(tmp_path, 2, [0.8]), detector="yolo")
    apex = distances_m(CHANNELS).argmin()
    assert any(
        box.start_ns < at(0.85) < box.end_ns < at(1.3)
        and 0 <= box.first_channel < apex < box.last_channel < CHANNELS
        for box in found.boxes
    )


@pytest.mark.parametrize(("peak", "phases"), [(30, "S"), (200, "PS")])
def test_the_picker_follows_the_moveout_of_what_rises_above_the_noise(peak, phases, tmp_path):
    """This P is a twentieth of its S."""
    (found,), _ = run(recording(tmp_path, 2, [0.8], peak), detector="ma-unet")
    assert [picks.phase for picks in found.picks] == list(phases)
    distance_m = distances_m(CHANNELS)
    for picks in found.picks:
        travel_s = distance_m[picks.channel] / {"P": VP_M_S, "S": VS_M_S}[picks.phase]
        error_s = (picks.time_ns - at(0.8)) / 1e9 - (travel_s - distance_m.min() / VP_M_S)
        assert np.median(np.abs(error_s)) < 0.006


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (130, 20)], ids=str)
@pytest.mark.parametrize("value", [0, np.nan])
def test_a_panel_with_nothing_in_it_gives_nothing(name, shape, value):
    panel = Panel(np.full(shape, value, np.float32), 500, 4.0)
    assert load_model(shipped_models()[name]).find(panel) == []
