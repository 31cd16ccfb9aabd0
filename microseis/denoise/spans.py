"""Denoises any span of a segment. The result does not depend on where spans begin and end."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from microseis.condition.fir import Floats
from microseis.denoise import restore
from microseis.denoise.methods import denoised, reach
from microseis.denoise.prepare import Prepared, denoising_grid, prepare
from microseis.denoise.settings import DenoiseSettings
from microseis.geometry.site import Fiber
from microseis.read import Segment
from microseis.spans import equal_parts
from microseis.threads import stream_threads

_WORKING_VALUES = 12_000_000  # at once, context included, which bounds memory
_PARTS_AT_ONCE = 2
_ORIGINAL_VALUES = 8_000_000


@dataclass(frozen=True)
class Denoising:
    segment: Segment
    fiber: Fiber
    settings: DenoiseSettings
    model: Path | None = None  # in place of the weights that a network ships with

    def check(self) -> None:
        """Raises `InputError` if the settings or the model do not suit the segment."""
        grid = denoising_grid(self.segment, self.fiber, self.settings)
        reach(grid, self.settings.method, self.model)

    def slabs(self, span: range, warnings: set[str] | None = None) -> Iterator[Floats]:
        """The original samples of the span, denoised, in order and a few seconds at a time."""
        grid, method = denoising_grid(self.segment, self.fiber, self.settings), self.settings.method
        context, step = reach(grid, method, self.model) + restore.REACH, grid.decimation
        longest = max(_WORKING_VALUES // grid.rows - 2 * context, 2 * context) * step

        def clean(part: range) -> Prepared:
            around = part.start // step - context, part.stop // step + context
            panel = prepare(self.segment, self.fiber, self.settings, *around)
            values = denoised(panel.values, grid, panel.first, method, self.settings, self.model)
            return replace(panel, values=values)

        parts = equal_parts(span, longest)
        for part, panel in zip(parts, stream_threads(clean, parts, _PARTS_AT_ONCE), strict=True):
            if warnings is not None:
                warnings.update(panel.warnings)
            for slab in equal_parts(part, max(_ORIGINAL_VALUES // grid.channels, 64 * step)):
                wanted = range(slab.start - panel.first * step, slab.stop - panel.first * step)
                yield restore.restored(panel.values, grid, wanted)
