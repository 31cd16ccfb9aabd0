"""A locating network's size, and where it looks for sources."""

from typing import Literal, Self

from pydantic import Field, model_validator

from microseis.errors import InputError
from microseis.geometry.site import Fiber, VelocityModel
from microseis.networks.card import Frozen, ModelCard, parse
from microseis.networks.wamriew.geometry import PAPER, Geometry

PUBLISHED_WIDTH = 64
MAX_WINDOW_S = 3.0


class WamriewConfig(Frozen):
    width: int = Field(8, ge=2, le=PUBLISHED_WIDTH, description="Scales every layer's filters.")
    inception_blocks: int = Field(
        2, ge=1, le=5, description="Of the kinds A and C, and half those of B. ResNet ignores it."
    )
    rows: int = Field(32, ge=32, le=256, multiple_of=32, description="Of the image.")
    columns: int = Field(64, ge=32, le=256, multiple_of=32, description="Of the image.")
    window_s: float = Field(
        0.5, ge=0.1, le=MAX_WINDOW_S, description="Training lengthens it until every event fits."
    )
    dropout: float = Field(0.0, ge=0, le=0.8)
    optimizer: Literal["adam", "muon"] = "muon"
    min_offset_m: float = Field(50.0, ge=10, description="Of the sources, from the fiber.")
    max_offset_m: float = Field(750.0, le=10_000)
    above_m: float = Field(0.0, ge=-5000, le=5000, description="Sources start above its top.")
    below_m: float = Field(155.0, ge=-5000, le=5000, description="And end below its bottom.")
    fiber: str | None = Field(None, max_length=200, description="Which of a site's to train for.")
    geometry: Geometry = Field(PAPER, description="Training for a site replaces it.")

    @model_validator(mode="after")
    def _check_sources(self) -> Self:
        if self.min_offset_m >= self.max_offset_m or self.depths_m[0] >= self.depths_m[1]:
            raise ValueError("its offsets and depths leave no room for sources")
        return self

    @property
    def offsets_m(self) -> tuple[float, float]:
        return self.min_offset_m, self.max_offset_m

    @property
    def depths_m(self) -> tuple[float, float]:
        return self.geometry.top_m - self.above_m, self.geometry.bottom_m + self.below_m


PUBLISHED = WamriewConfig(
    width=PUBLISHED_WIDTH,
    inception_blocks=5,
    rows=256,
    columns=256,
    window_s=1.0,
    dropout=0.3,
    optimizer="adam",
)


def check_geometry(card: ModelCard, fiber: Fiber, velocity: VelocityModel | None = None) -> None:
    """Raises `InputError` if a model locates, and was trained for another fiber or other rock."""
    if card.task != "detect-and-locate":
        return
    geometry = parse(WamriewConfig, card.config, f"{card.name}: its config").geometry
    try:
        geometry.check_fiber(fiber)
        if velocity is not None:
            geometry.check_velocity(velocity)
    except InputError as error:
        raise InputError(f"{card.name}: {error}") from error
