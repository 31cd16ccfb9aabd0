from dataclasses import replace

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.location_cases import THREE_FIBERS, WAMRIEW, fiber_along, with_velocities
from microseis.detect.detection import Place
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.networks import read_card, shipped_models
from microseis.networks.panels import Finding, Panel, Scene, Truth
from microseis.networks.wamriew.config import PUBLISHED, WamriewConfig, check_geometry
from microseis.networks.wamriew.geometry import PAPER, site_geometry
from microseis.networks.wamriew.images import Strip
from microseis.networks.wamriew.model import InceptionResNet, ResNet50
from microseis.simulate.wavelets import Ormsby
from microseis.simulate.waves import Recorder, Wave, add_wave
from microseis.train import Data, TrainSettings, check_training, finish_training, train_epoch
from microseis.train.locating import Plane, fitted
from microseis.train.scores import Tally
from microseis.traveltime import travel_times
from tests.science.pipeline.recordings import record_of, run, times_s, white

DETECTORS = ["wamriew-resnet", "wamriew-inception"]
# Longer than the paper's, read from the bottom up, and with channels of another spacing.
FIBER = fiber_along("V", (70, 20, 1850), (70, 20, 1000), spacing_m=2)
SOURCES = {1.0: (250, 1300), 3.17: (500, 1700), 5.0: (380, 1500)}  # by first arrival


def recording(folder, sources, seconds):
    """Made apart from the training scenes, at 1000 Hz, and conditioned like any recording."""
    recorder = Recorder(np.outer(FIBER.positions.depth_m, (0, 0, 1)), 10, 1000)
    values = white(recorder.channels, round(1000 * seconds))
    spectrum = Ormsby((70, 220, 320, 450)).spectrum(recorder.pulse_hz)
    for first_s, (offset_m, depth_m) in sources.items():
        event, source_m = np.zeros_like(values), (offset_m, 0, depth_m)
        p_s, s_s = (
            travel_times(WAMRIEW.velocity, wave, source_m, recorder.gauge_ends_m, head_waves=False)
            for wave in ("P", "SV")
        )
        for time_s in (p_s, s_s):
            wave = Wave(time_s - p_s.min() + first_s, np.ones_like(time_s), spectrum)
            add_wave(event, 0, recorder, wave)
        values += event * (20 / np.abs(event).max())
    return record_of(folder, values, 1000, 2.0)


@pytest.mark.parametrize("kind", [ResNet50, InceptionResNet])
def test_the_published_size_takes_a_step(kind):
    torch.manual_seed(0)
    network, ones = kind(PUBLISHED), torch.ones(1)
    batch = {"image": torch.randn(1, 256, 256), "has_event": ones, "is_known": ones}
    stem = next(network.parameters())
    before = stem.clone()
    network.loss(batch | {"target": torch.zeros(1, 3)}).backward()
    network.optimizer(1e-3).step()
    assert stem.isfinite().all()
    assert not torch.equal(stem, before)


def test_resnet_50_has_the_papers_weights_and_layers():
    with torch.device("meta"):
        network = ResNet50(PUBLISHED)
    assert sum(w.numel() for w in network.parameters()) == pytest.approx(24_053_186, rel=0.002)
    convolutions = [n for n, m in network.named_modules() if isinstance(m, torch.nn.Conv2d)]
    assert len([name for name in convolutions if "shortcut" not in name]) == 49


@given(st.floats(1150, 1700), st.floats(0.1, 0.4), st.sampled_from([400, 500, 900]))
def test_an_image_keeps_depth_and_time_to_a_tenth_of_a_pixel(depth_m, time_s, rate_hz):
    depths_m, times = np.arange(1900, 900, -4.0), np.arange(rate_hz) / rate_hz
    blob = np.exp(-(((depths_m[:, None] - depth_m) / 30) ** 2) - ((times - time_s) / 0.01) ** 2)
    panel = Panel(blob.astype(np.float32), rate_hz, 4, depth_m=depths_m)
    image = Strip(panel, WamriewConfig()).image(0)
    weight = (image - image.min()) / (image - image.min()).sum()
    row, column = (np.sum(weight * index) for index in np.indices(image.shape))
    assert row == pytest.approx((depth_m - 1050) / 745 * 31, abs=0.1)
    assert column == pytest.approx((time_s + 0.5 / rate_hz) / 0.5 * 64 - 0.5, abs=0.1)


def test_the_papers_geometry_is_that_of_the_grid_search_benchmark():
    assert site_geometry(WAMRIEW).model_copy(update={"name": PAPER.name}) == PAPER


def test_scenes_follow_the_ray_tracer():
    scene = Plane(WamriewConfig()).scene(np.random.default_rng(3), 400, {60.0: 50})
    (event,), receivers_m = scene.events, np.outer(scene.panel.depth_m, (0, 0, 1))
    p_s, s_s = (
        travel_times(WAMRIEW.velocity, wave, event.source_m, receivers_m, head_waves=False)
        for wave in ("P", "SV")
    )
    for curve, time_s in zip(event.curves, (p_s, s_s), strict=True):
        assert np.median(np.abs(curve.column - 60 - 500 * (time_s - p_s.min()))) < 0.1


def test_errors_are_percentages_of_the_true_offset_and_depth():
    tally, panel = Tally(), Panel(white(2, 500), 500, 5)
    for place, confidence in ((Place(110, 990), 0.9), (Place(96, 1030), 0.9), (Place(1, 1), 0.2)):
        truth = Truth(100, 200, source_m=np.array([100.0, 0, 1000]))
        tally.add(Scene(panel, (truth,)), [Finding(100, 200, confidence, place=place)])
    metrics = tally.evaluation(0.5, "", by_scene=True).metrics()
    assert (metrics["offset_error_percent"], metrics["depth_error_percent"]) == (7, 2)
    assert (metrics["offset_deviation_m"], metrics["depth_deviation_m"]) == (7, 20)


@pytest.mark.parametrize("detector", DETECTORS)
def test_events_are_placed_however_the_record_is_cut(tmp_path, detector):
    record = recording(tmp_path, SOURCES, 6.4)
    whole, _ = run(record, FIBER, detector=detector)
    chunked, _ = run(record, FIBER, detector=detector, max_chunk_s=3.2)
    assert times_s(whole) == pytest.approx(list(SOURCES), abs=0.04)
    assert times_s(chunked) == pytest.approx(times_s(whole), abs=1e-5)
    for found in (whole, chunked):
        places_m = np.array([(d.place.radial_m, d.place.depth_m) for d in found])
        assert places_m == pytest.approx(np.array(list(SOURCES.values())), abs=75)


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("sources", [{}, {0.03: (400, 1400)}, {0.6: (400, 1400)}], ids=str)
def test_a_second_holds_one_event_or_none(tmp_path, detector, sources):
    found, _ = run(recording(tmp_path, sources, 1), FIBER, detector=detector)
    assert times_s(found) == pytest.approx(list(sources), abs=0.04)


@pytest.mark.parametrize(
    ("fiber", "difference"),
    [
        (Fiber("V"), "fiber V has no channel positions"),
        (fiber_along("V", (0, 0, 0), (0, 0, 1000)), "fiber V runs from 0 to 1000 m"),
        (fiber_along("V", (0, 0, 1000), (100, 0, 2000)), "strays 74 m from the vertical"),
        (replace(FIBER, gauge_length_m=4), "gauge length of 4 m, not 10 m"),
        (FIBER, "the recording runs from 17.. to 18.. m"),
    ],
)
def test_another_fiber_is_refused(tmp_path, fiber, difference):
    with pytest.raises(InputError, match=f"from 1050 to 1795 m deep.*{difference}"):
        run(record_of(tmp_path, white(40, 500), 500, 2.0), fiber, detector="wamriew-resnet")


def test_other_rock_is_refused():
    card = read_card(shipped_models()["wamriew-resnet"])
    check_geometry(card, FIBER, WAMRIEW.velocity)
    with pytest.raises(InputError, match=r"at 1050 m this site's Vs is 2196\.99, not 2133"):
        check_geometry(card, FIBER, with_velocities(WAMRIEW, 1, 1.03).velocity)


def test_fine_tuning_moves_a_model_to_a_site(tmp_path):
    sizes = {"scenes_per_epoch": 2, "batch_size": 2, "validation_scenes": 2, "threshold_scenes": 2}
    settings = TrainSettings(architecture="wamriew-resnet", epochs=1, repeats=1, **sizes)
    data = Data(site=THREE_FIBERS)
    train_epoch(tmp_path, 0, settings, data, shipped_models()["wamriew-resnet"])
    card = read_card(finish_training(tmp_path, data, "pad"))
    assert f"{THREE_FIBERS.name}, fiber V" in card.training_data
    assert card.config["window_s"] > 0.5  # its fiber is longer, in slower rock
    check_geometry(card, THREE_FIBERS.fibers[2], THREE_FIBERS.velocity)
    with pytest.raises(InputError, match="from 1100 to 2300 m deep"):
        check_geometry(card, WAMRIEW.fibers[0])


@pytest.mark.parametrize(
    ("source", "site", "cause"),
    [
        ("both", WAMRIEW, "simulation only"),
        ("simulation", replace(WAMRIEW, velocity=None), "needs its velocity model"),
        ("simulation", replace(THREE_FIBERS, fibers=THREE_FIBERS.fibers[:2]), "vertical fiber"),
    ],
)
def test_training_says_what_it_lacks(source, site, cause):
    with pytest.raises(InputError, match=cause):
        check_training(TrainSettings(architecture="wamriew-resnet", source=source), Data(site))


def test_events_too_long_for_a_window_are_refused():
    with pytest.raises(InputError, match="need a window of"):
        fitted(WamriewConfig(max_offset_m=10_000), Data(with_velocities(WAMRIEW, 0.5, 0.5)))
