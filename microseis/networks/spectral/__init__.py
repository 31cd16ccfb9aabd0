"""The default denoiser: a learned gain for each wavenumber and frequency of each small patch."""

from microseis.networks.spectral.model import Spectral

__all__ = ["Spectral"]
