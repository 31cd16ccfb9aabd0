"""The options that the thesis compares. The defaults are its baseline."""

from typing import Literal

from pydantic import Field, field_validator

from microseis.networks.card import Frozen


class MaskedTraceConfig(Frozen):
    traces: int = Field(11, description="In a patch: 11, 31 or 51.")
    scaling: Literal["min-max", "max-abs", "standard"] = "min-max"
    activation: Literal["relu", "swish", "tanh"] = "swish"
    masks: int = Field(3, ge=1, le=11, description="Traces of each patch that are blanked in turn.")
    time_flips: bool = Field(False, description="Half of the patches are learned backwards.")
    clip_percentile: float = Field(
        99.7, ge=50, le=100, description="In training, samples beyond it are set to zero."
    )
    optimizer: Literal["adam", "muon"] = "adam"

    @field_validator("traces")
    @classmethod
    def _check_traces(cls, traces: int) -> int:
        if traces not in (11, 31, 51):
            raise ValueError("a patch has 11, 31 or 51 traces")
        return traces
