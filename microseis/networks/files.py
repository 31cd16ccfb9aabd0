"""Loads and saves models. A file may come from anyone, so nothing in it is taken on trust."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from safetensors import safe_open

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
        return self.network.run(panel)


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
