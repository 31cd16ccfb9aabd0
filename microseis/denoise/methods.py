"""Any denoiser on any panel, and on a detector's working copy."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from microseis.condition import Grid, WorkingCopy
from microseis.condition.fir import Floats
from microseis.condition.mending import mended
from microseis.denoise import filters
from microseis.denoise.settings import FilterSettings, Method
from microseis.denoise.tones import tone_hop, tone_reach, without_tones
from microseis.errors import InputError
from microseis.networks import DENOISING, cached_model, read_card
from microseis.networks.architectures import shipped_weights
from microseis.networks.panels import Panel

_SPECTRAL_FRAMES = 11  # each side: the reach of the background and the network, in whole blocks
_FILTER_SAMPLES = 1152  # each side: the masked-trace network's window, which a filter's is within
_LEAST_FLOOR = 0.02  # below it a detector would have no background to compare with


def denoised(
    values: Floats,
    grid: Grid,
    first: int,
    method: Method,
    settings: FilterSettings,
    model: Path | None = None,
) -> Floats:
    """`values` has no NaN, and begins at working sample `first`."""
    match method:
        case "median":
            return filters.median_filter(values, settings.window or 5)
        case "wiener":
            return filters.wiener_filter(values, settings.window or 11)
        case "bilateral":
            return filters.bilateral_filter(values, settings.window or 5)
        case "fk":
            return filters.fk_filter(values, grid, settings.min_velocity_m_s)
        case "ormsby":
            return filters.ormsby_filter(values, grid.rate_hz, settings.ormsby_hz)
    if method == "spectral":
        values = without_tones(values, grid.rate_hz, first)
    panel = Panel(values, grid.rate_hz, grid.spacing_m or np.nan, first)
    return cached_model(model or shipped_weights(method)).clean(panel, settings.noise_floor)


def reach(grid: Grid, method: Method, model: Path | None = None) -> int:
    """The working samples each side that a result depends on. Raises if the method cannot work."""
    if model and (card := read_card(model)).architecture != method:
        raise InputError(f"the model {card.name!r} is {card.architecture}, and not {method}")
    if method == "spectral":
        return _SPECTRAL_FRAMES * tone_hop(grid.rate_hz) + tone_reach(grid.rate_hz)
    if method == "ormsby":
        return grid.samples(filters.LONGEST_ORMSBY_S)
    return filters.fk_reach(grid) if method == "fk" else _FILTER_SAMPLES


def denoised_copy(
    copy: WorkingCopy, method: Method, settings: FilterSettings, model: Path | None = None
) -> WorkingCopy:
    """For a detector. A network's floor of noise is brought back up to the level it came in at."""
    floor = max(settings.noise_floor, _LEAST_FLOOR)
    is_missing = np.isnan(copy.values)
    known = mended(np.where(is_missing, np.float32(0), copy.values), is_missing, common_mode=False)
    at_floor = settings.model_copy(update={"noise_floor": floor})
    values = denoised(known, copy.grid, copy.first, method, at_floor, model)
    gain = np.float32(1 / floor if method in DENOISING else 1)
    values = np.where(is_missing, np.float32("nan"), gain * values)
    return replace(copy, values=values, scale=copy.scale / gain)
