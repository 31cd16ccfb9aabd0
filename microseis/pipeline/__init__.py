"""A record's way to events: plan chunks, process each anywhere, join, locate and size."""

from microseis.pipeline.chunks import Chunk, ChunkResult, check_rock, plan_chunks, process_chunk
from microseis.pipeline.events import Event, event_table, join_detections, write_picks_csv
from microseis.pipeline.local import LocalRun
from microseis.pipeline.settings import ProcessSettings
from microseis.pipeline.solving import Solution, Solver

__all__ = [
    "Chunk",
    "ChunkResult",
    "Event",
    "LocalRun",
    "ProcessSettings",
    "Solution",
    "Solver",
    "check_rock",
    "event_table",
    "join_detections",
    "plan_chunks",
    "process_chunk",
    "write_picks_csv",
]
