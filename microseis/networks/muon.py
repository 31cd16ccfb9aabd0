"""An optimizer that gets further than Adam in the few thousand steps that a CPU affords."""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM, _SQUARE_MOMENTUM, _DECAY = 0.9, 0.99, 0.03
_ADAM_RMS = 0.2  # the usual size of Adam's step, so that one learning rate suits both kinds
_QUINTIC = (3.4445, -4.7750, 2.0315)  # drives every singular value towards 1


class Muon(torch.optim.Optimizer):
    """Steps a convolution along its orthogonalized momentum, and a bias or a scale as Adam does.

    torch's own takes matrices only, and works in bfloat16, which most CPUs emulate.
    """

    def __init__(self, parameters: Iterable[Tensor], learning_rate: float) -> None:
        super().__init__(parameters, {"lr": learning_rate})

    @torch.no_grad()
    def step(self, closure: Any = None) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for weight in group["params"]:
                weight -= group["lr"] * self._direction(weight, weight.grad)

    def _direction(self, weight: Tensor, gradient: Tensor) -> Tensor:
        state = self.state[weight]
        mean = state.setdefault("mean", gradient.clone()).lerp_(gradient, 1 - _MOMENTUM)
        if weight.ndim > 1:
            ahead = gradient.lerp(mean, _MOMENTUM).flatten(1)
            step = _ADAM_RMS * max(ahead.shape) ** 0.5 * _orthogonalized(ahead)
            return step.reshape(weight.shape) + _DECAY * weight
        square = state.setdefault("square", gradient**2).lerp_(gradient**2, 1 - _SQUARE_MOMENTUM)
        return mean / (square.sqrt() + 1e-10)


def _orthogonalized(matrix: Tensor) -> Tensor:
    if matrix.shape[0] > matrix.shape[1]:  # the same result, from a smaller Gram matrix
        return _orthogonalized(matrix.T).T
    a, b, c = _QUINTIC
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = a * matrix + (b * gram + c * gram @ gram) @ matrix
    return matrix
