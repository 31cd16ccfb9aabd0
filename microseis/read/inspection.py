"""Find out what a file holds: its header, then what the user states, then what is missing."""

import stat
from dataclasses import replace
from math import isfinite
from pathlib import Path

from microseis.errors import InputError
from microseis.read import formats
from microseis.read.faults import blamed_on
from microseis.read.formats.source import HEAD_BYTES, Source
from microseis.read.health import check_samples
from microseis.read.info import FileInfo, ReadHints
from microseis.read.rates import as_rate
from microseis.read.stamps import CLOCK_SET_NS, time_in_name
from microseis.times import NS_PER_S, format_time, to_ns

_DAY_NS = 86_400 * NS_PER_S
_LATEST_NS = 2**62  # the year 2116, which leaves room for arithmetic in 64 bits


def inspect_file(
    path: Path | str, hints: ReadHints | None = None, name: str | None = None
) -> FileInfo:
    """Describe a file from its content. `name` is what the user calls it, if not its path's name.

    Raises `FileError`, and nothing else, for a file that cannot be used.
    """
    path = Path(path)
    name = name or path.name
    hints = hints or ReadHints()
    with blamed_on(name):
        info = formats.describe(_open(path, name, hints))
        info = _with_start(_with_sampling(info, hints), hints)
        info = as_rate(check_samples(info))
        return info.warned(*_missing(info))


def _open(path: Path, name: str, hints: ReadHints) -> Source:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("it is a folder" if path.is_dir() else "it is not an ordinary file")
    if status.st_size == 0:
        raise InputError("it is empty")
    with path.open("rb") as file:
        return Source(path, name, hints, status.st_size, file.read(HEAD_BYTES))


def _with_sampling(info: FileInfo, hints: ReadHints) -> FileInfo:
    first_m = info.first_channel_m
    return replace(
        info,
        sample_rate_hz=hints.sample_rate_hz or _within(info.sample_rate_hz, 1e-4, 1e7),
        channel_spacing_m=hints.channel_spacing_m or _within(info.channel_spacing_m, 1e-4, 1e4),
        gauge_length_m=_within(info.gauge_length_m, 1e-4, 1e4),
        first_channel_m=float(first_m) if first_m is not None and isfinite(first_m) else None,
    )


def _within(value: float | None, low: float, high: float) -> float | None:
    """Headers hold 0, -1 or NaN where they mean "unknown"."""
    return float(value) if value is not None and low <= value <= high else None


def _with_start(info: FileInfo, hints: ReadHints) -> FileInfo:
    if hints.start_time:
        if abs(start_ns := to_ns(hints.start_time)) > _LATEST_NS:
            raise InputError(f"the start time {hints.start_time:%Y-%m-%d} is out of range")
        return replace(info, start_ns=start_ns)
    stated_ns = info.start_ns if abs(info.start_ns or 0) < _LATEST_NS else None
    named_ns = time_in_name(info.name)
    if stated_ns is not None and stated_ns >= CLOCK_SET_NS:
        return info if named_ns is None else _reconciled(info, stated_ns, named_ns)
    if named_ns is not None:
        warning = f"The start time, {format_time(named_ns)}, comes from the file name."
        return replace(info, start_ns=named_ns).warned(warning)
    if stated_ns is None:
        return replace(info, start_ns=None)
    warning = (
        f"It starts at {format_time(stated_ns)}, so the interrogator's clock was probably not "
        "set. Supply the start time."
    )
    return info.warned(warning)


def _reconciled(info: FileInfo, stated_ns: int, named_ns: int) -> FileInfo:
    """The header wins, but one that stops at the second or the day takes the rest from the name."""
    if stated_ns in (named_ns - named_ns % NS_PER_S, named_ns - named_ns % _DAY_NS):
        return replace(info, start_ns=named_ns)
    if abs(stated_ns - named_ns) <= 2 * NS_PER_S:
        return info
    return info.warned(f"Its name says {format_time(named_ns)}; the header's time is used.")


def _missing(info: FileInfo) -> list[str]:
    needed = {
        "start time": info.start_ns,
        "sample rate": info.sample_rate_hz,
        "channel spacing": info.channel_spacing_m,
    }
    unknown = (label for label, value in needed.items() if value is None)
    return [f"It gives no {label}. Supply the {label}." for label in unknown]
