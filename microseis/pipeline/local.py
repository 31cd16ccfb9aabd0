"""A whole run in one process. The platform shares the same chunks among its workers."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf
from pathlib import Path

from microseis.detect.detection import Detection
from microseis.geometry.site import Fiber, Site
from microseis.locate import Unlocated
from microseis.pipeline.chunks import Chunk, ChunkResult, plan_chunks, process_chunk
from microseis.pipeline.events import Event, join_detections
from microseis.pipeline.settings import ProcessSettings
from microseis.pipeline.solving import Solution, Solver
from microseis.read import Record
from microseis.threads import stream_threads

OnChunk = Callable[[Fiber, ChunkResult], object]

_CHUNKS_AT_ONCE = 4  # bounds memory


@dataclass(frozen=True)
class LocalRun:
    site: Site
    records: Mapping[Fiber, Record]
    settings: ProcessSettings
    model: Path | None = None
    denoiser: Path | None = None

    @cached_property
    def chunks(self) -> list[tuple[Fiber, Chunk]]:
        """In order of time."""
        planned = [
            (fiber, chunk)
            for fiber, record in self.records.items()
            for chunk in plan_chunks(
                record, self.settings, fiber, model=self.model, denoiser=self.denoiser
            )
        ]
        return sorted(planned, key=lambda each: each[1].start_ns)

    def events(self, on_chunk: OnChunk = lambda *_: None) -> Iterator[tuple[Event, Solution]]:
        """Each is located while other threads detect in the chunks after it."""
        for event in join_detections(self.detections(on_chunk), self.site, self.settings):
            if self.site.fibers:
                yield event, self._solver.solve(event.detections)
            else:
                yield event, Solution(Unlocated("no site was given"))

    @cached_property
    def _solver(self) -> Solver:
        records = {fiber.name: record for fiber, record in self.records.items()}
        return Solver(self.site, records, self.settings)

    def detections(self, on_chunk: OnChunk = lambda *_: None) -> Iterator[Detection]:
        """In order of time: each waits until no chunk still to come could hold an earlier one."""
        waiting: list[Detection] = []
        next_starts_ns = [*(chunk.start_ns for _, chunk in self.chunks[1:]), inf]
        results = stream_threads(self._process, self.chunks, _CHUNKS_AT_ONCE)
        for (fiber, _), result, until_ns in zip(self.chunks, results, next_starts_ns, strict=False):
            on_chunk(fiber, result)
            waiting = sorted(waiting + result.detections, key=lambda d: (d.time_ns, d.fiber))
            yield from (each for each in waiting if each.time_ns < until_ns)
            waiting = [each for each in waiting if each.time_ns >= until_ns]

    def _process(self, planned: tuple[Fiber, Chunk]) -> ChunkResult:
        fiber, chunk = planned
        return process_chunk(
            self.records[fiber], chunk, fiber, self.settings, None, self.model, self.denoiser
        )
