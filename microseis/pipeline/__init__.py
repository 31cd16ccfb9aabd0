"""A record's way to events: plan chunks, process each anywhere, and merge what they found."""

from microseis.pipeline.chunks import Chunk, ChunkResult, plan_chunks, process_chunk
from microseis.pipeline.events import Event, event_table, merge_detections, write_picks_csv
from microseis.pipeline.settings import ProcessSettings

__all__ = [
    "Chunk",
    "ChunkResult",
    "Event",
    "ProcessSettings",
    "event_table",
    "merge_detections",
    "plan_chunks",
    "process_chunk",
    "write_picks_csv",
]
