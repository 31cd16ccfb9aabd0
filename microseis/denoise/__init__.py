"""Denoising that keeps true amplitude, polarity and timing, by a network or a classical filter.

originals -> prepare -> a method -> restore -> the originals' grid and units
"""

from microseis.denoise.methods import denoised_copy, reach
from microseis.denoise.settings import DenoiseSettings, FilterSettings, Method
from microseis.denoise.spans import Denoising

__all__ = ["DenoiseSettings", "Denoising", "FilterSettings", "Method", "denoised_copy", "reach"]
