"""Joins the fibers' detections into events, and writes their picks."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from math import prod
from typing import Any, TextIO

import numpy as np

from microseis.associate import associate
from microseis.catalog.csv_file import as_text
from microseis.catalog.events import EventTable
from microseis.detect.detection import Detection
from microseis.geometry.site import Site
from microseis.locate import Unlocated
from microseis.locate.location import CATALOG_VALUES
from microseis.magnitude import Magnitude
from microseis.pipeline.settings import ProcessSettings
from microseis.pipeline.solving import Solution
from microseis.times import NS_PER_S, format_time

PICK_COLUMNS = ("event_id", "fiber", "channel", "phase", "time", "probability", "error_s")
_BATCH, _CROWDED = 16, 2000  # detections


@dataclass(frozen=True, eq=False)
class Event:
    time_ns: int  # the first arrival on any fiber
    confidence: float
    detections: tuple[Detection, ...]  # at most one for each fiber, in order of time

    @property
    def fibers(self) -> list[str]:
        return sorted(detection.fiber for detection in self.detections)


def join_detections(
    in_time_order: Iterable[Detection], site: Site, settings: ProcessSettings
) -> Iterator[Event]:
    """Events in order of first arrival. It holds one batch of detections at a time."""
    for batch in _batches(in_time_order, settings.association.window_s):
        for detections in associate(batch, site, settings.association):
            doubt = prod(1 - detection.confidence for detection in detections)
            yield Event(detections[0].time_ns, round(1 - doubt, 6), detections)


def _batches(detections: Iterable[Detection], window_s: float) -> Iterator[list[Detection]]:
    """Cut in a pause that no event can span. Without one, the pause asked for shrinks."""
    batch: list[Detection] = []
    for detection in detections:
        pause_ns = window_s * NS_PER_S * min(1.0, 2 ** (2 - len(batch) / _CROWDED))
        if len(batch) >= _BATCH and detection.time_ns - batch[-1].time_ns > pause_ns:
            yield batch
            batch = []
        batch.append(detection)
    yield batch


def event_table(events: Sequence[Event], solutions: Sequence[Solution]) -> EventTable:
    """Numbered from 1 by first arrival, and in order of origin time."""
    places = [None if isinstance(s.place, Unlocated) else s.place for s in solutions]
    sizes = [s.local if isinstance(s.local, Magnitude) else None for s in solutions]
    located: dict[str, Any] = {n: [getattr(p, n, None) for p in places] for n in CATALOG_VALUES}
    table = EventTable.of(
        [(place or event).time_ns for place, event in zip(places, events, strict=True)],
        confidence=[event.confidence for event in events],
        magnitude=np.array([size and size.value for size in sizes], float),
        **located,
    ).with_texts(
        magnitude_type=[size.label if size else "" for size in sizes],
        shape=[place.shape if place else "" for place in places],
        fibers=["+".join(event.fibers) for event in events],
        unlocated_reason=[getattr(solution.place, "reason", "") for solution in solutions],
    )
    return table.take(np.argsort(table.time_ns, kind="stable"))


def write_picks_csv(events: Iterable[tuple[str, Iterable[Detection]]], stream: TextIO) -> None:
    """Writes `picks.csv` from pairs of an event's id and its detections."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(PICK_COLUMNS)
    for event_id, detections in events:
        for detection in detections:
            writer.writerows(_pick_rows(event_id, detection))


def _pick_rows(event_id: str, detection: Detection) -> Iterator[tuple[object, ...]]:
    names = as_text(str(event_id)), as_text(detection.fiber)
    for picks in detection.picks:
        extras = _cells(picks.probability, "%.3f"), _cells(picks.error_s, "%.5f")
        for channel, time_ns, *cells in zip(picks.channel, picks.time_ns, *extras, strict=False):
            yield *names, channel, picks.phase, format_time(time_ns), *cells


def _cells(values: Any, pattern: str) -> Iterable[str]:
    return repeat("") if values is None else np.char.mod(pattern, values)
