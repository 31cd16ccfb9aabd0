"""Trained networks, each a single safetensors file. Only loading one imports torch."""

from microseis.networks.architectures import ARCHITECTURES, Architecture, shipped_models
from microseis.networks.card import ModelCard, Sampling, checksum, read_card
from microseis.networks.files import Model, load_model, save_model

__all__ = [
    "ARCHITECTURES",
    "Architecture",
    "Model",
    "ModelCard",
    "Sampling",
    "checksum",
    "load_model",
    "read_card",
    "save_model",
    "shipped_models",
]
