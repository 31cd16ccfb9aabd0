from dataclasses import replace

import numpy as np
import pytest

from microseis.errors import InputError
from microseis.networks import shipped_models
from microseis.networks.panels import Curve, Finding, Panel, Scene, Truth
from microseis.pick.curves import PhasePicks
from microseis.simulate.wavelets import Brune
from microseis.train import Data, EvaluateSettings, Label, evaluate
from microseis.train.finish import choose_threshold
from microseis.train.scores import Tally
from tests.science.networks.tiny import write_tiny_model
from tests.science.pipeline.recordings import DampedSine, at
from tests.science.train.stages import labelled_stage


def test_the_figures_of_a_case_worked_out_on_paper():
    p = Curve("P", np.array([100.0, 101, np.nan]), np.ones(3))
    events = Truth(100, 200, (p,)), Truth(2000, 2100), Truth(4000, 4100, is_visible=False)
    picks = PhasePicks("P", np.arange(3), np.array([100.5, 102.5, 7]), np.ones(3), np.full(3, 0.5))
    findings = [
        Finding(100, 200, 0.9, picks=(picks,)),
        Finding(150, 250, 0.6),  # the same event again
        Finding(1200, 1300, 0.7),  # in noise
        Finding(2010, 2100, 0.4),
        Finding(4000, 4100, 0.8),  # too faint to be demanded, so neither right nor wrong
    ]
    tally = Tally()
    tally.add(Scene(Panel(np.zeros((3, 6953), np.float32), 500, 4), events), findings)
    result = tally.evaluation(0.5, "", by_scene=True)
    assert (result.precision, result.recall, result.accuracy) == (0.3333, 0.5, 0)
    assert (result.noise_s, result.false_alarms_per_hour) == (10, 360)
    assert result.auc == 19 / 20
    (errors,) = result.pick_errors
    assert (errors.picks, errors.median_ms, errors.within_two_sigma) == (2, 2, 0.5)
    assert {r.threshold: r.recall for r in result.curve}[0.4] == 1
    assert choose_threshold(tally) == 0.75


def test_a_stage_is_scored_against_its_labels(tmp_path):
    stage = labelled_stage(tmp_path)
    wrong = replace(stage, events=[*stage.events[1:], Label(at(22))])
    settings, progress = EvaluateSettings(source="stage"), []
    result = evaluate(shipped_models()["neural"], settings, Data(stage=wrong), progress.append)
    assert (result.events, result.precision, result.recall) == (5, 0.8, 0.8)
    assert [errors.phase for errors in result.pick_errors] == ["P", "S"]
    assert progress[-1] == 1


PICKED_LATE = pytest.mark.xfail(strict=True, reason="its second lobe is the larger: 2.4 ms late")


@pytest.mark.parametrize("phase", ["P", "S"])
@pytest.mark.parametrize("pulse", [Brune(100, 3), pytest.param(DampedSine(), marks=PICKED_LATE)])
def test_a_stages_picks_are_within_two_milliseconds(tmp_path, phase, pulse):
    data = Data(stage=labelled_stage(tmp_path, pulse=pulse))
    result = evaluate(shipped_models()["neural"], EvaluateSettings(source="stage"), data)
    assert {errors.phase: errors.median_ms for errors in result.pick_errors}[phase] <= 2


def test_training_is_what_makes_the_difference_on_simulation(tmp_path):
    settings = EvaluateSettings(scenes=60, well="horizontal", plain=True)
    untrained = write_tiny_model(tmp_path / "tiny.safetensors")
    assert evaluate(untrained, EvaluateSettings(scenes=4), Data()).recall == 0
    result = evaluate(shipped_models()["neural"], settings, Data())
    assert result.accuracy >= 0.9
    assert {errors.phase: errors.median_ms for errors in result.pick_errors}["S"] <= 2


def test_a_stage_that_the_model_does_not_accept_is_refused(tmp_path):
    sampling = {"rate_hz": (2000, 2000), "spacing_m": (1, 5)}
    model = write_tiny_model(tmp_path / "tiny.safetensors", sampling=sampling)
    with pytest.raises(InputError, match="working rate of 2000 to 2000 Hz, not 500 Hz"):
        evaluate(model, EvaluateSettings(source="stage"), Data(stage=labelled_stage(tmp_path)))
