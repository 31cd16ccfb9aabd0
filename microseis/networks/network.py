"""What an architecture provides, so that it can be trained, evaluated and run like any other."""

from abc import ABC, abstractmethod
from math import cos, pi
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from microseis.networks.card import Frozen, Sampling
from microseis.networks.panels import Finding, Panel, Scene
from microseis.threads import thread_count

Example = dict[str, NDArray[Any]]  # a batch stacks these, so a window fixes their shapes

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

    @abstractmethod
    def find(self, panel: Panel) -> list[Finding]:
        """All candidates in a panel of any size, down to a confidence well under any threshold."""

    def optimizer(self, learning_rate: float) -> torch.optim.Optimizer:
        """Its state must be tensors only, because a checkpoint is a safetensors file."""
        return torch.optim.AdamW(self.parameters(), learning_rate)

    def rate_share(self, step: int, steps: int) -> float:
        """The schedule: the share of the learning rate at this step."""
        return min((step + 1) / (_WARM_UP * steps), 1) * (1 + cos(pi * step / steps)) / 2

    def run(self, panel: Panel) -> list[Finding]:
        torch.set_num_threads(thread_count())
        with torch.inference_mode():
            return sorted(self.eval().find(panel), key=lambda finding: finding.first)

    def placed(self) -> Self:
        """On the GPU if there is one, in the layout that convolutions are fastest in."""
        self.to("cuda" if torch.cuda.is_available() else "cpu")
        for weight in self.parameters():
            if weight.ndim == 4:
                weight.data = weight.data.contiguous(memory_format=torch.channels_last)
        return self

    def tensor(self, values: NDArray[Any]) -> Tensor:
        """On the device that the weights are on."""
        return torch.from_numpy(np.ascontiguousarray(values)).to(next(self.parameters()).device)
