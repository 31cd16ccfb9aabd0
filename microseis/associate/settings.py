"""What a user can choose about association."""

from pydantic import Field

from microseis.condition.settings import Settings


class AssociateSettings(Settings):
    window_s: float = Field(
        1.0,
        ge=0,
        le=60,
        title="Window (s)",
        description="The longest time between one event's first arrivals on different fibers.",
    )
    tolerance_s: float = Field(
        0.02,
        ge=0.001,
        le=10,
        title="Timing tolerance (s)",
        description="Where events crowd: how far picks and the fibers' clocks may be off.",
    )
