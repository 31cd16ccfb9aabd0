"""Everything that a run can be told."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from microseis.associate import AssociateSettings
from microseis.condition.settings import ConditioningSettings, Settings
from microseis.denoise import FilterSettings, Method
from microseis.detect.detectors import DETECTORS
from microseis.detect.neural import NetworkSettings
from microseis.detect.semblance import SemblanceSettings
from microseis.detect.settings import StaLtaSettings
from microseis.locate import LocateSettings
from microseis.locate.guided import GuidedSettings
from microseis.locate.stacking import StackSettings
from microseis.magnitude import MagnitudeSettings

if TYPE_CHECKING:
    DetectorName = str
else:
    DetectorName = Literal[tuple(DETECTORS)]


class ProcessSettings(Settings):
    detector: DetectorName = Field(
        next(iter(DETECTORS)), title="Detector", description="The method that finds events."
    )
    denoiser: Literal["none", Method] = Field(
        "none", title="Denoise first", description="It helps STA/LTA. A network needs no help."
    )
    locator: Literal["picks", "stack", "guided-waves", "none"] = Field(
        "picks",
        title="Locate from",
        description="P and S picks; a stack of a vertical fiber's waveforms, which needs exact "
        "velocities; or the guided waves on a horizontal fiber.",
    )
    conditioning: ConditioningSettings = Field(
        ConditioningSettings(),
        title="Conditioning",
        description="How the recordings are cleaned before detection.",
    )
    denoising: FilterSettings = Field(
        FilterSettings(), title="Denoising", description="If the run denoises first."
    )
    network: NetworkSettings = Field(
        NetworkSettings(), title="Network", description="Any of the learned detectors."
    )
    sta_lta: StaLtaSettings = Field(
        StaLtaSettings(), title="STA/LTA", description="The classical detector."
    )
    semblance: SemblanceSettings = Field(
        SemblanceSettings(), title="Semblance", description="The coherence scan."
    )
    association: AssociateSettings = Field(
        AssociateSettings(), title="Association", description="Joins the fibers' detections."
    )
    location: LocateSettings = Field(
        LocateSettings(), title="Location", description="The search for a source from picks."
    )
    stack: StackSettings = Field(
        StackSettings(), title="Waveform stack", description="If the run locates from a stack."
    )
    guided: GuidedSettings = Field(
        GuidedSettings(), title="Guided waves", description="If the run locates from them."
    )
    magnitude: MagnitudeSettings = Field(
        MagnitudeSettings(), title="Magnitude", description="How amplitudes are measured."
    )
