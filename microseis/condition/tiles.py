"""Cuts a window into tiles that fit in the cache and follow the order of the bytes on disk."""

from dataclasses import dataclass
from itertools import pairwise

from microseis.condition.grid import Grid
from microseis.read import FileError, Segment

STRETCH = 16  # working samples over which a channel is judged; tiles start on multiples of it
_TILE_VALUES = 3_500_000
_BAND_ROWS, _BAND_CHANNELS = 50, 200  # at least, so that the neighbours read twice are few


@dataclass(frozen=True)
class Tile:
    """Rows and columns of the working grid, and the originals that they depend on."""

    rows: range
    columns: range
    channels: slice
    samples: range

    @property
    def size(self) -> int:
        return (self.channels.stop - self.channels.start) * len(self.samples)


def plan_tiles(
    segment: Segment, grid: Grid, window: range, halo: int, neighbours: int
) -> list[Tile]:
    """Each tile also reads `halo` working samples and `neighbours` channels on either side."""
    band = grid.rows
    if _is_stored_by_channel(segment, window.start * grid.decimation):
        band = min(max(_BAND_ROWS, _BAND_CHANNELS // grid.group), grid.rows)
    length = _TILE_VALUES // (band * grid.group * grid.decimation) // STRETCH * STRETCH
    return [
        Tile(
            rows=range(row, min(row + band, grid.rows)),
            columns=range(first, stop),
            channels=slice(
                max(row * grid.group - neighbours, 0),
                min((row + band) * grid.group + neighbours, grid.channels),
            ),
            samples=range(
                max(first - halo, 0) * grid.decimation,
                min((stop + halo) * grid.decimation, segment.samples),
            ),
        )
        for first, stop in _spans(segment, grid, window, max(length, 2 * halo), halo)
        for row in range(0, grid.rows, band)
    ]


def _spans(
    segment: Segment, grid: Grid, window: range, length: int, halo: int
) -> list[tuple[int, int]]:
    """Reading across two files costs a copy, so each seam of a long file gets a narrow span."""
    edges = {window.start, window.stop}
    for piece in segment.pieces[1:]:
        if piece.samples > 16 * halo * grid.decimation:
            seam = piece.offset // grid.decimation // STRETCH * STRETCH
            edges |= {edge for edge in (seam - halo, seam + halo + STRETCH) if edge in window}
    starts = [start for a, b in pairwise(sorted(edges)) for start in range(a, b, length)]
    return list(pairwise([*starts, window.stop]))


def _is_stored_by_channel(segment: Segment, sample: int) -> bool:
    try:
        strides = segment.read(sample, sample + 2, slice(0, 2)).strides
    except FileError:
        return False  # the tiles that need this file will report it
    return strides[0] > strides[1]
