"""Joins the fibers' detections into events, and writes their picks."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from math import prod
from typing import TextIO

import numpy as np

from microseis.catalog.csv_file import as_text
from microseis.catalog.events import EventTable
from microseis.detect.detection import Detection
from microseis.pipeline.settings import MERGE_WINDOW_S
from microseis.times import NS_PER_S, format_time

PICK_COLUMNS = ("event_id", "fiber", "channel", "phase", "time", "probability")


@dataclass(frozen=True, eq=False)
class Event:
    time_ns: int  # the first arrival on any fiber
    confidence: float
    detections: tuple[Detection, ...]  # at most one for each fiber, in order of time


def merge_detections(
    detections: Iterable[Detection], window_s: float = MERGE_WINDOW_S
) -> list[Event]:
    """Events in order of time. The closest detections join first; no event outspans the window."""
    ordered = sorted(detections, key=lambda detection: (detection.time_ns, detection.fiber))
    window_ns = round(window_s * NS_PER_S)
    group_of: list[tuple[int, ...]] = [(index,) for index in range(len(ordered))]
    for _, a, b in sorted(_close_pairs(ordered, window_ns)):
        joined = tuple(sorted(group_of[a] + group_of[b]))
        is_one_to_one = len({ordered[index].fiber for index in joined}) == len(joined)
        if is_one_to_one and ordered[joined[-1]].time_ns - ordered[joined[0]].time_ns <= window_ns:
            for index in joined:
                group_of[index] = joined
    return [_event(tuple(ordered[index] for index in group)) for group in sorted(set(group_of))]


def _close_pairs(ordered: list[Detection], window_ns: int) -> Iterator[tuple[int, int, int]]:
    for a, earlier in enumerate(ordered):
        for b in range(a + 1, len(ordered)):
            delay_ns = ordered[b].time_ns - earlier.time_ns
            if delay_ns > window_ns:
                break
            yield delay_ns, a, b


def _event(detections: tuple[Detection, ...]) -> Event:
    doubt = prod(1 - detection.confidence for detection in detections)
    return Event(detections[0].time_ns, round(1 - doubt, 6), detections)


def event_table(events: Sequence[Event]) -> EventTable:
    """The events, numbered from 1."""
    return EventTable.of([e.time_ns for e in events], confidence=[e.confidence for e in events])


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
        known = picks.probability
        probabilities = repeat("") if known is None else np.char.mod("%.3f", known)
        for channel, time_ns, probability in zip(
            picks.channel, picks.time_ns, probabilities, strict=False
        ):
            yield *names, channel, picks.phase, format_time(time_ns), probability
