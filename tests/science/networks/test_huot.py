import numpy as np
import pytest
import torch

from microseis.networks import read_card, shipped_models
from microseis.networks.huot.config import PUBLISHED, HuotConfig
from microseis.networks.huot.model import ResNet, Vgg
from microseis.networks.huot.windows import image, label
from microseis.networks.panels import Curve, Panel, Scene, Truth
from microseis.simulate.noise import FiberNoise
from tests.science.pipeline.recordings import add_event, record_of, run, times_s, white

DETECTORS = ["huot-vgg", "huot-resnet"]
ARRIVALS_S = [1.0, 4.0, 6.39, 9.5]  # the third straddles the edge of a chunk


def scene_with_wave(column, clarity=1.0, size=5):
    curve = Curve("P", np.full(64, float(column)), np.full(64, clarity))
    values = white(64, 600)
    values[:, column : column + 6] += size
    return Scene(Panel(values, 500, 8), (Truth(column, column, (curve,)),))


def batch_for(config):
    images = torch.randn(2, config.rows, 128, generator=torch.Generator().manual_seed(0))
    return {"image": images, "has_event": torch.tensor([0.0, 1.0]), "is_known": torch.ones(2)}


@pytest.mark.parametrize("kind", [Vgg, ResNet])
def test_the_published_size_takes_a_step(kind):
    torch.manual_seed(0)
    network, batch = kind(PUBLISHED), batch_for(PUBLISHED)
    assert batch["image"].shape[1:] == (512, 128)
    before = [weight.clone() for weight in network.parameters()]
    network.loss(batch).backward()
    network.optimizer(1e-4).step()
    assert not any(map(torch.equal, before, network.parameters()))


@pytest.mark.parametrize(
    ("growth", "widths", "halvings"),
    [
        ("linear", [2, 4, 6, 8, 10], 4),
        ("double-every-other", [2, 2, 4, 4, 8], 2),
        ("double", [2, 4, 8, 16, 32], 4),
    ],
)
def test_the_maps_halve_wherever_the_filters_grow(growth, widths, halvings):
    config = HuotConfig(filters=2, growth=growth, downsampling="max-pool")
    network = Vgg(config)
    assert config.widths == widths
    assert sum(isinstance(each, torch.nn.MaxPool2d) for each in network.modules()) == halvings
    assert network(batch_for(config)["image"]).shape == (2,)


@pytest.mark.parametrize(("kind", "power"), [("l1", 1), ("l2", 2)])
def test_regularization_adds_the_size_of_the_weights(kind, power):
    plain = ResNet(HuotConfig(filters=2, blocks=2))
    penalized = ResNet(HuotConfig(filters=2, blocks=2, regularization=kind))
    penalized.load_state_dict(plain.state_dict())
    size = sum((w.abs() ** power).sum().item() for w in plain.parameters() if w.ndim > 1)
    added = penalized.loss(batch_for(plain.config)) - plain.loss(batch_for(plain.config))
    assert added.item() == pytest.approx(1e-4 * size, rel=1e-3)


def test_clipping_touches_half_a_percent_of_noise():
    noise = white(512, 128)
    assert np.mean(image(noise, 1, 0, 0, 512) != noise) == pytest.approx(0.005, abs=0.001)


@pytest.mark.parametrize(
    ("scene", "has_event"),
    [
        (scene_with_wave(250), True),
        (scene_with_wave(400), False),
        (scene_with_wave(100), False),
        (scene_with_wave(190), None),
        (scene_with_wave(325), None),
        (scene_with_wave(250, clarity=0.5), None),
        (scene_with_wave(250, size=0.7), None),
    ],
    ids=["inside", "later", "long before", "just before", "cut off", "unclear", "faint"],
)
def test_a_window_is_an_event_only_if_a_wave_shows(scene, has_event):
    assert label(scene, slice(64), 200) is has_event


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    values = FiberNoise(140, 500, 4.0).samples(0, 6400)
    for arrival_s in ARRIVALS_S:
        add_event(values, arrival_s, peak=60, rate_hz=500)
    return record_of(tmp_path_factory.mktemp("record"), values, 500)


@pytest.mark.parametrize("detector", DETECTORS)
def test_each_event_is_found_once_however_the_record_is_cut(record, detector):
    whole, _ = run(record, detector=detector)
    chunked, _ = run(record, detector=detector, max_chunk_s=6.4)
    assert times_s(whole) == pytest.approx(ARRIVALS_S, abs=0.1)
    assert times_s(chunked) == times_s(whole)
    assert [d.confidence for d in chunked] == pytest.approx([d.confidence for d in whole], abs=1e-3)


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(("rate_hz", "spacing_m"), [(2000, 1.0), (500, 8.0)])
def test_a_second_holds_one_event_or_none(tmp_path, detector, rate_hz, spacing_m):
    values = white(round(400 / spacing_m), rate_hz)
    assert run(record_of(tmp_path, values, rate_hz, spacing_m), detector=detector)[0] == []
    add_event(values, 0.3, 30, rate_hz, spacing_m)
    found, _ = run(record_of(tmp_path, values, rate_hz, spacing_m), detector=detector)
    assert times_s(found) == pytest.approx([0.3], abs=0.1)


@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (200, 130)])
def test_any_panel_gets_an_answer_inside_it(shape):
    torch.manual_seed(0)
    findings = Vgg(HuotConfig(filters=2)).run(Panel(np.full(shape, np.nan, np.float32), 500, 4))
    assert all(0 <= each.first < each.last <= shape[1] for each in findings)


@pytest.mark.parametrize("name", [*DETECTORS, "wamriew-resnet", "wamriew-inception"])
def test_a_shipped_card_says_how_it_was_made(name):
    card = read_card(shipped_models()[name])
    assert "Reduced width" in card.notes
    assert "simulation only" in card.notes
    assert card.commands[0].startswith(f"dasweb train --architecture {name}")
    assert {"precision", "recall"} <= set(card.metrics)
