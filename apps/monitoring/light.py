"""The traffic light. Red stays until someone acknowledges it, and green needs live data."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from apps.accounts.models import User
from apps.catalogs.models import Event
from apps.catalogs.storage import read_events
from apps.common.api import Conflict
from apps.monitoring.health import health_of
from apps.monitoring.models import AuditEntry, Level, Monitor
from apps.monitoring.webhooks import announce
from microseis.times import to_ns
from microseis.traffic_light import judge

_STALE = timedelta(seconds=10)
_LIGHT_FIELDS = ["level", "reason", "since", "checked_at", "needs_acknowledgement", "alarmed_by"]


def shown(monitor: Monitor) -> tuple[str, str]:
    """The level and its reason. A light that nothing keeps up to date must not stay green."""
    is_stale = not monitor.checked_at or timezone.now() - monitor.checked_at > _STALE
    if is_stale and monitor.level in (Level.GREEN, Level.AMBER):
        return Level.UNKNOWN, "The scheduler is not running, so the light is not being kept."
    return monitor.level, monitor.reason


def update_lights() -> None:
    for monitor in Monitor.objects.filter(is_active=True).only("pk"):
        with transaction.atomic():
            if current := _locked(monitor):
                _update(current)


@transaction.atomic
def acknowledge(monitor: Monitor, user: User, note: str) -> None:
    current = _locked(monitor)
    if not (current and current.needs_acknowledgement):
        raise Conflict("There is no alarm to acknowledge.")
    current.needs_acknowledgement = False
    record(current, AuditEntry.Kind.ACKNOWLEDGED, f"Acknowledged. {note}".strip(), user)
    _update(current)


@transaction.atomic
def switch(monitor: Monitor, is_active: bool, user: User | None, text: str) -> None:
    if (current := _locked(monitor)) and current.is_active != is_active:
        current.is_active = is_active
        current.save(update_fields=["is_active"])
        record(current, AuditEntry.Kind.SETTINGS, text, user)
        _update(current)


def record(monitor: Monitor, kind: str, text: str, user: User | None = None) -> None:
    entry = monitor.stage.audit_trail.create(
        kind=kind, level=monitor.level, text=text, username=user.username if user else ""
    )
    if kind != AuditEntry.Kind.SETTINGS:
        announce(entry)


def _locked(monitor: Monitor) -> Monitor | None:
    rows = Monitor.objects.select_for_update(no_key=True, of=["self"]).filter(pk=monitor.pk)
    return rows.select_related("stage__site").first()


def _update(monitor: Monitor) -> None:
    level, reason, causes = _judged(monitor)
    is_new_alarm = not set(causes) <= set(monitor.alarmed_by)
    is_latched = monitor.needs_acknowledgement and monitor.level == Level.RED
    if level == Level.RED or not is_latched:
        has_changed = level != monitor.level or is_new_alarm
        monitor.level, monitor.reason = level, reason
        if has_changed:
            monitor.since = timezone.now()
            monitor.needs_acknowledgement = level in (Level.AMBER, Level.RED)
            monitor.alarmed_by = sorted({*monitor.alarmed_by, *causes})
            record(monitor, AuditEntry.Kind.LIGHT, reason)
    monitor.checked_at = timezone.now()
    monitor.save(update_fields=_LIGHT_FIELDS)


def _judged(monitor: Monitor) -> tuple[str, str, list[int]]:
    """An event found late, as after downtime, still raises its alarm once it is found."""
    health, rules = health_of(monitor), monitor.light_rules
    window, searched_to = timedelta(seconds=rules.window_s), health.searched_to or timezone.now()
    is_recent = Q(time__gt=searched_to - window) | Q(origin__created_at__gt=timezone.now() - window)
    ids, events = read_events(Event.objects.kept().filter(is_recent, catalog__run=monitor.run_id))
    verdict = judge(rules, events, to_ns(searched_to))
    causes = ids[list(verdict.causes)].tolist()
    # Danger counts even where sight is poor, for as long as data comes to say so.
    silence = timedelta(seconds=rules.max_silence_s)
    is_searching = monitor.stretches.filter(searched_at__gt=timezone.now() - silence).exists()
    is_current = (is_searching and monitor.is_active) or not set(causes) <= set(monitor.alarmed_by)
    if health.blindness and not (verdict.level == Level.RED and is_current):
        return Level.UNKNOWN, health.blindness, []
    return verdict.level, f"{verdict.reason} {health.blindness}".strip(), causes
