import json
import shutil

import pytest
import torch
from click.testing import CliRunner

from dasweb.cli import main
from microseis.errors import InputError
from microseis.networks import checksum, load_model, read_card, shipped_models
from microseis.networks.network import Window
from microseis.networks.unet import UNet
from microseis.simulate import write_demo_stage
from microseis.train import Data, TrainSettings, finish_training, steps, train_epoch
from microseis.train.checkpoints import load_checkpoint
from tests.science.train.stages import labelled_stage

QUICK = {"scenes_per_epoch": 4, "batch_size": 2, "validation_scenes": 2, "threshold_scenes": 2}
TINY = {"width": 2}


@pytest.fixture(autouse=True)
def small_windows(monkeypatch):
    monkeypatch.setattr(UNet, "windows", (Window(32, 256),))
    monkeypatch.setenv("DASWEB_THREADS", "1")


def train(folder, numbers, data=None, parent=None, **changes):
    settings, config = TrainSettings(**QUICK | changes), None if parent else TINY
    return [train_epoch(folder, n, settings, data or Data(), parent, config) for n in numbers]


def same(a, b):
    return a.keys() == b.keys() and all(torch.equal(a[key], b[key]) for key in a)


def test_training_lowers_the_loss(tmp_path):
    more = {"scenes_per_epoch": 10, "validation_scenes": 12}
    first, *_, last = train(tmp_path, range(3), epochs=3, repeats=8, learning_rate=0.03, **more)
    assert last.validation_loss < 0.8 * first.validation_loss  # the same scenes both times
    assert (first.stop, last.stop) == (False, True)


def test_a_repeated_or_moved_training_ends_the_same(tmp_path):
    straight = train(tmp_path / "a", range(3))
    train(tmp_path / "b", range(2))
    shutil.copytree(tmp_path / "b", tmp_path / "c")
    assert train(tmp_path / "c", [0, 1, 2, 2, 0]) == [straight[n] for n in (0, 1, 2, 2, 0)]
    a, b, c = (load_checkpoint(tmp_path / name) for name in "abc")
    assert same(a.weights, c.weights)
    assert same(a.optimizer, c.optimizer)
    assert not same(a.optimizer, b.optimizer)


def test_an_epoch_takes_up_the_optimizer_where_the_last_left_it(tmp_path, monkeypatch):
    train(tmp_path, [0])
    states = []
    monkeypatch.setattr(
        steps, "learn", lambda _, optimizer, *more: states.append(optimizer.state) or 1.0
    )
    saved = load_checkpoint(tmp_path).optimizer["0/mean"]
    train(tmp_path, [1])
    assert torch.equal(next(iter(states[0].values()))["mean"], saved)


def test_it_stops_early_and_keeps_the_best_weights(tmp_path, monkeypatch):
    losses = iter([0.9, 0.5, 0.6, 0.7])
    monkeypatch.setattr(steps, "validation_loss", lambda *_: next(losses))
    train(tmp_path, range(2), patience=2)
    best = load_checkpoint(tmp_path).weights
    assert [result.stop for result in train(tmp_path, [2, 3, 4], patience=2)] == [False, True, True]
    assert same(load_model(finish_training(tmp_path, Data(), "early")).network.state_dict(), best)


def test_mistakes_are_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no epoch of training has finished"):
        finish_training(tmp_path, Data(), "none")
    train(tmp_path, [0])
    with pytest.raises(InputError, match="epoch 2 cannot come before epoch 1"):
        train(tmp_path, [2])
    with pytest.raises(InputError, match="other settings or data"):
        train(tmp_path, [1], seed=1)
    monkeypatch.setattr(steps, "validation_loss", lambda *_: float("nan"))
    with pytest.raises(InputError, match="diverged"):
        train(tmp_path, [1])


@pytest.mark.parametrize("with_picks", [True, False])
def test_fine_tuning_on_a_stage_keeps_its_events_and_records_the_parent(tmp_path, with_picks):
    data, parent = Data(stage=labelled_stage(tmp_path, with_picks)), shipped_models()["neural"]
    train(tmp_path, [0], data, parent, source="both", noise="stage", scenes_per_epoch=16)
    model = load_model(finish_training(tmp_path, data, "tuned"))
    assert model.card.parent_checksum == checksum(parent)
    assert f"5 events of simulated stage, {5 * with_picks} with picks" in model.card.training_data
    assert (model.card.metrics["precision"], model.card.metrics["recall"]) == (1, 1)
    assert not same(model.network.state_dict(), load_model(parent).network.state_dict())


def test_the_commands_train_evaluate_and_run_a_model(tmp_path):
    def run(*words):
        result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    stage = write_demo_stage(tmp_path / "stage", duration_s=12, channels=48, rate_hz=500, events=6)
    where, out = [*stage.files, "--site", stage.site_file], tmp_path / "tuned.safetensors"
    run("process", *where, "--out", tmp_path)
    labels = ["--picks", tmp_path / "picks.csv", "--events", tmp_path / "events.csv"]
    quick = [f"--set={key}={value}" for key, value in (QUICK | {"epochs": 1}).items()]
    run("train", *where, *labels, *quick, "--parent", shipped_models()["neural"], "--out", out)
    command = read_card(out).commands[-1]
    assert "--picks picks.csv" in command
    assert str(tmp_path) not in read_card(out).model_dump_json()
    assert json.loads(run("evaluate", *where, *labels, "--model", out, "--json"))["recall"] > 0.8
    assert "accuracy" in run("evaluate", "--model", out, "--set", "scenes=2")
    assert not run("process", *where, "--model", out, "--out", tmp_path).startswith("0 ")
