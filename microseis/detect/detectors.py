"""The table of detectors. A new one is a module like `sta_lta` and a line here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from microseis.condition import Grid, WorkingCopy
from microseis.detect import sta_lta
from microseis.detect.detection import Detection


@dataclass(frozen=True)
class Detector:
    settings_group: str  # the field of `ProcessSettings` that both functions are given
    context_samples: Callable[[Grid, Any], int]
    detect: Callable[[WorkingCopy, Any, range], list[Detection]]


# The best comes first, and is the default.
DETECTORS = {
    "sta-lta": Detector("sta_lta", sta_lta.context_samples, sta_lta.detect),
}
