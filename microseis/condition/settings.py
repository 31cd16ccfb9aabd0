"""What a user can choose about conditioning."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Settings(BaseModel):
    """The base of every group of processing settings."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class ConditioningSettings(Settings):
    low_hz: float = Field(
        10.0, ge=1, le=1000, title="Low corner (Hz)", description="Lower edge of the pass band."
    )
    high_hz: float = Field(
        200.0,
        ge=5,
        le=2000,
        title="High corner (Hz)",
        description="Upper edge of the pass band. The working rate is 2.5 times this or more.",
    )
    spacing_m: float = Field(
        4.0,
        ge=0,
        le=100,
        title="Working spacing (m)",
        description="Neighbouring channels are averaged to about this spacing. 0 keeps them all.",
    )
    remove_spikes: bool = Field(
        True,
        title="Remove spikes",
        description="Leave a channel out while it is far rougher than its neighbours.",
    )
    spike_ratio: float = Field(
        2.5,
        ge=1.5,
        le=100,
        title="Spike ratio",
        description="How many times rougher than most of its neighbours a channel may be.",
    )
    remove_common_mode: bool = Field(
        True,
        title="Remove common mode",
        description="Subtract the median over channels from every sample.",
    )
    normalize: bool = Field(
        True, title="Normalize", description="Divide each channel by its running noise level."
    )

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.high_hz < 1.5 * self.low_hz:
            raise ValueError("the high corner must be at least 1.5 times the low corner")
        return self
