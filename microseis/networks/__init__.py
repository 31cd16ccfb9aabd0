"""Trained networks, each a single safetensors file. Only loading one imports torch."""

from microseis.networks.architectures import (
    ARCHITECTURES,
    DENOISING,
    DETECTING,
    Architecture,
    shipped_models,
)
from microseis.networks.card import ModelCard, Sampling, checksum, read_card
from microseis.networks.files import Model, cached_model, load_model, save_model

__all__ = [
    "ARCHITECTURES",
    "DENOISING",
    "DETECTING",
    "Architecture",
    "Model",
    "ModelCard",
    "Sampling",
    "cached_model",
    "checksum",
    "load_model",
    "read_card",
    "save_model",
    "shipped_models",
]
