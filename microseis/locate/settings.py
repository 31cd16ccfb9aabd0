"""What a user can choose about location."""

from typing import Literal

from pydantic import Field

from microseis.condition.settings import Settings


class LocateSettings(Settings):
    pick_error_s: float = Field(
        0.002,
        ge=0.0001,
        le=0.1,
        title="Usual pick error (s)",
        description="A first guess. Each event's own residuals then raise or lower it.",
    )
    correlation_m: float = Field(
        100.0,
        ge=1,
        le=5000,
        title="Correlation length (m)",
        description="Picks this close along a fiber share much of their error.",
    )
    velocity_error: float = Field(
        0.03,
        ge=0,
        le=0.3,
        title="Velocity error",
        description="One standard deviation, as a fraction. Lower it after a calibration.",
    )
    max_range_m: float = Field(
        15_000.0,
        ge=100,
        le=100_000,
        title="Search radius (m)",
        description="How far beyond the picked channels a source is sought.",
    )
    min_picks: int = Field(
        6, ge=4, le=10_000, title="Fewest picks", description="With fewer, an event is unlocated."
    )
    max_rms_s: float = Field(
        0.03,
        ge=0.0001,
        le=1,
        title="Largest misfit (s)",
        description="An event whose picks fit no source better than this is unlocated.",
    )
    max_relative_error: float = Field(
        0.3,
        ge=0.01,
        le=1,
        title="Largest distance error",
        description="An event is unlocated if its distance is less certain than this fraction.",
    )
    flat_within_m: float = Field(
        10.0,
        ge=0.1,
        le=500,
        title="Straightness (m)",
        description="Channels this close to one line give a ring, and to one plane a mirror pair.",
    )
    s_wave: Literal["auto", "SV", "SH"] = Field(
        "auto",
        title="S wave",
        description="What an S pick is in anisotropic rock. Auto: SV on steep fiber, else SH.",
    )
    head_waves: bool = Field(
        True,
        title="Head waves",
        description="Picks are first arrivals. Turn it off if they follow the direct wave.",
    )
    vp_vs: float = Field(
        1.73,
        ge=1.42,
        le=5,
        title="Vp/Vs",
        description="Used only for layers that have no S velocity.",
    )
