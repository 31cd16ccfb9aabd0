"""One channel's amplitude spectrum."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from microseis.condition.taper import tukey
from microseis.errors import InputError


def amplitude_spectrum(
    trace: ArrayLike, rate_hz: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Frequencies, and amplitudes in the trace's units times seconds. A gap counts as silence.

    A transient's spectrum is then the same whatever the window's length and the sample rate.
    """
    values = np.ma.masked_invalid(np.asarray(trace, float))
    if values.ndim != 1 or values.count() < 2:
        raise InputError("a spectrum needs one channel with two samples or more")
    tapered = (values - values.mean()).filled(0) * tukey(len(values), 0.1)
    return fft.rfftfreq(len(values), 1 / rate_hz), np.abs(fft.rfft(tapered)) / rate_hz
