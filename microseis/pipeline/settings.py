"""Everything that a run can be told."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from microseis.condition.settings import ConditioningSettings, Settings
from microseis.detect.detectors import DETECTORS
from microseis.detect.settings import StaLtaSettings

if TYPE_CHECKING:
    DetectorName = str
else:
    DetectorName = Literal[tuple(DETECTORS)]

MERGE_WINDOW_S = 1.0


class ProcessSettings(Settings):
    detector: DetectorName = Field(
        next(iter(DETECTORS)), title="Detector", description="The method that finds events."
    )
    merge_window_s: float = Field(
        MERGE_WINDOW_S,
        ge=0,
        le=10,
        title="Window between fibers (s)",
        description="Detections on different fibers this close in time are one event.",
    )
    conditioning: ConditioningSettings = Field(
        ConditioningSettings(),
        title="Conditioning",
        description="How the recordings are cleaned before detection.",
    )
    sta_lta: StaLtaSettings = Field(
        StaLtaSettings(), title="STA/LTA", description="The classical detector."
    )
