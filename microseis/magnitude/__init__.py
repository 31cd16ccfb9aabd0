"""Event sizes from true amplitudes, read from the original recordings."""

from microseis.magnitude.calibration import MagnitudeCalibration, fit_calibration
from microseis.magnitude.local import local_magnitude, peak_strain
from microseis.magnitude.moment import SourceSpectrum, fit_source_spectrum
from microseis.magnitude.result import Magnitude, Unmeasured
from microseis.magnitude.settings import MagnitudeSettings
from microseis.magnitude.sizing import measure_local, measure_moment
from microseis.magnitude.units import strain_rate_per_unit
from microseis.magnitude.window import Sighting, sightings_of

__all__ = [
    "Magnitude",
    "MagnitudeCalibration",
    "MagnitudeSettings",
    "Sighting",
    "SourceSpectrum",
    "Unmeasured",
    "fit_calibration",
    "fit_source_spectrum",
    "local_magnitude",
    "measure_local",
    "measure_moment",
    "peak_strain",
    "sightings_of",
    "strain_rate_per_unit",
]
