import numpy as np
import pytest
import torch

from microseis.networks import load_model, shipped_models
from microseis.networks.augment import cropped, flipped
from microseis.networks.network import Window
from microseis.networks.panels import Curve, Panel, Scene, Truth
from microseis.networks.unet import model
from microseis.networks.unet.layers import REACH, _Block
from microseis.networks.unet.targets import make_example
from microseis.networks.unet.view import View, cell_columns
from microseis.train.layouts import any_layout
from microseis.train.simulated import simulate_scene


@pytest.fixture
def network():
    torch.manual_seed(0)
    return model.UNet(model.UNetConfig(width=4)).eval()


def noise(rows, columns):
    return np.random.default_rng(0).standard_normal((rows, columns), np.float32)


@torch.no_grad()
def test_tiles_and_polarity_leave_the_maps_unchanged(network, monkeypatch):
    image = noise(20, 4500)
    whole = network.maps(image)
    monkeypatch.setattr(model, "_TILE_VALUES", 1)
    np.testing.assert_allclose(network.maps(-image), whole, atol=1e-7)


def test_the_reach_covers_all_that_an_output_depends_on(network):
    image = torch.tensor(noise(32, 2048)[None], requires_grad=True)
    network.layers(image)[..., 512:528].sum().backward()
    felt = np.flatnonzero(image.grad.abs().sum(dim=(0, 1)))
    assert 1024 - REACH <= felt[0] < 1024 - 100
    assert 1056 + 100 < felt[-1] < 1056 + REACH


@pytest.mark.parametrize("spacing_m", [1.0, 4.0, 12.0])
def test_targets_lie_on_the_arrival_through_every_augmentation(spacing_m):
    column = 100 + np.arange(96) * spacing_m / 8
    values = np.exp(-(((np.arange(512) - column[:, None]) / 3) ** 2)).astype(np.float32)
    truth = Truth(100, column[-1], (Curve("S", column, np.ones(96)),))
    scene = cropped(flipped(Scene(Panel(values, 500, spacing_m), (truth,))), 3, 7)
    example = make_example(scene, Window(32, 512))
    in_image = np.average(np.arange(512), weights=example["image"][8:12].sum(axis=0))
    in_target = np.average(cell_columns(256), weights=example["target"][2, 2])
    assert in_target == pytest.approx(in_image, abs=0.3)
    assert not example["target"][1].any()


def test_a_time_alone_asks_for_an_event_but_leaves_its_place_open(network):
    scene = Scene(Panel(noise(32, 512), 500, 4), (Truth(100, 300),))
    example = make_example(scene, Window(32, 512))
    assert not example["weight"][:, :, 50:150].any()
    assert example["weight"][:, :, 170:].all()
    network.loss({key: torch.tensor(value[None]) for key, value in example.items()}).backward()
    event, p, s = network.layers.head.bias.grad.reshape(3, 2).sum(dim=1)
    assert event < 0 < min(p, s)


def test_folding_the_normalization_changes_nothing():
    block, values = _Block(3, 5), torch.randn(2, 3, 8, 8) * 3 + 1
    block(values)  # learns a mean and a variance
    convolve, norm = block.eval()
    assert torch.allclose(block(values), norm(convolve(values)).relu(), atol=1e-5)


def test_short_floats_move_no_probability_by_more_than_a_few_hundredths(monkeypatch):
    scene = simulate_scene(random := np.random.default_rng(1), any_layout(random, 96), 512, {90: 9})
    image = View.of(scene.panel).image(scene.panel.values)
    with load_model(shipped_models()["neural"]).network.inferring() as shipped:
        short = shipped.maps(image)
        monkeypatch.setenv("DASWEB_BFLOAT16", "0")
        full = shipped.maps(image)
    assert full.max() > 0.9
    assert np.abs(short - full).max() < 0.05
