import numpy as np
import pytest

from microseis.errors import InputError
from microseis.waveform import amplitude_spectrum, wavelet_view


@pytest.mark.parametrize("rate_hz", [500, 2000])
def test_a_bursts_spectrum_is_its_fourier_transform(rate_hz):
    time_s = np.arange(rate_hz) / rate_hz - 0.5
    trace = np.cos(2 * np.pi * 60 * time_s) * np.exp(-((time_s / 0.05) ** 2)) + 7
    trace[3] = np.nan
    frequency_hz, amplitude = amplitude_spectrum(trace, rate_hz)
    assert frequency_hz[amplitude.argmax()] == 60
    assert amplitude.max() == pytest.approx(0.05 * np.sqrt(np.pi) / 2, rel=1e-3)


def test_wavelets_show_an_arrival_no_stronger_than_the_noise():
    after_s = np.arange(400) / 500 - 0.3 - 3e-4 * 4 * np.arange(128)[:, None]
    noise = np.random.default_rng(0).normal(size=after_s.shape)
    arrival = np.cos(2 * np.pi * 63 * after_s) * np.exp(-((after_s / 0.015) ** 2))
    view = wavelet_view(noise + arrival, 500, 4)
    peak = np.unravel_index(view.strength.argmax(), noise.shape)
    assert abs(after_s[peak]) < 0.01
    assert (view.frequency_hz[peak], view.slowness_s_m[peak]) == pytest.approx((63, 3e-4))
    assert view.strength.max() > 1.5 * wavelet_view(noise, 500, 4).strength.max()


def test_too_small_a_window_is_refused():
    with pytest.raises(InputError, match="8 channels"):
        wavelet_view(np.ones((3, 100)), 500, 4)
    with pytest.raises(InputError, match="two samples"):
        amplitude_spectrum([np.nan, 1], 500)
