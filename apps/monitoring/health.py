"""Whether a monitor can see: how fresh each fiber's data is, and how far processing lags."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Min, QuerySet
from django.utils import timezone

from apps.common.tags import clock, counted
from apps.datasets.models import Recording, RecordingStatus
from apps.datasets.records import usable
from apps.monitoring.models import Monitor
from apps.monitoring.progress import Progress

_LEAST_LIVE_SHARE = 0.25


@dataclass(frozen=True)
class FiberHealth:
    id: int
    name: str
    arrived_at: datetime  # its newest file
    recorded_to: datetime
    searched_to: datetime | None
    live_share: float | None
    gaps: int
    fault: str  # why it does not count; empty if it does


@dataclass(frozen=True)
class Health:
    fibers: list[FiberHealth]
    lag_s: float  # how long the oldest file that is not yet in the catalog has waited
    blindness: str  # why no green can be given; empty if it can

    @property
    def searched_to(self) -> datetime | None:
        return max((fiber.searched_to for fiber in self.fibers if fiber.searched_to), default=None)


def backlog(monitor: Monitor) -> QuerySet[Recording]:
    files = monitor.stage.recordings.exclude(status=RecordingStatus.UNREADABLE)
    caught_up_to = Progress.model_validate(monitor.progress).caught_up_to
    return files.filter(created_at__gte=caught_up_to) if caught_up_to else files


def health_of(monitor: Monitor) -> Health:
    now, rules = timezone.now(), monitor.light_rules
    fibers = sorted(_fibers(monitor, now), key=lambda fiber: fiber.name)
    waited = now - backlog(monitor).aggregate(since=Min("created_at", default=now))["since"]
    health = Health(fibers, waited.total_seconds(), "")
    faults = [fiber.fault for fiber in fibers if fiber.fault]
    needed = rules.fibers_needed or max(len(fibers), 1)
    window_start = (health.searched_to or now) - timedelta(seconds=rules.window_s)
    failed = monitor.stretches.exclude(error="").filter(end__gt=window_start).last()
    reasons = [
        "" if monitor.is_active else "Monitoring is stopped.",
        "" if fibers else monitor.folder_error or "No data has arrived yet.",
        f"Processing lags by more than {rules.max_lag_s:g} s." * (health.lag_s > rules.max_lag_s),
        " ".join(faults or [f"Fewer than {counted(needed, 'fiber')} send data."])
        * (len(fibers) - len(faults) < needed),
        f"Data from {clock(failed.start)} UTC could not be processed: {failed.error}"
        if failed
        else "",
    ]
    return Health(fibers, health.lag_s, next(filter(None, reasons), ""))


def _fibers(monitor: Monitor, now: datetime) -> Iterator[FiberHealth]:
    rules, progress = monitor.light_rules, Progress.model_validate(monitor.progress)
    newest = usable(monitor.stage).order_by("fiber_id", "-end_time").distinct("fiber_id")
    latest = {s.fiber: s for s in monitor.stretches.order_by("fiber", "-end").distinct("fiber")}
    files = newest.values_list("fiber_id", "fiber__name", "created_at", "end_time")
    for pk, name, arrived_at, recorded_to in files:
        stretch, age_s, fault = latest.get(pk), (now - (recorded_to or now)).total_seconds(), ""
        if (now - arrived_at).total_seconds() > rules.max_silence_s:
            fault = f"{name} has sent nothing new since {clock(arrived_at)} UTC."
        elif monitor.trust_clock and age_s > rules.max_silence_s + rules.max_lag_s:
            fault = f"The newest data of {name} is not live, or the recorder's clock is wrong."
        elif stretch is None:
            fault = f"{name} has not been processed yet."
        elif stretch.live_share < _LEAST_LIVE_SHARE and not stretch.error:
            fault = f"Most channels of {name} are dead, or the settings do not suit it."
        yield FiberHealth(
            id=pk,
            name=name,
            arrived_at=arrived_at,
            recorded_to=recorded_to or now,
            searched_to=stretch.end if stretch else None,
            live_share=stretch.live_share if stretch else None,
            gaps=max(len(progress.fibers[pk].known) - 1, 0) if pk in progress.fibers else 0,
            fault=fault,
        )
