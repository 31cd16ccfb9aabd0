"""What is known of one recording before its samples are read."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class ReadHints(BaseModel):
    """What the user states about a file. A stated value wins over the file's own."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    start_time: datetime | None = Field(None, description="Time of the first sample, in UTC.")
    sample_rate_hz: float | None = Field(None, gt=0, le=1e7, description="Samples a second.")
    channel_spacing_m: float | None = Field(None, gt=0, description="Distance between channels.")
    time_axis: Literal["rows", "columns"] | None = Field(
        None, description="For a bare array: whether each sample in time is a row or a column."
    )
    variable: str | None = Field(None, description="For a .mat file: the name of the array.")


@dataclass(frozen=True)
class FileInfo:
    """One file's header. None stands wherever neither the file nor the user says."""

    path: Path
    name: str  # as the user knows it; a stored file's path is its checksum
    format: str
    start_ns: int | None
    sample_rate_hz: float | None
    channels: int
    samples: int
    channel_spacing_m: float | None = None
    first_channel_m: float | None = None
    gauge_length_m: float | None = None
    units: str | None = None  # of the samples as `read_samples` returns them
    warnings: tuple[str, ...] = ()
    # What the format's reader needs to find the samples again. JSON values only: it is stored.
    layout: dict[str, Any] = field(default_factory=dict, compare=False)
