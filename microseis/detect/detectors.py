"""The table of detectors. A new one is a module like `sta_lta` and a line here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from microseis.condition import Grid, WorkingCopy
from microseis.detect import neural, semblance, sta_lta
from microseis.detect.detection import Detection
from microseis.errors import InputError
from microseis.geometry.site import Fiber
from microseis.networks.architectures import DETECTING, shipped_weights


@dataclass(frozen=True)
class Detector:
    settings_group: str  # the field of `ProcessSettings` that both functions are given
    context_samples: Callable[[Grid, Any], int]
    detect: Callable[[WorkingCopy, Any, range], list[Detection]]
    check_fiber: Callable[[Fiber], None] | None = None  # raises if the detector cannot work on it


def network_detector(model: Path) -> Detector:
    return Detector(
        "network",
        partial(neural.context_samples, model),
        partial(neural.detect, model),
        partial(neural.check_fiber, model),
    )


# The best comes first, and is the default.
DETECTORS = {
    **{name: network_detector(shipped_weights(name)) for name in DETECTING},
    "sta-lta": Detector("sta_lta", sta_lta.context_samples, sta_lta.detect),
    "semblance": Detector("semblance", semblance.context_samples, semblance.detect),
}


def choose_detector(name: str, model: Path | None) -> Detector:
    """A model's own card says which architecture it is, so any network's name goes with it."""
    if model is None:
        return DETECTORS[name]
    if name not in DETECTING:
        raise InputError(f"the {name} detector uses no model; leave the model out")
    return network_detector(model)
