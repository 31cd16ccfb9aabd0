"""A gap-free run of samples that may span many files."""

from bisect import bisect_right
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from microseis.read.info import FileInfo, duration_ns
from microseis.read.samples import Samples, check_window, read_samples
from microseis.times import NS_PER_S


@dataclass(frozen=True)
class Piece:
    """Samples `first` to `stop` of one file, timed by that file's own header."""

    info: FileInfo
    first: int
    stop: int
    start_ns: int  # the time of sample `first`
    sample_rate_hz: float
    offset: int = 0  # where sample `first` lies in the segment

    @property
    def samples(self) -> int:
        return self.stop - self.first

    @property
    def end_ns(self) -> int:
        return self.start_ns + duration_ns(self.samples, self.sample_rate_hz)


@dataclass(frozen=True)
class Segment:
    """Consecutive samples with one rate, channel count and spacing."""

    pieces: tuple[Piece, ...]

    @property
    def start_ns(self) -> int:
        return self.pieces[0].start_ns

    @property
    def end_ns(self) -> int:
        """One sample interval after the last sample."""
        return self.pieces[-1].end_ns

    @property
    def samples(self) -> int:
        return self.pieces[-1].offset + self.pieces[-1].samples

    @property
    def sample_rate_hz(self) -> float:
        return self.pieces[0].sample_rate_hz

    @property
    def channels(self) -> int:
        return self.pieces[0].info.channels

    @property
    def channel_spacing_m(self) -> float | None:
        return self.pieces[0].info.channel_spacing_m

    @property
    def first_channel_m(self) -> float | None:
        return self.pieces[0].info.first_channel_m

    @property
    def gauge_length_m(self) -> float | None:
        return self.pieces[0].info.gauge_length_m

    @property
    def units(self) -> str | None:
        return self.pieces[0].info.units

    def time_ns(self, sample: float) -> int:
        """The time of a sample, whole or not, by the clock of the file that holds it."""
        piece = self.pieces[self._piece_index("offset", sample)]
        return piece.start_ns + duration_ns(float(sample - piece.offset), piece.sample_rate_hz)

    def times_ns(self, samples: NDArray[np.float64]) -> NDArray[np.int64]:
        """`time_ns` of many samples at once."""
        times_ns = np.empty(len(samples), np.int64)
        low, high = (self._piece_index("offset", at) for at in (samples.min(), samples.max()))
        for piece in self.pieces[low : high + 1]:
            held = (samples >= piece.offset) | (piece is self.pieces[low])
            delay_ns = np.rint((samples[held] - piece.offset) * NS_PER_S / piece.sample_rate_hz)
            times_ns[held] = piece.start_ns + delay_ns.astype(np.int64)
        return times_ns

    def sample_at(self, time_ns: int) -> int:
        """The nearest sample. It is below 0 or past the end for a time outside the segment."""
        piece = self.pieces[self._piece_index("start_ns", time_ns)]
        sample = round((int(time_ns) - piece.start_ns) * piece.sample_rate_hz / NS_PER_S)
        return piece.offset + (sample if piece is self.pieces[-1] else min(sample, piece.samples))

    def read(
        self, first: int = 0, stop: int | None = None, channels: slice | None = None
    ) -> Samples:
        """Like `read_samples`, across files. Only a window that spans files is copied."""
        first, stop = check_window(first, stop, self.samples)
        low = self._piece_index("offset", first)
        high = self._piece_index("offset", max(first, stop - 1))
        parts = [_read_piece(piece, first, stop, channels) for piece in self.pieces[low : high + 1]]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def _piece_index(self, attribute: str, value: float) -> int:
        return max(bisect_right(self.pieces, value, key=attrgetter(attribute)) - 1, 0)


def _read_piece(piece: Piece, first: int, stop: int, channels: slice | None) -> Samples:
    shift = piece.first - piece.offset
    window = max(first + shift, piece.first), min(stop + shift, piece.stop)
    return read_samples(piece.info, *window, channels)
