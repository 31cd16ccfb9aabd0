"""What a format's reader is given, and what it gives back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from microseis.errors import InputError
from microseis.read.info import FileInfo, ReadHints

MAX_CHANNELS = 1_000_000  # 200 km of fiber at 0.2 m
MAX_SAMPLES = 2**33  # a day at 100 kHz
HEAD_BYTES = 4096


@dataclass(frozen=True)
class Source:
    """A file about to be inspected."""

    path: Path
    name: str
    hints: ReadHints
    size: int
    head: bytes  # its first `HEAD_BYTES`

    def bytes_at(self, offset: int, count: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(offset)
            return file.read(count)

    def describe(self, format: str, channels: int, samples: int, **stated: Any) -> FileInfo:
        """The header as the file states it, before hints and checks."""
        check_shape(channels, samples)
        stated = {"start_ns": None, "sample_rate_hz": None} | stated
        stated["warnings"] = tuple(stated.get("warnings", ()))
        stated["breaks"] = tuple(stated.get("breaks", ()))
        stated |= {"channels": int(channels), "samples": int(samples)}
        return FileInfo(self.path, self.name, format, **stated)


def check_shape(channels: int, samples: int) -> None:
    if channels <= 0 or samples <= 0:
        raise InputError("it holds no samples")
    if channels > MAX_CHANNELS or samples > MAX_SAMPLES:
        raise InputError(
            f"its header claims {channels:,} channels of {samples:,} samples, "
            "which no interrogator records"
        )
