"""Windows of a record as normalized grey images, with the same depths and times in every one."""

from functools import lru_cache

import numpy as np

from microseis.condition.fir import Floats
from microseis.networks.panels import Panel
from microseis.networks.sliding import cut
from microseis.networks.wamriew.config import WamriewConfig
from microseis.networks.wamriew.geometry import Geometry
from microseis.simulate.rock import Reals

# Where the first arrival lies in a window that locates it, as shares of the window.
ONSET = (0.03, 0.33)
RATE_HZ, _SPACING_M = 500.0, 5.0  # of the scenes that a network learns from


def scene_rows(geometry: Geometry) -> int:
    return round((geometry.bottom_m - geometry.top_m) / _SPACING_M) + 1


class Strip:
    """A panel on the depths of a network's image, to be cut into windows.

    It shows loudness. An image too coarse for the waves' cycles would average them away.
    """

    def __init__(self, panel: Panel, config: WamriewConfig) -> None:
        geometry = config.geometry
        geometry.check_depths(panel.depth_m, "the recording")
        assert panel.depth_m is not None
        centres_m, pixel_m = np.linspace(
            geometry.top_m, geometry.bottom_m, config.rows, retstep=True
        )
        reach_m = panel.spacing_m / 2
        rows = np.flatnonzero(
            (panel.depth_m >= geometry.top_m - reach_m)
            & (panel.depth_m <= geometry.bottom_m + reach_m)
        )
        weights = _resampling(centres_m, panel.depth_m[rows], max(float(pixel_m), panel.spacing_m))
        known = cut(panel.values[rows], 0, 0, len(rows), panel.values.shape[1])
        self._loudness = weights @ np.log1p(np.square(known))
        self.length = round(config.window_s * panel.rate_hz)  # of a window, in the panel's columns
        self._to_pixels = _time_resampling(self.length, config.columns)

    def image(self, column: int) -> Floats:
        pixels = cut(self._loudness, 0, column, len(self._loudness), self.length) @ self._to_pixels
        return (pixels - pixels.mean()) / (pixels.std() + np.float32(1e-6))


@lru_cache(maxsize=4)
def _time_resampling(length: int, pixels: int) -> Floats:
    step = length / pixels
    centres = (np.arange(pixels) + 0.5) * step - 0.5
    return _resampling(centres, np.arange(length, dtype=float), max(step, 1)).T.copy()


def _resampling(centres: Reals, samples: Reals, width: float) -> Floats:
    """Triangular weights, which keep an arrival's place to a fraction of a pixel."""
    weights = np.maximum(1 - np.abs(centres[:, None] - samples) / width, 0).astype(np.float32)
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), np.float32(1e-6))
