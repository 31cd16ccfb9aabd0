"""Small untrained models, and ways to damage their files."""

import json

import torch
from safetensors import safe_open
from safetensors.torch import load_file, save_file

from microseis.networks import ModelCard, save_model
from microseis.networks.unet.model import UNet, UNetConfig


def write_tiny_model(path, **changes):
    torch.manual_seed(0)
    card = {
        "name": "tiny",
        "task": "detect-and-pick",
        "architecture": "neural",
        "config": {"width": 2},
        "sampling": UNet.sampling,
        "threshold": 0.5,
        "training_data": "None.",
    }
    save_model(path, ModelCard(**card | changes), UNet(UNetConfig(width=2)))
    return path


def rewrite(path, card=None, tensors=None):
    """A tensor that is set to None is removed."""
    with safe_open(path, "pt") as file:
        stored = json.loads(file.metadata()["card"]) | (card or {})
    changed = {key: value.clone() for key, value in load_file(path).items()} | (tensors or {})
    kept = {key: value for key, value in changed.items() if value is not None}
    save_file(kept, path, {"card": json.dumps(stored)})
