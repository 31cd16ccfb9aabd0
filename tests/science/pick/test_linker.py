"""The linker's parts: its clues, the events made from its beliefs, and its training."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from safetensors.torch import load_file

from dasweb.cli import main
from microseis.networks import load_model, shipped_models
from microseis.networks.linker.clues import graph_of
from microseis.networks.linker.layers import Layers
from microseis.networks.panels import Panel
from microseis.pick.curves import Track
from microseis.pick.events import Beliefs, gather_events
from microseis.train.linker import fit, loss, together
from microseis.train.linker_lessons import draw_lesson


def track(column, rows=range(0, 128, 4), score=1.0):
    row = np.array(rows, float)
    ones = np.ones(len(row))
    return Track(row, column + np.hypot(row - 40, 60) / 3, 2 * ones, score * ones, ones, score, 0.5)


def events(tracks, roles, same=()):
    """Each role is P, S, or "-" for a wave that is not direct."""
    is_same = np.zeros((len(tracks), len(tracks)), np.float32)
    for a, b, belief in same:
        is_same[a, b] = is_same[b, a] = belief
    is_p, is_s = (np.array([0.98 if role == phase else 0.01 for role in roles]) for phase in "PS")
    found = gather_events(tracks, Beliefs(np.ones(len(tracks)), is_p, is_s, is_same, is_same > 1))
    return sorted(found, key=lambda event: event.tracks[0].first)


def starts(found):
    return [[round(each.first - 20) for each in event.tracks] for event in found]


def test_what_follows_in_an_events_wake_is_as_doubtful_as_it_is_believed_to_belong():
    same = (0, 1, 0.7), (0, 2, 1), (1, 2, 0.7)
    event, wake = events([track(100), track(150), track(200)], "P-S", same)
    assert [each.phase for each in event.tracks] == ["P", "S"]
    assert (event.confidence, wake.confidence) == pytest.approx((1, 0.3))


def test_pieces_of_one_wave_are_joined():
    (event,) = events(
        [track(100, range(0, 40, 4)), track(100, range(80, 128, 4))], "SS", [(0, 1, 1)]
    )
    assert (event.tracks[0].row[0], event.tracks[0].row[-1]) == (0, 124)


def test_in_a_swarm_the_s_waves_come_in_the_order_of_their_p():
    tracks = [track(column) for column in (100, 150, 300, 350)]
    same = (0, 2, 0.45), (0, 3, 0.55), (1, 2, 0.55), (1, 3, 0.45)
    assert starts(events(tracks, "PPSS", same)) == [[100, 300], [150, 350]]


def test_the_linker_is_never_surer_than_the_picker():
    assert events([track(100, score=0.4)], "S")[0].confidence == pytest.approx(0.4)


@given(st.integers(0, 99), st.integers(0, 500))
def test_clues_ignore_direction_polarity_and_where_the_chunk_begins(seed, shift):
    random = np.random.default_rng(seed)
    values = random.standard_normal((128, 3200)).astype(np.float32)
    tracks = [track(column) for column in np.sort(random.uniform(1600, 1900, 3))]
    turned = [replace(t, row=127 - t.row[::-1], column=t.column[::-1] - shift) for t in tracks]
    plain = graph_of(tracks, Panel(values, 500, 4))
    other = graph_of(turned, Panel(-values[::-1, shift:], 500, 4))
    assert other.tracks == pytest.approx(plain.tracks, abs=1e-3)
    assert other.pairs == pytest.approx(plain.pairs, abs=1e-3)


def test_training_lowers_the_loss_on_other_scenes():
    with load_model(shipped_models()["neural"]).network.inferring() as network:
        drawn = (draw_lesson(np.random.default_rng(seed), network) for seed in range(90))
        lessons = [lesson for lesson in drawn if lesson]
    held_out, trained = together(lessons[:20]), fit(lessons[20:], seed=0)
    with torch.no_grad():
        assert loss(trained, held_out) < 0.9 * loss(Layers(), held_out)


def test_the_command_gives_the_same_weights_for_a_seed_and_needs_a_picker(tmp_path):
    def train(name, *options):
        words = ["train-linker", "--scenes=6", f"--out={tmp_path / name}", *options]
        return CliRunner().invoke(main, words)

    assert [train(name).exit_code for name in "ab"] == [0, 0]
    first, second = (load_file(tmp_path / name) for name in "ab")
    assert first.keys() == Layers().state_dict().keys()
    assert all(torch.equal(first[key], second[key]) for key in first)
    assert "of the kind 'neural'" in train("c", f"--picker={shipped_models()['yolo']}").output
