"""A small graph network. Each track hears twice from those around it."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from microseis.networks.linker.clues import PAIR_CLUES, TRACK_CLUES

ROLES = ("P", "S", "other")
_WIDTH, _ROUNDS = 48, 2


class Verdicts(NamedTuple):
    """All are logits."""

    is_event: Tensor  # by track: it comes from an event, as a direct wave or in its wake
    role: Tensor  # by track and role
    is_same: Tensor  # by pair, with its reverse left out: both come from one event


class Layers(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.track_scale, self.pair_scale = Scale(TRACK_CLUES), Scale(PAIR_CLUES)
        self.of_track, self.of_pair = _block(TRACK_CLUES), _block(PAIR_CLUES)
        self.relate = nn.ModuleList(_Relate() for _ in range(_ROUNDS + 1))
        self.listen = nn.ModuleList(_block(3 * _WIDTH) for _ in range(_ROUNDS))
        self.track_head, self.pair_head = nn.Linear(_WIDTH, 1 + len(ROLES)), nn.Linear(_WIDTH, 1)

    def forward(self, track_clues: Tensor, pair_clues: Tensor, ends: Tensor) -> Verdicts:
        tracks = self.of_track(self.track_scale(track_clues))
        pairs = self.relate[0](self.of_pair(self.pair_scale(pair_clues)), tracks, ends)
        for listen, relate in zip(self.listen, self.relate[1:], strict=True):
            said, silence = pairs.relu(), torch.zeros_like(tracks)
            loudest = silence.scatter_reduce(0, ends[:, :1].expand_as(said), said, "amax")
            together = silence.index_add(0, ends[:, 0], said).log1p()
            tracks = tracks + listen(torch.cat([tracks, loudest, together], dim=1))
            pairs = relate(pairs, tracks, ends)
        verdict = self.track_head(tracks)
        return Verdicts(
            verdict[:, 0], verdict[:, 1:], self.pair_head(pairs).view(-1, 2).mean(dim=1)
        )


class Scale(nn.Module):
    """Holds each clue to the range met in training, so a longer fiber is no stranger."""

    low: Tensor
    high: Tensor

    def __init__(self, clues: int) -> None:
        super().__init__()
        self.register_buffer("low", -torch.ones(clues))
        self.register_buffer("high", torch.ones(clues))

    def fit(self, clues: Tensor) -> None:
        self.low, self.high = clues.quantile(clues.new_tensor([0.002, 0.998]), dim=0)

    def forward(self, clues: Tensor) -> Tensor:
        return 5 * (((clues - self.low) / (self.high - self.low + 1e-6)).clamp(0, 1) - 0.5)


class _Relate(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.own, self.other = nn.Linear(_WIDTH, _WIDTH), nn.Linear(_WIDTH, _WIDTH, bias=False)
        self.update = _block(_WIDTH)

    def forward(self, pairs: Tensor, tracks: Tensor, ends: Tensor) -> Tensor:
        own = self.own(tracks).index_select(0, ends[:, 0])
        return pairs + self.update(pairs + own + self.other(tracks).index_select(0, ends[:, 1]))


def _block(inputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, _WIDTH), nn.SiLU(), nn.Linear(_WIDTH, _WIDTH))
