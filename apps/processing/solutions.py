"""Locating and sizing stored events, for a run and for an analyst alike."""

from collections import defaultdict
from collections.abc import Sequence

from django.conf import settings as django_settings

from apps.accounts.models import User
from apps.catalogs.magnitudes import MAGNITUDE_FIELDS, set_magnitude, stored_sizes
from apps.catalogs.models import Catalog, Event, Origin
from apps.processing.detections import in_batches
from apps.processing.inputs import Inputs
from apps.processing.models import Detection
from microseis.detect import detection as science
from microseis.locate import GeophonePick, Unlocated
from microseis.pipeline import ProcessSettings, Solver
from microseis.times import to_datetime

SOLVED_FIELDS = ["time", "origin", "unlocated_reason", "sizes", *MAGNITUDE_FIELDS]


def solver_for(inputs: Inputs, settings: ProcessSettings) -> Solver:
    tables = django_settings.STORAGE_DIR / "travel-times"
    return Solver(inputs.site, inputs.records, settings, inputs.geophones, tables)


def detections_by_event(events: Sequence[Event]) -> dict[int, list[science.Detection]]:
    found = defaultdict(list)
    for row, detection in in_batches(Detection.objects.filter(event__in=events)):
        found[row.event_id].append(detection)
    return found


def geophone_picks_of(event: Event) -> list[GeophonePick]:
    return [GeophonePick(**pick) for pick in event.geophone_picks or ()]


def solve_events(
    events: Sequence[Event],
    catalog: Catalog,
    solver: Solver,
    velocity_id: int | None,
    user: User | None = None,
) -> None:
    """Adds an origin to each event that can be located, and makes it the preferred one."""
    detections, origins = detections_by_event(events), []
    for event in events:
        solution = solver.solve(detections[event.pk], geophone_picks_of(event))
        place = solution.place
        if isinstance(place, Unlocated):
            first_ns = min((d.time_ns for d in detections[event.pk]), default=None)
            event.time = event.time if first_ns is None else to_datetime(first_ns)
            event.origin, event.unlocated_reason = None, place.reason
        else:
            event.time, event.unlocated_reason = to_datetime(place.time_ns), ""
            event.origin = Origin(
                event_id=event.pk,
                time=event.time,
                method=getattr(place, "method", "picks"),
                shape=place.shape,
                details=place.model_dump(mode="json"),
                velocity_model_id=velocity_id,
                created_by=user,
                **place.catalog_values(),
            )
            origins.append(event.origin)
        event.sizes = stored_sizes(local=solution.local, moment=solution.moment)
        set_magnitude(event, catalog)
    Origin.objects.bulk_create(origins)
    Event.objects.bulk_update(events, SOLVED_FIELDS)
