"""Loads and saves models. A file may come from anyone, so nothing in it is taken on trust."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from safetensors import safe_open

from microseis.condition.fir import Floats
from microseis.errors import InputError
from microseis.networks.architectures import ARCHITECTURES
from microseis.networks.card import CARD_KEY, ModelCard, parse, read_card
from microseis.networks.panels import Finding, Panel

if TYPE_CHECKING:
    from torch import Tensor

    from microseis.networks.network import Network

_STORED_TYPES = {"torch.float32": "F32", "torch.int64": "I64"}


@dataclass(frozen=True, eq=False)
class Model:
    card: ModelCard
    network: "Network"

    def find(self, panel: Panel) -> list[Finding]:
        """Every candidate in order of time, whether or not it reaches the threshold."""
        from microseis.networks.network import Finder

        if not isinstance(self.network, Finder):
            raise InputError(f"the model {self.card.name!r} denoises, and detects nothing")
        return self.network.run(panel)

    def clean(self, panel: Panel, least_gain: float = 0.0) -> Floats:
        from microseis.networks.network import Denoiser

        if not isinstance(self.network, Denoiser):
            raise InputError(f"the model {self.card.name!r} is a detector, not a denoiser")
        with self.network.inferring() as network:
            return network.clean(panel, least_gain)


def load_model(path: Path, name: str | None = None) -> Model:
    """Raises `InputError` unless card and tensors are what the architecture needs."""
    import torch

    name = name or path.name
    card = read_card(path, name)
    kind = ARCHITECTURES[card.architecture].network
    config = parse(kind.Config, card.config, f"{name}: its config")
    with torch.device("meta"):  # takes no memory, however large the card says it is
        expected = kind(config).state_dict()
    tensors = _read_tensors(path, name, expected)
    network = kind(config)
    network.load_state_dict(tensors)
    return Model(card, network.placed().eval())


def cached_model(path: Path) -> Model:
    """Loaded once for all the chunks of a run, unless the file changes."""
    read_card(path)  # says so clearly if the file is missing
    stat = path.stat()
    return _cached(path, (stat.st_mtime_ns, stat.st_size, stat.st_ino))


@lru_cache(maxsize=3)
def _cached(path: Path, _version: tuple[int, ...]) -> Model:
    return load_model(path)


def save_model(path: Path, card: ModelCard, network: "Network") -> None:
    write_tensors(path, network.state_dict(), {CARD_KEY: card.model_dump_json()})


def write_tensors(path: Path, tensors: Mapping[str, "Tensor"], metadata: dict[str, str]) -> None:
    """A reader, or a crash, sees the whole file or none of it."""
    from safetensors.torch import save

    plain = {key: tensor.detach().cpu().contiguous().clone() for key, tensor in tensors.items()}
    partial = path.with_name(f".{uuid4().hex}.partial")
    try:
        with partial.open("wb") as stream:
            stream.write(save(plain, metadata))
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _read_tensors(path: Path, name: str, expected: Mapping[str, "Tensor"]) -> dict[str, "Tensor"]:
    with safe_open(path, framework="pt") as file:
        if missing := sorted(set(expected) - set(file.keys())):
            raise InputError(
                f"{name}: its architecture needs a tensor {missing[0]}, which it lacks"
            )
        if extra := sorted(set(file.keys()) - set(expected)):
            raise InputError(f"{name}: its architecture has no tensor {extra[0][:100]!r}")
        for key, like in expected.items():
            stored = file.get_slice(key)
            found = f"{stored.get_dtype()} {stored.get_shape()}"
            needed = f"{_STORED_TYPES[str(like.dtype)]} {list(like.shape)}"
            if found != needed:
                raise InputError(f"{name}: the tensor {key} is {found}, and must be {needed}")
        tensors = {key: file.get_tensor(key) for key in expected}
    for key, tensor in tensors.items():
        if not tensor.isfinite().all():
            raise InputError(f"{name}: the tensor {key} holds NaN or infinity")
        if key.endswith("running_var") and (tensor < 0).any():
            raise InputError(f"{name}: the tensor {key} holds a negative variance")
    return tensors
