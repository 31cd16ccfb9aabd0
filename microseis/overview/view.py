"""What a waterfall asks for, and what it gets."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from microseis.condition.fir import Floats
from microseis.geometry.site import MAX_CHANNEL

_LATEST_NS = 2**62 - 1


class ViewRequest(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    start_ns: int = Field(ge=-_LATEST_NS, le=_LATEST_NS, description="Start of the window.")
    end_ns: int = Field(ge=-_LATEST_NS, le=_LATEST_NS, description="End of the window.")
    first_channel: int = Field(0, ge=0, le=MAX_CHANNEL, description="The first channel shown.")
    stop_channel: int | None = Field(
        None, ge=1, le=MAX_CHANNEL + 1, description="One past the last channel; all if empty."
    )
    width: int = Field(1200, ge=1, le=4096, description="The most columns wanted.")
    height: int = Field(600, ge=1, le=2048, description="The most rows wanted.")
    low_hz: float | None = Field(None, ge=0.1, le=1e6, description="High-pass corner, if any.")
    high_hz: float | None = Field(None, ge=1, le=1e6, description="Low-pass corner, if any.")
    remove_common_mode: bool = Field(False, description="Subtract the median over channels.")
    normalize: bool = Field(False, description="Divide each row by its typical amplitude.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.end_ns <= self.start_ns:
            raise ValueError("the window must end after it starts")
        if self.stop_channel is not None and self.stop_channel <= self.first_channel:
            raise ValueError("the last channel must not come before the first")
        if self.low_hz and self.high_hz and self.high_hz <= self.low_hz:
            raise ValueError("the high corner must be above the low corner")
        return self


@dataclass(frozen=True, eq=False)
class View:
    """An image on an even grid. Positions are those of the centre of a row or column."""

    values: Floats  # rows by columns; NaN where nothing was recorded
    start_ns: int
    step_s: float
    first_channel: float
    channel_step: float
    kind: Literal["waveform", "envelope"]  # signed, or positive
    units: str | None
    source: Literal["originals", "overview"]
    note: str = ""
