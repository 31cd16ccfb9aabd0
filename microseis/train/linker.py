"""Trains the linker on the tracks that a picker finds in simulated scenes."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from microseis.errors import InputError
from microseis.networks import load_model
from microseis.networks.files import write_tensors
from microseis.networks.linker.clues import Graph
from microseis.networks.linker.layers import Layers
from microseis.networks.muon import Muon
from microseis.networks.unet import UNet
from microseis.train.linker_lessons import NO_EVENT, Lesson, draw_lesson
from microseis.train.streams import Stream, random_stream

_BATCH, _PASSES, _LEARNING_RATE = 48, 8, 0.01
_JITTER = 0.15  # of each clue's spread, so that no verdict hangs on the simulator's fine detail
_SCALED_BY = 20_000  # tracks, or pairs


def train_linker(
    picker: Path, out: Path, scenes: int, seed: int, on_scene: Callable[[], object] = lambda: None
) -> None:
    network, lessons = load_model(picker).network, []
    if not isinstance(network, UNet):
        raise InputError(f"{picker.name}: the linker learns from a model of the kind 'neural'")
    with network.inferring():
        for index in range(scenes):
            if lesson := draw_lesson(random_stream(Stream.LINKING, seed, index), network):
                lessons.append(lesson)
            on_scene()
    if not any(len(lesson.graph.pairs) for lesson in lessons):
        raise InputError(f"{picker.name} found no two arrivals in any of {scenes} scenes")
    recipe = {"picker": picker.name, "scenes": str(scenes), "seed": str(seed)}
    write_tensors(out, fit(lessons, seed).state_dict(), recipe)


def fit(lessons: Sequence[Lesson], seed: int) -> Layers:
    torch.manual_seed(seed)
    layers, random, every = Layers(), np.random.default_rng(seed), together(lessons).graph
    layers.track_scale.fit(torch.from_numpy(every.tracks[:_SCALED_BY]))
    layers.pair_scale.fit(torch.from_numpy(every.pairs[:_SCALED_BY]))
    spreads = [_JITTER * clues.std(axis=0) for clues in every[:2]]
    optimizer = Muon(layers.parameters(), _LEARNING_RATE)
    order = np.concatenate([random.permutation(len(lessons)) for _ in range(_PASSES)])
    for first in range(0, len(order), _BATCH):
        batch = together([lessons[index] for index in order[first : first + _BATCH]])
        for clues, spread in zip(batch.graph[:2], spreads, strict=True):
            clues += spread * random.standard_normal(clues.shape, np.float32)
        optimizer.param_groups[0]["lr"] = _LEARNING_RATE * (1 - first / len(order))
        optimizer.zero_grad()
        loss(layers, batch).backward()
        optimizer.step()
    return layers


def loss(layers: Layers, lesson: Lesson) -> Tensor:
    """For each track. A crowded scene has far more pairs than tracks, so they count less there."""
    tracks, pairs, ends = map(torch.from_numpy, lesson.graph)
    event, role = torch.from_numpy(lesson.event), torch.from_numpy(lesson.role)
    verdicts, (one, other) = layers(tracks, pairs, ends), ends[::2].T
    is_same = (event[one] == event[other]) & (event[one] != NO_EVENT)
    weight = 1.5 / torch.bincount(ends[:, 0], minlength=1)[one].sqrt()
    paired = binary_cross_entropy_with_logits(verdicts.is_same, is_same.float(), reduction="none")
    return (
        binary_cross_entropy_with_logits(verdicts.is_event, (event != NO_EVENT).float())
        + cross_entropy(verdicts.role, role)
        + (weight * paired).sum() / len(tracks)
    )


def together(lessons: Sequence[Lesson]) -> Lesson:
    """As one graph, in which no pair joins two scenes."""
    firsts = np.cumsum([0, *(len(each.event) for each in lessons)])
    parts = (
        (each.graph.tracks, each.graph.pairs, each.graph.ends + first, each.event, each.role)
        for each, first in zip(lessons, firsts, strict=False)
    )
    tracks, pairs, ends, event, role = map(np.concatenate, zip(*parts, strict=True))
    return Lesson(Graph(tracks, pairs, ends), event, role)
