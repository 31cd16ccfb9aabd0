"""Order the files of one fiber in time. Only headers are used; no file is opened."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from microseis.read.info import FileInfo, duration_ns, jitter_ns
from microseis.read.segment import Piece, Segment
from microseis.times import NS_PER_S, format_time

_SAME_VALUE = 1e-4  # a rate or spacing worked out from coordinates differs in its last digits


class Gap(NamedTuple):
    start_ns: int
    end_ns: int


@dataclass(frozen=True)
class Record:
    """All that one fiber recorded, in order of time."""

    segments: tuple[Segment, ...]
    gaps: tuple[Gap, ...]
    warnings: tuple[str, ...]
    rejected: tuple[tuple[str, str], ...]  # the name of a file, and the cause


def build_record(infos: Iterable[FileInfo]) -> Record:
    """Join files into segments. The result does not depend on the order they are given in."""
    files = list(infos)
    rejected = sorted((info.name, cause) for info in files if (cause := _why_unplaced(info)))
    pieces = sorted((piece for info in files for piece in _pieces_of(info)), key=_precedence)
    timeline = _Timeline()
    for piece in pieces:
        timeline.add(piece)
    segments = tuple(Segment(tuple(run)) for run in timeline.runs)
    return Record(segments, tuple(timeline.gaps), tuple(timeline.warnings), tuple(rejected))


class _Timeline:
    """Takes pieces in order of their start, and decides what each seam between them is."""

    def __init__(self) -> None:
        self.runs: list[list[Piece]] = []
        self.gaps: list[Gap] = []
        self.warnings: list[str] = []

    def add(self, piece: Piece) -> None:
        if not self.runs:
            self.runs.append([piece])
            return
        last = self.runs[-1][-1]
        repeated = _repeated_samples(last, piece)
        if repeated:
            self.warnings.append(_overlap_warning(last, piece, repeated))
        if repeated < piece.samples:
            self._append(last, _without_first(piece, repeated))

    def _append(self, last: Piece, piece: Piece) -> None:
        changes = "; ".join(_changes(self.runs[-1][0], piece))
        if changes:
            when = format_time(piece.start_ns)
            self.warnings.append(f"{piece.info.name}: {changes}, so a new segment starts at {when}")
        is_late = piece.start_ns - last.end_ns > jitter_ns(piece.sample_rate_hz)
        if is_late:
            self.gaps.append(Gap(last.end_ns, piece.start_ns))
        if is_late or changes:
            self.runs.append([piece])
        else:
            self.runs[-1].append(replace(piece, offset=last.offset + last.samples))


def _why_unplaced(info: FileInfo) -> str | None:
    needed = {"start time": info.start_ns, "sample rate": info.sample_rate_hz}
    missing = " or ".join(label for label, value in needed.items() if value is None)
    return f"the file gives no {missing}; supply what is missing" if missing else None


def _pieces_of(info: FileInfo) -> Iterator[Piece]:
    if info.start_ns is None or info.sample_rate_hz is None:
        return
    for (first, after_ns), (stop, _) in pairwise([(0, 0), *info.breaks, (info.samples, 0)]):
        yield Piece(info, first, stop, info.start_ns + after_ns, info.sample_rate_hz)


def _precedence(piece: Piece) -> tuple[int, int, int, str, str, int]:
    """Of two that start together the fuller wins, so a whole file beats its truncated copy."""
    info = piece.info
    return piece.start_ns, -piece.end_ns, -info.channels, info.name, str(info.path), piece.first


def _repeated_samples(last: Piece, piece: Piece) -> int:
    """How many of a piece's first samples the record already has."""
    early_ns = last.end_ns - piece.start_ns
    early_samples = early_ns * piece.sample_rate_hz / NS_PER_S
    # Some writers end each file on the sample that begins the next.
    shares_a_sample = abs(early_samples - 1) < 1e-3
    is_jitter = early_ns <= jitter_ns(piece.sample_rate_hz) and piece.start_ns > last.start_ns
    return 0 if is_jitter and not shares_a_sample else round(early_samples)


def _without_first(piece: Piece, samples: int) -> Piece:
    start_ns = piece.start_ns + duration_ns(samples, piece.sample_rate_hz)
    return replace(piece, first=piece.first + samples, start_ns=start_ns) if samples else piece


def _overlap_warning(last: Piece, piece: Piece, repeated: int) -> str:
    if repeated >= piece.samples:
        return (
            f"{piece.info.name}: not used, because {last.info.name} already covers its time; "
            "if they are from different fibers, give each fiber its own files"
        )
    seconds = repeated / piece.sample_rate_hz
    return f"{piece.info.name}: overlaps {last.info.name} by {seconds:g} s, which is used once"


def _changes(before: Piece, after: Piece) -> Iterator[str]:
    old, new = before.info, after.info
    if old.channels != new.channels:
        yield f"the channel count changes from {old.channels} to {new.channels}"
    if old.units != new.units:
        yield f"the units change from {old.units or 'unknown'} to {new.units or 'unknown'}"
    for label, unit, was, now in (
        ("sample rate", "Hz", before.sample_rate_hz, after.sample_rate_hz),
        ("channel spacing", "m", old.channel_spacing_m, new.channel_spacing_m),
        ("first channel", "m", old.first_channel_m, new.first_channel_m),
        ("gauge length", "m", old.gauge_length_m, new.gauge_length_m),
    ):
        if was is not None and now is not None and not isclose(was, now, rel_tol=_SAME_VALUE):
            yield f"the {label} changes from {was:g} {unit} to {now:g} {unit}"
