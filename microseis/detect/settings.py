"""What a user can choose about the classical detector."""

from typing import Literal, Self

from pydantic import Field, model_validator

from microseis.condition.settings import Settings

Stack = Literal["linear", "nth-root", "semblance", "phase-weighted"]


class StaLtaSettings(Settings):
    sta_s: float = Field(
        0.05,
        ge=0.005,
        le=1,
        title="Short window (s)",
        description="Window for the signal's energy: a few periods of an arrival.",
    )
    lta_s: float = Field(
        4.0,
        ge=0.5,
        le=20,
        title="Long window (s)",
        description="Window for the background, centred on each sample.",
    )
    quiet_s: float = Field(
        0.5,
        ge=0.02,
        le=3,
        title="Quiet time between events (s)",
        description="Triggers closer than this are one event. Keep it near the longest S-P time.",
    )
    trigger: Literal["stack", "coincidence"] = Field(
        "stack",
        title="Trigger",
        description="Stack all channels' ratios, or count how many of a few channels are on.",
    )
    stack: Stack = Field(
        "linear", title="Stack", description="How the channels' ratios are combined."
    )
    root: int = Field(4, ge=2, le=8, title="Root", description="The n of the nth-root stack.")
    min_rise: float = Field(
        0.15,
        ge=0.01,
        le=100,
        title="Least rise",
        description="How far the stack must rise above its background, as a fraction of it.",
    )
    min_sigmas: float = Field(
        6.0,
        ge=0,
        le=100,
        title="Least significance",
        description="The rise must also be this many standard deviations of the stack's noise.",
    )
    aperture_m: float = Field(
        1000.0,
        ge=50,
        le=100_000,
        title="Stack length (m)",
        description="A longer fiber is stacked in overlapping lengths, any of which can trigger.",
    )
    coincidence_channels: int = Field(
        7,
        ge=1,
        le=500,
        title="Channels watched",
        description="The n of the k-of-n coincidence trigger, spread evenly along the fiber.",
    )
    coincidence_needed: int = Field(
        4,
        ge=1,
        le=500,
        title="Channels needed",
        description="The k of the k-of-n coincidence trigger.",
    )
    coincidence_s: float = Field(
        0.1,
        ge=0,
        le=2,
        title="Coincidence window (s)",
        description="How long a channel still counts after it turns off, to allow for moveout.",
    )
    on_ratio: float = Field(
        4.0, gt=1, le=1000, title="On ratio", description="The STA/LTA that turns a channel on."
    )
    off_ratio: float = Field(
        1.9, gt=1, le=1000, title="Off ratio", description="The STA/LTA that turns it off again."
    )
    median_filter: bool = Field(
        False,
        title="Median prefilter",
        description="First take the median of each 3 by 3 patch of channels and samples.",
    )
    fk_filter: bool = Field(
        False,
        title="f-k prefilter",
        description="First remove waves that travel slowly along the fiber. Needs the spacing.",
    )
    fk_min_velocity_m_s: float = Field(
        1430.0,
        ge=100,
        le=20_000,
        title="Slowest wave kept (m/s)",
        description="The apparent velocity at which the f-k prefilter passes half.",
    )

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.lta_s < 10 * self.sta_s:
            raise ValueError("the long window must be at least ten times the short window")
        if self.coincidence_needed > self.coincidence_channels:
            raise ValueError("more channels are needed than are watched")
        if self.off_ratio > self.on_ratio:
            raise ValueError("the off ratio must not exceed the on ratio")
        return self
