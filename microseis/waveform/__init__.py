"""Views of a window of samples, for an analyst's eye."""

from microseis.waveform.spectrum import amplitude_spectrum
from microseis.waveform.wavelets import WaveletView, wavelet_view

__all__ = ["WaveletView", "amplitude_spectrum", "wavelet_view"]
