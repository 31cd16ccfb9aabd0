"""What a user can choose about a comparison."""

from pydantic import Field

from microseis.condition.settings import Settings


class CompareSettings(Settings):
    tolerance_s: float = Field(
        0.5,
        ge=0.0001,
        le=600,
        title="Time tolerance (s)",
        description="The most that a pair's times may differ, once the clock offset is removed.",
    )
    max_distance_m: float | None = Field(
        None,
        gt=0,
        le=1_000_000,
        title="Greatest distance (m)",
        description="The farthest apart that a pair may lie. Unknown coordinates never block one.",
    )
    clock_offset_s: float | None = Field(
        None,
        ge=-2e9,  # room for a recorder whose clock started in 1970
        le=2e9,
        title="Clock offset (s)",
        description="The first catalog's clock minus the second's. Left empty, it is estimated.",
    )
