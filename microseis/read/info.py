"""What is known of one recording before its samples are read."""

from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from microseis.errors import InputError
from microseis.times import NS_PER_S

JSON_VERSION = 1
# Interrogators stamp files to the millisecond, from a clock that is not the digitizer's.
_JITTER_NS = 3_000_000


class FileError(InputError):
    """One file cannot be read. A caller can drop that file and go on with the rest."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name = name
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"


class ReadHints(BaseModel):
    """What the user states about a file. A stated value wins over the file's own."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    start_time: datetime | None = Field(None, description="Time of the first sample, in UTC.")
    sample_rate_hz: float | None = Field(None, gt=0, le=1e7, description="Samples a second.")
    channel_spacing_m: float | None = Field(None, gt=0, description="Distance between channels.")
    time_axis: Literal["rows", "columns"] | None = Field(
        None, description="For a bare array: whether each sample in time is a row or a column."
    )
    variable: str | None = Field(
        None, description="The name of the array, in a .mat or HDF5 file with several."
    )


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
    # Where recording resumes after a pause inside the file: (sample, nanoseconds after the start).
    breaks: tuple[tuple[int, int], ...] = ()

    @property
    def end_ns(self) -> int | None:
        """One sample interval after the last sample."""
        if self.start_ns is None or self.sample_rate_hz is None:
            return None
        sample, after_ns = self.breaks[-1] if self.breaks else (0, 0)
        return self.start_ns + after_ns + duration_ns(self.samples - sample, self.sample_rate_hz)

    def warned(self, *warnings: str) -> "FileInfo":
        return replace(self, warnings=(*self.warnings, *warnings))

    def to_json(self) -> dict[str, Any]:
        """Everything but the path, which changes when a file is moved."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "path"}
        lists = {"warnings": list(self.warnings), "breaks": [list(b) for b in self.breaks]}
        return {"version": JSON_VERSION, **values, **lists}

    @classmethod
    def from_json(cls, path: Path | str, stored: dict[str, Any]) -> "FileInfo":
        """The inverse of `to_json`. A field added since the file was indexed takes its default."""
        if stored.get("version") not in range(1, JSON_VERSION + 1):
            name = stored.get("name", Path(path).name)
            raise FileError(name, "its index was written by a newer release; index it again")
        values = {f.name: stored[f.name] for f in fields(cls) if f.name in stored}
        values["warnings"] = tuple(stored.get("warnings", ()))
        values["breaks"] = tuple(map(tuple, stored.get("breaks", ())))
        return cls(Path(path), **values)


def duration_ns(samples: float, rate_hz: float) -> int:
    return round(samples * NS_PER_S / rate_hz)


def jitter_ns(rate_hz: float) -> int:
    """How far a time stamp may be off before samples count as missing or repeated."""
    return max(_JITTER_NS, duration_ns(0.75, rate_hz))
