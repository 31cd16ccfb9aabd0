"""Give every recording as a rate of strain or of phase, which is what detection expects.

Strain and phase drift without bound, so they are differenced in time before they are rounded to
float32. Velocity is differenced along the fiber. Each value depends only on the file's own
samples, so any window equals that slice of the whole.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microseis.read.info import FileInfo
from microseis.read.storage import Window, read_stored

_STRAIN_RATE_OF_VELOCITY = {"m/s": "strain/s", "mm/s": "mm/m/s", "um/s": "um/m/s", "nm/s": "nm/m/s"}
_STRAIN_OR_PHASE = re.compile(r"(?:nano|micro|pico|[nup])?strain|[nump]?m/m|rad(?:/m)?")


def as_rate(info: FileInfo) -> FileInfo:
    """Note in the layout how to get a rate, if the units and the sampling are known."""
    units = _spelling(info.units or "")
    if units in _STRAIN_RATE_OF_VELOCITY and info.channel_spacing_m and info.channels > 1:
        reach = max(round((info.gauge_length_m or 0) / info.channel_spacing_m / 2), 1)
        span_m = 2 * reach * info.channel_spacing_m
        note = f"It holds velocity, which is converted to strain rate over {span_m:.3g} m of fiber."
        step = {"difference": "channels", "reach": reach}
        return _converted(info, _STRAIN_RATE_OF_VELOCITY[units], step, note)
    if _STRAIN_OR_PHASE.fullmatch(units) and info.sample_rate_hz and info.samples > 1:
        note = f"It holds {units}, which is converted to {units}/s."
        return _converted(info, f"{units}/s", {"difference": "time"}, note)
    return info


def read_rate(info: FileInfo, window: Window) -> NDArray[Any]:
    difference = info.layout.get("difference")
    if difference is None:
        return read_stored(info, window)
    return (_time_rate if difference == "time" else _strain_rate)(info, window)


def _spelling(units: str) -> str:
    text = re.sub(r"^1(?:\.0)? |[ ()-]", "", units.lower())
    text = re.sub("[µμ]", "u", re.sub("[εϵ]", "strain", text))
    return re.sub("radians?", "rad", text)


def _converted(info: FileInfo, units: str, step: dict[str, Any], note: str) -> FileInfo:
    return replace(info, units=units, layout=info.layout | step).warned(note)


def _strain_rate(info: FileInfo, window: Window) -> NDArray[np.float32]:
    """A centred difference, one-sided at the fiber's ends, so that channels keep their numbers."""
    reach, last = info.layout["reach"], info.channels - 1
    rows = np.arange(window.first_channel, window.stop_channel)
    near, far = np.maximum(rows - reach, 0), np.minimum(rows + reach, last)
    wider = window._replace(first_channel=int(near[0]), stop_channel=int(far[-1]) + 1)
    velocity = read_stored(info, wider).astype(np.float32, copy=False)
    rate = np.empty_like(velocity, shape=window.shape)
    # Slices for the bulk: indexing a transposed file by lists is ten times slower.
    centred = far - near == 2 * reach
    if centred.any():
        first, count = int(centred.argmax()), int(centred.sum())
        behind = velocity[near[first] - near[0] :]
        np.subtract(behind[2 * reach :][:count], behind[:count], out=rate[first : first + count])
    rate[~centred] = velocity[far[~centred] - near[0]] - velocity[near[~centred] - near[0]]
    rate /= ((far - near) * (info.channel_spacing_m or 1)).astype(np.float32)[:, None]
    return rate


def _time_rate(info: FileInfo, window: Window) -> NDArray[np.float32]:
    """A backward difference. A sample that has none before it takes the value of the next."""
    first, stop = max(window.first - 1, 0), min(window.stop + 1, info.samples)
    stored = read_stored(info, window._replace(first=first, stop=stop))
    # Integers are subtracted in their own width, which undoes a counter's wrap-around.
    values = stored.view(f"i{stored.itemsize}") if stored.dtype.kind == "u" else stored
    rate = np.zeros_like(values, np.float32)
    np.subtract(values[:, 1:], values[:, :-1], out=rate[:, 1:], casting="unsafe")
    for start in (0, *(sample for sample, _ in info.breaks)):
        if window.first <= start < window.stop:
            rate[:, start - first] = rate[:, start - first + 1] if start + 1 < stop else 0
    rate *= info.sample_rate_hz or 1
    return rate[:, window.first - first : window.stop - first]
