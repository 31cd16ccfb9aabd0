import numpy as np
import pytest

from microseis.errors import InputError
from microseis.locate.guided import locate_guided

RATE_HZ, SPACING_M = 500, 4.0


def guided_wave(along_m, offset_m, dispersion=600, noise=0.3, flips=True):
    """Simulated. The phase velocity falls towards 1,700 m/s; SH flips its sign at the apex."""
    x_m, frequency_hz = np.arange(250) * SPACING_M - along_m, np.fft.rfftfreq(500, 1 / RATE_HZ)
    path_m = np.hypot(x_m, offset_m)[:, None]
    speed = 1700 + dispersion * np.exp(-frequency_hz / 60)
    spectra = frequency_hz * np.exp(-frequency_hz / 50 - 2j * np.pi * frequency_hz * path_m / speed)
    pattern = x_m[:, None] * (offset_m if flips else x_m[:, None]) / path_m**2.5
    wave = np.fft.irfft(spectra * pattern)
    return wave / wave.std() + np.random.default_rng(0).normal(0, noise, wave.shape)


@pytest.mark.parametrize(
    ("along_m", "offset_m", "flips"), [(500, 60, True), (330, 200, True), (610, 350, False)]
)
def test_apex_offset_and_dispersion_are_found(along_m, offset_m, flips):
    found = locate_guided(guided_wave(along_m, offset_m, noise=1, flips=flips), RATE_HZ, SPACING_M)
    assert found.along_m == pytest.approx(along_m, abs=SPACING_M)
    assert found.offset_m == pytest.approx(offset_m, rel=0.05)
    expected = 1700 + 600 * np.exp(-found.frequency_hz / 60)
    assert np.median(np.abs(found.phase_velocity_m_s / expected - 1)) < 0.02


def test_what_is_not_a_guided_wave_is_left_out():
    body_wave, noise = guided_wave(500, 150, dispersion=0), guided_wave(500, 150, noise=1000)
    assert "not dispersive" in locate_guided(body_wave, RATE_HZ, SPACING_M).reason
    assert "fit no source" in locate_guided(noise, RATE_HZ, SPACING_M).reason
    assert "no apex" in locate_guided(0 * noise, RATE_HZ, SPACING_M).reason
    assert not hasattr(locate_guided(guided_wave(-200, 150), RATE_HZ, SPACING_M), "offset_m")


def test_a_short_window_is_refused():
    with pytest.raises(InputError, match="too short"):
        locate_guided(np.ones((100, 10)), RATE_HZ, SPACING_M)
