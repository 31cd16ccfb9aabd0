"""Everything needed to go on from the end of an epoch, in one safetensors file for each."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from safetensors import SafetensorError, safe_open

from microseis.errors import InputError
from microseis.networks.files import write_tensors

if TYPE_CHECKING:
    from torch import Tensor
    from torch.optim import Optimizer

Tensors = dict[str, "Tensor"]

FORMAT_VERSION = 1
_PARTS = ("weights", "best", "optimizer")


@dataclass(frozen=True)
class EpochResult:
    train_loss: float
    validation_loss: float
    stop: bool  # this was the last epoch, as planned or for lack of progress


@dataclass(frozen=True, eq=False)
class Checkpoint:
    recipe: dict[str, Any]  # what a later call must agree with
    history: list[EpochResult]
    weights: Tensors
    best: Tensors  # the weights at the lowest validation loss
    optimizer: Tensors


def save_checkpoint(folder: Path, checkpoint: Checkpoint) -> None:
    """A file for each epoch, so a late duplicate of a task cannot undo a newer epoch."""
    folder.mkdir(parents=True, exist_ok=True)
    tensors = {f"{p}/{key}": t for p in _PARTS for key, t in getattr(checkpoint, p).items()}
    state = {"recipe": checkpoint.recipe, "history": [asdict(r) for r in checkpoint.history]}
    path = folder / f"epoch-{len(checkpoint.history) - 1:04}.safetensors"
    write_tensors(path, tensors, {"state": json.dumps({"version": FORMAT_VERSION, **state})})
    for old in _checkpoint_files(folder)[:-2]:
        old.unlink(missing_ok=True)


def load_checkpoint(folder: Path) -> Checkpoint | None:
    """The latest, if there is one."""
    paths = _checkpoint_files(folder)
    if not paths:
        return None
    parts: dict[str, Tensors] = {part: {} for part in _PARTS}
    try:
        with safe_open(paths[-1], framework="pt") as file:
            state = json.loads(file.metadata()["state"])
            for name in file.keys():  # noqa: SIM118
                part, _, key = name.partition("/")
                parts[part][key] = file.get_tensor(name).clone()
    except SafetensorError as error:
        raise InputError(f"{paths[-1].name}: the checkpoint is damaged; delete it") from error
    if state.get("version", FORMAT_VERSION) > FORMAT_VERSION:
        raise InputError(f"{paths[-1].name}: a newer release wrote this checkpoint")
    return Checkpoint(state["recipe"], [EpochResult(**r) for r in state["history"]], **parts)


def optimizer_tensors(optimizer: "Optimizer") -> Tensors:
    state = optimizer.state_dict()["state"]
    return {f"{index}/{key}": value for index in state for key, value in state[index].items()}


def restore_optimizer(optimizer: "Optimizer", tensors: Tensors) -> None:
    state: dict[int, Tensors] = {}
    for name, tensor in tensors.items():
        index, _, key = name.partition("/")
        state.setdefault(int(index), {})[key] = tensor
    optimizer.load_state_dict(optimizer.state_dict() | {"state": state})


def _checkpoint_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("epoch-*.safetensors"))
