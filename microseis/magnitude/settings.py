"""What a user can choose about magnitudes."""

from typing import Self

from pydantic import Field, model_validator

from microseis.condition.settings import Settings


class MagnitudeSettings(Settings):
    low_hz: float = Field(
        10.0, ge=1, le=500, title="Low corner (Hz)", description="Lower edge of the measured band."
    )
    high_hz: float = Field(
        150.0, ge=5, le=2000, title="High corner (Hz)", description="Upper edge of that band."
    )
    stretch_m: float = Field(
        90.0,
        ge=1,
        le=5000,
        title="Fiber measured (m)",
        description="The length of fiber whose channels give the amplitude.",
    )
    distance_slope: float = Field(
        2.56,
        ge=0,
        le=5,
        title="Distance slope",
        description="Local magnitude added for each tenfold distance. The default is Utah FORGE's.",
    )
    offset: float = Field(
        -0.24,
        ge=-10,
        le=10,
        title="Offset",
        description="The local magnitude of one nanostrain at one kilometre.",
    )
    density_kg_m3: float = Field(
        2600.0, ge=1000, le=4000, title="Density (kg/m³)", description="For the moment magnitude."
    )
    quality_factor: float = Field(
        150.0, ge=5, le=10_000, title="Q", description="S attenuation, for the moment magnitude."
    )

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.high_hz < 2 * self.low_hz:
            raise ValueError("the high corner must be at least twice the low corner")
        return self
