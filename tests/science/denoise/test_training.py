"""The thesis's network, and how both networks learn with no clean data."""

import numpy as np
import pytest
import torch

from microseis.errors import InputError
from microseis.networks import load_model, read_card, shipped_models
from microseis.networks.masked_trace.config import MaskedTraceConfig
from microseis.networks.masked_trace.model import MaskedTrace
from microseis.networks.panels import Panel, Scene
from microseis.train import Data, Stage, TrainSettings, finish_training, train_epoch
from tests.science.denoise.records import RATE_HZ, SPACING_M, error_db, event, noise
from tests.science.pipeline.recordings import FIBER, record_of, white


@pytest.mark.parametrize(
    "options",
    [
        {"traces": 11, "scaling": "min-max", "activation": "swish", "time_flips": True},
        {"traces": 31, "scaling": "max-abs", "activation": "relu", "masks": 1},
        {"traces": 51, "scaling": "standard", "activation": "tanh", "clip_percentile": 100},
    ],
)
def test_the_thesis_network_has_its_size_and_learns_with_every_option(options):
    torch.manual_seed(0)
    network, random = MaskedTrace(MaskedTraceConfig(**options)), np.random.default_rng(0)
    assert sum(weight.numel() for weight in network.parameters()) == 204_729
    scene = Scene(Panel(white(60, 1024), 1000, 4.0), ())
    example = network.example(scene, network.windows[0], random)
    batch = {key: torch.tensor(value[None].copy()) for key, value in example.items()}
    optimizer, losses = network.optimizer(1e-3), []
    for _ in range(3):
        optimizer.zero_grad()
        losses.append(network.loss(batch))
        losses[-1].backward()
        optimizer.step()
    assert losses[-1] < losses[0]


def test_a_trace_has_no_part_in_its_own_prediction():
    model, values = load_model(shipped_models()["masked-trace"]), white(12, 300)
    changed = values.copy()
    changed[5] *= -100
    before, after = (model.clean(Panel(each, 1000, 4.0)) for each in (values, changed))
    assert np.array_equal(before[5], after[5])
    assert not np.allclose(before[4], after[4])


BRIEFLY_TRAINED = pytest.mark.xfail(strict=True, reason="it predicts a trace only to about -11 dB")


@pytest.mark.parametrize("peak", [8, pytest.param(30, marks=BRIEFLY_TRAINED)])
def test_the_shipped_thesis_network_leaves_less_error_than_the_noise(peak):
    model, signal = load_model(shipped_models()["masked-trace"]), event(3, 1.5, peak)[:32:2, ::2]
    noisy, during = signal + white(*signal.shape), np.s_[:, 1500:1700]
    cleaned = model.clean(Panel(noisy, 1000, 4.0))
    assert error_db(cleaned[during], signal[during]) < error_db(noisy[during], signal[during])


def test_the_shipped_thesis_network_keeps_amplitude_and_leaves_no_seams():
    model, signal = load_model(shipped_models()["masked-trace"]), event(3, 1.5, 30)[:32:2, ::2]
    noisy = signal + white(*signal.shape)
    whole = model.clean(Panel(noisy, 1000, 4.0))
    assert (whole * signal).sum() / (signal**2).sum() == pytest.approx(1, abs=0.15)
    part = model.clean(Panel(noisy[:, 384:], 1000, 4.0, first=384))
    assert np.allclose(part[:, 1100:], whole[:, 1484:], atol=1e-4)


@pytest.mark.parametrize("name", ["spectral", "masked-trace"])
def test_a_denoiser_is_fine_tuned_on_a_stage_with_no_labels(tmp_path, name):
    record = record_of(tmp_path, (event(8, 2, 20) + noise(8))[:96], RATE_HZ, SPACING_M)
    data, parent = Data(stage=Stage("pad", [(FIBER, record)])), shipped_models()[name]
    sizes = {"scenes_per_epoch": 4, "batch_size": 2, "validation_scenes": 2, "threshold_scenes": 2}
    settings = TrainSettings(architecture=name, source="both", noise="stage", epochs=1, **sizes)
    assert train_epoch(tmp_path, 0, settings, data, parent).stop
    tuned = finish_training(tmp_path, data, "tuned")
    assert "pad, with no clean data" in read_card(tuned).training_data
    assert read_card(tuned).metrics["noise_removed_db"] > 0
    before, after = (next(load_model(path).network.parameters()) for path in (parent, tuned))
    assert not torch.equal(before, after)


def test_a_denoiser_does_not_detect_nor_a_detector_denoise():
    panel = Panel(white(8, 64), 500, 4.0)
    with pytest.raises(InputError, match="detects nothing"):
        load_model(shipped_models()["spectral"]).find(panel)
    with pytest.raises(InputError, match="not a denoiser"):
        load_model(shipped_models()["neural"]).clean(panel)
