"""Brings new detections into a live catalog, so that it ends as a whole run's would.

An event keeps its id while later files and other fibers improve it. One that an analyst has
touched is left as it is.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from django.db.models import Exists, Max, Min, OuterRef, Q

from apps.catalogs.models import Catalog, Event, EventStatus
from apps.catalogs.storage import add_events, note_change
from apps.processing.detections import assign_to_events, in_batches, store_detections
from apps.processing.inputs import inputs_of
from apps.processing.models import Detection, PickSet, Run
from apps.processing.solutions import solve_events, solver_for
from microseis import pipeline
from microseis.catalog.events import EventTable
from microseis.detect import detection as science
from microseis.spans import Span
from microseis.times import to_datetime

_SAME_ARRIVAL = timedelta(seconds=0.5)
_LONGEST_TRAVEL = timedelta(seconds=30)
_MOST_WIDENINGS = 60


def replace_detections(
    run: Run, fiber_id: int, found: Sequence[science.Detection], start_ns: int, end_ns: int
) -> None:
    """Each new one is given to the event of the old one that it stands for."""
    start, end = to_datetime(start_ns), to_datetime(end_ns)
    source = inputs_of(run).sources.get(fiber_id)
    has_files = Q(fiber__in=inputs_of(run).records)
    before = run.detections.filter(Q(fiber=source.fiber.name) if source else ~has_files)
    old = list(before.filter(time__gte=start, time__lt=end))
    reviewed = {event.pk for event in _locked(row.event_id for row in old) if event.version}
    new = [detection for detection in found if start <= to_datetime(detection.time_ns) < end]
    inherited = _inherited(old, new)
    stale = [row.pk for row in old if row.event_id not in reviewed]
    PickSet.objects.filter(detection__in=stale).delete()
    Detection.objects.filter(pk__in=stale).delete()
    new = [detection for detection in new if inherited.get(detection) not in reviewed]
    rows = zip(store_detections(run, new), new, strict=True)
    assign_to_events({row.pk: inherited[d] for row, d in rows if d in inherited})


def _inherited(old: list[Detection], new: list[science.Detection]) -> dict[science.Detection, int]:
    pairs = [
        (apart, row.event_id, index)
        for row in old
        for index, detection in enumerate(new)
        if row.event_id
        and (apart := abs(to_datetime(detection.time_ns) - row.time)) < _SAME_ARRIVAL
    ]
    inherited: dict[science.Detection, int] = {}
    for _, event_id, index in sorted(pairs):
        if new[index] not in inherited and event_id not in inherited.values():
            inherited[new[index]] = event_id
    return inherited


def update_catalog(run: Run, spans: Iterable[Span]) -> None:
    catalog = run.catalog
    assert catalog
    for start_ns, end_ns in spans:
        start, end = _to_pauses(run, to_datetime(start_ns), to_datetime(end_ns))
        events = _regroup(run, catalog, start, end)
        solver = solver_for(inputs_of(run), run.process_settings)
        solve_events(events, catalog, solver, run.velocity_model_id)
        _withdraw_emptied(catalog, start, end)
    note_change(catalog)


def _to_pauses(run: Run, start: datetime, end: datetime) -> tuple[datetime, datetime]:
    """Widens a span until no event can lie across either end."""
    window = timedelta(seconds=run.process_settings.association.window_s)
    for _ in range(_MOST_WIDENINGS):
        near = run.detections.filter(time__range=(start - window, end + window))
        reached = near.aggregate(first=Min("time", default=start), last=Max("time", default=end))
        if reached["first"] >= start and reached["last"] <= end:
            break
        start, end = min(start, reached["first"]), max(end, reached["last"])
    return start, end


def _regroup(run: Run, catalog: Catalog, start: datetime, end: datetime) -> list[Event]:
    """Associates the span's detections anew, and returns the events that need solving."""
    rows = {d: row for row, d in in_batches(run.detections.filter(time__range=(start, end)))}
    unclaimed = {event.pk: event for event in _locked(row.event_id for row in rows.values())}
    reviewed = {pk for pk, event in unclaimed.items() if event.version}
    members: dict[Event, list[Detection]] = defaultdict(list)
    for group in pipeline.join_detections(rows, inputs_of(run).site, run.process_settings):
        own = [rows[detection] for detection in group.detections]
        earlier = sorted((row.event_id not in reviewed, row.event_id or 0) for row in own)
        event = next((unclaimed[pk] for _, pk in earlier if pk in unclaimed), None)
        event = event or _new_event(catalog, group.time_ns)
        if not event.version:
            unclaimed.pop(event.pk, None)
            event.confidence, event.fibers = group.confidence, group.fibers
        members[event] += [row for row in own if row.event_id not in reviewed]
    assign_to_events({row.pk: event.pk for event, own in members.items() for row in own})
    events = [event for event in members if not event.version]
    Event.objects.bulk_update(events, ["confidence", "fibers"])
    return events


def _new_event(catalog: Catalog, time_ns: int) -> Event:
    Catalog.objects.select_for_update(no_key=True).get(pk=catalog.pk)  # one label to each
    table = EventTable.of([time_ns], [str(catalog.events.count() + 1)])
    return Event.objects.get(pk=int(add_events(catalog, table)[0]))


def _withdraw_emptied(catalog: Catalog, start: datetime, end: datetime) -> None:
    """They are not deleted, since a light may have changed because of one."""
    untouched = catalog.events.filter(version=0, status=EventStatus.UNREVIEWED)
    is_seen = Exists(Detection.objects.filter(event=OuterRef("pk")))
    emptied = untouched.filter(~is_seen, time__range=(start - _LONGEST_TRAVEL, end))
    note_change(catalog, -emptied.update(status=EventStatus.WITHDRAWN))


def _locked(event_ids: Iterable[int | None]) -> list[Event]:
    events = Event.objects.filter(pk__in=[pk for pk in event_ids if pk])
    return list(events.select_for_update(no_key=True).order_by("id"))
