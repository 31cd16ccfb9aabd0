"""Groups the peaks of a score, whose threshold is 1, into events.

Each rule looks back a fixed time and keeps no state, so any chunk reaches the same decisions.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from microseis.condition.fir import Floats
from microseis.detect.ratio import Windows

_NEVER = 2**30
_JUMP = 3.0  # over the recent peak, for an event that arrives before the last has died down
# Enough for a P, once its S has proved the event: alone, and if a coda then lasts until the S.
_PRECURSOR, _PRECURSOR_WITH_CODA = 0.75, 0.5
_OFF = 0.5  # a coda that hovers about the threshold is still the same trigger
_FOOT = 0.3  # where the rise to a peak is taken to begin
_LONGEST = 4  # quiet times; an event's coda is followed no further


@dataclass(frozen=True)
class Trigger:
    onset: int  # hops
    stop: int
    peak: float


def find_triggers(score: Floats, windows: Windows) -> list[Trigger]:
    since_on = hops_since(latch(score, on=1, off=_OFF, longest=windows.quiet))
    starts = _starts(score, since_on, windows)
    ends = np.minimum(np.append(starts[1:], len(score)), starts + _LONGEST * windows.quiet)
    return [
        Trigger(
            _onset(score, since_on, start, windows),
            int(end - 1 - since_on[end - 1]) + 1,
            float(score[start:end].max()),
        )
        for start, end in zip(starts, ends, strict=False)
    ]


def trigger_reach(windows: Windows) -> int:
    """The hops each side of an onset that decide its trigger."""
    return (_LONGEST + 2) * windows.quiet + 4 * windows.sta


def latch(values: Floats, on: float, off: float, longest: int) -> NDArray[np.bool_]:
    """True from reaching `on` until falling below `off`, or `longest` hops below `on`."""
    return hops_since(values >= on) < np.minimum(hops_since(~(values >= off)), longest)


def hops_since(happens: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Along the last axis: 0 where it is true, and very large before it first is."""
    hop = np.arange(happens.shape[-1])
    return hop - np.maximum.accumulate(np.where(happens, hop, -_NEVER), axis=-1)


def _starts(score: Floats, since_on: NDArray[np.int64], windows: Windows) -> NDArray[np.intp]:
    """Triggers that follow a quiet time, and sudden jumps too late to be a recent trigger's S."""
    after_quiet = (score >= 1) & (_delayed(since_on, 1, _NEVER) >= windows.quiet)
    memory = 2 * windows.quiet
    recent = sliding_window_view(np.pad(score, (memory - 1, 0)), memory).max(axis=1)
    jumps = (score >= 1) & (score > _JUMP * _delayed(recent, 2 * windows.sta, 0))
    is_fresh = _delayed(hops_since(after_quiet | jumps), 1, _NEVER) >= memory
    return np.flatnonzero(after_quiet | (jumps & is_fresh))


def _onset(score: Floats, since_on: NDArray[np.int64], start: int, windows: Windows) -> int:
    """Back from the trigger to a weaker arrival just before it, and down to the foot of that."""
    if start == 0 or since_on[start - 1] < windows.quiet:
        return int(start)
    # The tail of the last event is no precursor.
    look_back = min(windows.quiet, since_on[start - 1] - windows.quiet, start)
    before = score[start - look_back : start + 1]
    coda = np.cumsum(np.minimum(before[::-1], 1))[::-1] / np.arange(len(before), 0, -1)
    needed = np.where(coda >= _FOOT, _PRECURSOR_WITH_CODA, _PRECURSOR)
    onset = int(start - look_back + np.argmax(before >= needed))
    earliest = max(onset - 2 * windows.sta, 0)
    while onset > earliest and score[onset - 1] >= _FOOT:
        onset -= 1
    return onset


def _delayed(values: NDArray, hops: int, before: float) -> NDArray:
    return np.pad(values, (hops, 0), constant_values=before)[: len(values)]
