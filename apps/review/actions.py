"""What an analyst can do to an event."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.db import transaction

from apps.accounts.models import User
from apps.catalogs.models import KEPT, Catalog, Event, EventStatus
from apps.catalogs.storage import add_events, note_change
from apps.common.api import Conflict
from apps.common.tags import clock
from apps.processing.detections import pick_set
from apps.processing.models import Detection, Run
from apps.processing.solutions import solve_events
from apps.review.models import Change
from apps.review.solving import current_solver, geophone_names, run_of
from apps.review.state import restore, state_of
from microseis.catalog.events import EventTable
from microseis.errors import InputError
from microseis.pick.drawn import Phase, picks_through
from microseis.times import NS_PER_S, to_datetime, to_ns

_REACH_S = 120  # a pick farther than this from its event is a slip of the hand


@contextmanager
def _locked(event: Event, version: int) -> Iterator[None]:
    """Refuses a change made without sight of the last one, and keeps the catalog's count."""
    with transaction.atomic():
        event.refresh_from_db(from_queryset=Event.objects.select_for_update(no_key=True))
        if event.version != version:
            last = event.changes.select_related("user").first()
            what = f"{last.user} changed it at {clock(last.time)} UTC: {last}. " if last else ""
            raise Conflict(f"This event is not as you last saw it. {what}Look again first.")
        was_kept = event.status in KEPT
        yield
        event.version += 1
        event.save()
        note_change(event.catalog, (event.status in KEPT) - was_kept)


@contextmanager
def _recorded(event: Event, version: int, user: User, summary: str) -> Iterator[Change]:
    with _locked(event, version):
        change = Change(catalog=event.catalog, event=event, user=user, summary=summary)
        change.before = state_of(event)
        yield change
        change.save()


def decide(event: Event, user: User, version: int, status: str) -> None:
    with _recorded(event, version, user, f"Marked it {status}"):
        event.status = status


def redraw(
    event: Event,
    user: User,
    version: int,
    fiber: str,
    phase: Phase,
    points: Sequence[tuple[int, datetime]],
) -> None:
    """Replaces one phase's picks on one fiber by a curve through the points, or removes them."""
    run = run_of(event.catalog)
    if not event.catalog.stage.site.fibers.filter(name=fiber).exists():
        raise InputError(f"The site has no fiber named {fiber}.")
    _require_near(event, [time for _, time in points])
    summary = f"{'Redrew' if points else 'Removed'} the {phase} picks on {fiber}"
    with _recorded(event, version, user, summary):
        detection = event.detections.filter(fiber=fiber).first()
        if detection:
            detection.picks.filter(phase=phase).delete()
        if points:
            picks = picks_through(phase, [(channel, to_ns(time)) for channel, time in points])
            detection = detection or _add_detection(run, event, fiber, int(picks.time_ns.min()))
            pick_set(detection, picks).save()


def _add_detection(run: Run, event: Event, fiber: str, time_ns: int) -> Detection:
    event.fibers = sorted([*event.fibers, fiber])
    time = to_datetime(time_ns)
    return run.detections.create(event=event, fiber=fiber, time=time, duration_s=0, confidence=1)


def set_geophone_picks(
    event: Event, user: User, version: int, picks: Sequence[dict[str, Any]]
) -> None:
    if unknown := {pick["name"] for pick in picks} - set(geophone_names(event.catalog.stage.site)):
        raise InputError(
            f"The site has no geophone named {min(unknown)}. Import its position first."
        )
    _require_near(event, [pick["time"] for pick in picks])
    with _recorded(event, version, user, f"Set {len(picks)} geophone picks"):
        event.geophone_picks = [
            {"name": pick["name"], "phase": pick["phase"], "time_ns": to_ns(pick["time"])}
            for pick in picks
        ]


def relocate(event: Event, user: User, version: int) -> None:
    velocity = event.catalog.stage.site.newest_velocity
    solver = current_solver(event.catalog, velocity)
    with _recorded(event, version, user, "Relocated it") as change:
        solve_events([event], event.catalog, solver, velocity.pk if velocity else None, user)
        if event.unlocated_reason:
            change.summary = f"Tried to relocate it, but {event.unlocated_reason}"


def undo(event: Event, user: User, version: int) -> None:
    """Takes back the latest change that still stands, whoever made it."""
    with _locked(event, version):
        last = event.changes.filter(undone=False, before__isnull=False).first()
        if last is None or last.before is None:
            raise Conflict("There is no change to undo.")
        restore(event, last.before)
        last.undone = True
        last.save(update_fields=["undone"])
        event.changes.create(catalog=event.catalog, user=user, summary=f"Undid: {last}")


@transaction.atomic
def add_missed(catalog: Catalog, user: User, time: datetime) -> Event:
    run_of(catalog)
    if not any(start <= to_ns(time) <= end for start, end in catalog.coverage_ns or ()):
        raise InputError(f"Nothing was recorded at {clock(time, 3)} UTC.")
    Catalog.objects.select_for_update(no_key=True).get(pk=catalog.pk)  # one label to each
    label = str(catalog.events.count() + 1)
    event = Event.objects.get(pk=int(add_events(catalog, EventTable.of([to_ns(time)], [label]))[0]))
    with _recorded(event, 0, user, "Added it") as change:
        event.status, event.unlocated_reason = EventStatus.ACCEPTED, "it has no picks"
        change.before = state_of(event) | {"status": EventStatus.WITHDRAWN}
    return event


def _require_near(event: Event, times: Sequence[datetime]) -> None:
    if any(abs(to_ns(time) - to_ns(event.time)) > _REACH_S * NS_PER_S for time in times):
        raise InputError(f"A pick must lie within {_REACH_S} s of its event.")
