"""All that review can change about an event, as JSON, so that any change can be taken back."""

from datetime import datetime
from typing import Any

from django.forms import model_to_dict

from apps.catalogs.magnitudes import set_magnitude
from apps.catalogs.models import Event
from apps.processing.models import Detection, PickSet

STATE_VERSION = 1
_PLAIN = ("status", "origin_id", "unlocated_reason", "sizes", "geophone_picks", "fibers")


def state_of(event: Event) -> dict[str, Any]:
    picks = PickSet.objects.filter(detection__event=event)
    return {
        "version": STATE_VERSION,
        "time": event.time.isoformat(),
        **{name: getattr(event, name) for name in _PLAIN},
        "detections": list(event.detections.values_list("pk", flat=True)),
        "picks": [model_to_dict(row) for row in picks],
    }


def restore(event: Event, state: dict[str, Any]) -> None:
    """Origins that came later stay on record. The event only stops preferring them."""
    event.time = datetime.fromisoformat(state["time"])
    for name in _PLAIN:
        setattr(event, name, state[name])
    set_magnitude(event, event.catalog)  # under today's calibration, which may be another
    PickSet.objects.filter(detection__event=event).delete()
    Detection.objects.filter(event=event).exclude(pk__in=state["detections"]).delete()
    PickSet.objects.bulk_create(_pick_set(**row) for row in state["picks"])


def _pick_set(run: int, detection: int, **values: Any) -> PickSet:
    return PickSet(run_id=run, detection_id=detection, **values)
