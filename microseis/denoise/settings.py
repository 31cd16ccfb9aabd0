"""What a user can choose about denoising."""

from typing import Literal, Self

from pydantic import Field, model_validator

from microseis.condition.settings import ConditioningSettings, Settings

Method = Literal["spectral", "masked-trace", "median", "wiener", "bilateral", "fk", "ormsby"]


class FilterSettings(Settings):
    """Those that hold for any panel, a detector's working copy too."""

    noise_floor: float = Field(
        0.1,
        ge=0,
        le=1,
        title="Noise left in",
        description="A network leaves this share of the noise's amplitude, which gives a "
        "detector a steady background. 0 leaves none.",
    )
    window: int | None = Field(
        None,
        ge=3,
        le=15,
        title="Window (rows and samples)",
        description="Of a median, Wiener or bilateral filter, and odd. If empty: 5, 11 and 5.",
    )
    min_velocity_m_s: float = Field(
        1430.0,
        ge=100,
        le=20_000,
        title="Slowest wave kept (m/s)",
        description="The apparent velocity at which the f-k filter passes half.",
    )
    low_cut_hz: float = Field(
        10.0, ge=0, le=1e4, title="Ormsby: low cut (Hz)", description="Nothing below it passes."
    )
    low_pass_hz: float = Field(
        20.0, ge=0, le=1e4, title="Ormsby: low pass (Hz)", description="All passes from here up."
    )
    high_pass_hz: float = Field(
        200.0, ge=0, le=1e4, title="Ormsby: high pass (Hz)", description="All passes up to here."
    )
    high_cut_hz: float = Field(
        250.0, ge=0, le=1e4, title="Ormsby: high cut (Hz)", description="Nothing above it passes."
    )

    @property
    def ormsby_hz(self) -> tuple[float, float, float, float]:
        return self.low_cut_hz, self.low_pass_hz, self.high_pass_hz, self.high_cut_hz

    @model_validator(mode="after")
    def _check_filters(self) -> Self:
        if self.window and self.window % 2 == 0:
            raise ValueError("the window must be odd, so that it has a middle")
        if not self.low_cut_hz < self.low_pass_hz <= self.high_pass_hz < self.high_cut_hz:
            raise ValueError("the four Ormsby corners must rise")
        return self


class DenoiseSettings(FilterSettings):
    method: Method = Field(
        "spectral", title="Method", description="A network, or a classical filter."
    )
    low_hz: float = Field(
        5.0, ge=0.5, le=1000, title="Low corner (Hz)", description="What is lower is removed."
    )
    high_hz: float = Field(
        400.0,
        ge=5,
        le=2000,
        title="High corner (Hz)",
        description="What is higher is removed. Up to three quarters of it nothing is lost.",
    )
    spacing_m: float = Field(
        4.0,
        ge=0,
        le=100,
        title="Working spacing (m)",
        description="Channels are averaged to about this, and interpolated back. 0 keeps them all.",
    )
    remove_spikes: bool = Field(
        True, title="Remove spikes", description="Leave out a channel while it bursts."
    )
    remove_common_mode: bool = Field(
        True, title="Remove common mode", description="Subtract what all channels share."
    )

    @property
    def sampling(self) -> ConditioningSettings:
        """These settings, as far as they decide the working grid."""
        low_hz = max(self.low_hz, 1)
        return ConditioningSettings(low_hz=low_hz, high_hz=self.high_hz, spacing_m=self.spacing_m)

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.high_hz < 1.5 * self.low_hz:
            raise ValueError("the high corner must be at least 1.5 times the low corner")
        return self
