"""What an architecture provides, so that it can be trained, evaluated and run like any other."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from math import cos, pi
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from microseis.condition.fir import Floats
from microseis.networks.card import Frozen, Sampling
from microseis.networks.panels import Finding, Panel, Scene
from microseis.threads import thread_count

Example = dict[str, NDArray[Any]]  # a batch stacks these, so a window fixes their shapes

_BFLOAT16_UNITS = "avx512_bf16", "amx_bf16"
_WARM_UP = 0.03  # of all steps


class Window(NamedTuple):
    rows: int
    columns: int


class Network(nn.Module, ABC):
    Config: ClassVar[type[Frozen]]  # its size. Bound every field: uploads choose the values
    sampling: ClassVar[Sampling]
    windows: tuple[Window, ...]  # of the scenes it learns from; a batch draws one
    learning_rate: ClassVar[float] = 1e-3

    def __init__(self, config: Any) -> None:
        super().__init__()
        self.config = config

    @abstractmethod
    def example(self, scene: Scene, window: Window, random: np.random.Generator) -> Example:
        """Augments, preprocesses and makes targets. The scene may be smaller than the window."""

    @abstractmethod
    def loss(self, batch: dict[str, Tensor]) -> Tensor: ...

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        """Its state must be tensors only, because a checkpoint is a safetensors file."""
        return torch.optim.AdamW(self.parameters(), learning_rate)

    def rate_share(self, step: int, steps: int) -> float:
        """The schedule: the share of the learning rate at this step."""
        return min((step + 1) / (_WARM_UP * steps), 1) * (1 + cos(pi * step / steps)) / 2

    @contextmanager
    def inferring(self) -> Iterator[Self]:
        torch.set_num_threads(thread_count())
        with torch.inference_mode():
            yield self.eval()

    def in_short_floats(self) -> torch.autocast:
        """16 bits, on a CPU that multiplies them faster. `DASWEB_BFLOAT16=0` keeps to 32."""
        is_faster = any(torch.cpu.get_capabilities().get(name) for name in _BFLOAT16_UNITS)
        is_wanted = not self.training and os.environ.get("DASWEB_BFLOAT16") != "0"
        return torch.autocast("cpu", torch.bfloat16, is_faster and is_wanted)

    def placed(self) -> Self:
        """On the GPU if there is one, in the layout that convolutions are fastest in."""
        self.to("cuda" if torch.cuda.is_available() else "cpu")
        for weight in self.parameters():
            if weight.ndim == 4:
                weight.data = weight.data.to(memory_format=torch.channels_last)
        return self

    def tensor(self, values: NDArray[Any]) -> Tensor:
        """On the device that the weights are on."""
        return torch.from_numpy(np.ascontiguousarray(values)).to(next(self.parameters()).device)


class Finder(Network):
    """A network that detects."""

    @abstractmethod
    def find(self, panel: Panel) -> list[Finding]:
        """All candidates in a panel of any size, down to a confidence well under any threshold."""

    def run(self, panel: Panel) -> list[Finding]:
        with self.inferring():
            return sorted(self.find(panel), key=lambda finding: finding.first)


class Denoiser(Network):
    is_self_supervised: ClassVar[bool] = False  # it learns from noisy samples and nothing else

    @abstractmethod
    def clean(self, panel: Panel, least_gain: float) -> Floats:
        """The signal, in the panel's own units. The panel has no NaN, and may be in any units.

        No part of the input is scaled by less than `least_gain`.
        """
