"""Decides which tracks are direct waves, of which phase, and which of them make one event.

The weights serve every picker, and come from `dasweb train-linker`.
"""

from functools import cache

import numpy as np
import torch
from safetensors.torch import load_file

from microseis.networks.architectures import shipped_weights
from microseis.networks.linker.clues import graph_of
from microseis.networks.linker.layers import Layers
from microseis.networks.panels import Panel
from microseis.pick.curves import Track
from microseis.pick.events import Arrivals, Beliefs, gather_events


def link(tracks: list[Track], panel: Panel) -> list[Arrivals]:
    """The tracks are in order of time."""
    if not tracks:
        return []
    graph = graph_of(tracks, panel)
    with torch.inference_mode():
        verdicts = _layers()(*map(torch.from_numpy, graph))
    is_same = np.zeros((len(tracks), len(tracks)), np.float32)
    is_same[*graph.ends.T] = verdicts.is_same.sigmoid().numpy().repeat(2)
    p, s, _ = verdicts.role.softmax(dim=1).numpy().T
    is_echo = np.zeros(is_same.shape, bool)
    is_echo[*graph.ends.T] = graph.is_echo
    is_event = verdicts.is_event.sigmoid().numpy()
    return gather_events(tracks, Beliefs(is_event, p, s, is_same, is_echo))


@cache
def _layers() -> Layers:
    """On the CPU, since a graph is too small to be worth a GPU."""
    layers = Layers()
    layers.load_state_dict(load_file(shipped_weights("linker")))
    return layers
