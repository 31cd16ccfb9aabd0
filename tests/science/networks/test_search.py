import subprocess
import sys

import numpy as np
import pytest

from microseis.errors import InputError
from microseis.networks.huot.config import HuotConfig
from microseis.train import Data, train_epoch
from microseis.train.search import (
    SAMPLERS,
    SearchSettings,
    Trial,
    config_for,
    propose,
    run_trial,
    train_settings_for,
)

QUICK = SearchSettings(steps=10, width_scale=0.05, validation_scenes=4, seed=1)


def search(settings, sampler, score):
    trials = []
    for number in range(settings.trials):
        params = propose(settings, sampler, trials)
        trials.append(Trial(sampler=sampler, number=number, params=params, score=score(params)))
    return trials


def best_near_a_rate_of_a_thousandth(params):
    return 1 - abs(np.log10(params["learning_rate"]) + 3) / 2


def test_a_trial_depends_only_on_its_own_sampler_and_survives_json():
    first = run_trial(QUICK, "bayesian", [], Data())
    stranger = Trial.model_validate_json(first.model_dump_json())
    assert stranger == first
    stranger = stranger.model_copy(update={"sampler": "random"})
    assert run_trial(QUICK, "bayesian", [stranger], Data()) == first
    assert propose(QUICK, "bayesian", [first]) != first.params


def test_bayesian_search_dwells_where_scores_are_high():
    settings = SearchSettings(trials=30)
    bayesian, random = (search(settings, s, best_near_a_rate_of_a_thousandth) for s in SAMPLERS)
    assert np.mean([t.score for t in bayesian[15:]]) > np.mean([t.score for t in random]) + 0.1


@pytest.mark.parametrize("scale", [0.05, 1])
def test_every_candidate_is_a_valid_network_within_the_papers_ranges(scale):
    settings = SearchSettings(trials=40, width_scale=scale, steps=1000)
    trials = search(settings, "random", lambda _: 0.5)
    configs = [HuotConfig(**config_for(trial, settings)) for trial in trials]
    recipes = [train_settings_for(trial, settings) for trial in trials]
    assert {config.filters for config in configs} == {round(scale * n) for n in (16, 32, 64)}
    assert {config.blocks for config in configs} == {2, 3, 4, 5}
    assert {recipe.batch_size for recipe in recipes} == {32, 64, 128}
    assert {recipe.architecture for recipe in recipes} == {"huot-vgg", "huot-resnet"}


def test_the_shared_trainer_takes_a_winner(tmp_path):
    winner = Trial(sampler="random", number=0, params=propose(QUICK, "random", []), score=1)
    brief = {"repeats": 1, "batch_size": 4, "scenes_per_epoch": 4}
    settings = train_settings_for(winner, QUICK).model_copy(update=brief)
    result = train_epoch(tmp_path, 0, settings, Data(), config=config_for(winner, QUICK))
    assert np.isfinite(result.validation_loss)


def test_searching_on_a_stage_needs_one():
    with pytest.raises(InputError, match="needs its recordings"):
        run_trial(SearchSettings(source="stage"), "random", [], Data())


def test_importing_spares_torch_and_optuna():
    code = "import sys, microseis.train.search; assert not {'torch', 'optuna'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
