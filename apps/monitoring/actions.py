"""What a user can do to a monitor. Each leaves an entry in the audit trail."""

import json
from typing import Any

from django.db import transaction

from apps.accounts.access import require_superuser
from apps.accounts.models import User
from apps.common.api import Conflict
from apps.datasets.in_place import path_in_import_folder
from apps.jobs.kinds import Work
from apps.jobs.lifecycle import retry_job
from apps.monitoring import light
from apps.monitoring.jobs import LIVE, reopen
from apps.monitoring.models import AuditEntry, Monitor
from apps.processing.runs import create_catalog, create_run
from apps.sites.models import Stage
from microseis.traffic_light import LightRules


@transaction.atomic
def create(user: User, stage: Stage, run: dict[str, Any], **values: Any) -> Monitor:
    if Monitor.objects.filter(stage=stage).exists():
        raise Conflict("This stage has a monitor already. Start that one, or delete it first.")
    values = _checked({"rules": {}} | values, user, Monitor())
    live = create_run(LIVE, "Follow live", stage, run.pop("settings", {}), user, **run)
    create_catalog(live, "live run", coverage_ns=[])
    monitor = Monitor.objects.create(stage=stage, run=live, **values)
    light.record(monitor, AuditEntry.Kind.SETTINGS, f"Started, with {_in_words(values)}.", user)
    return monitor


@transaction.atomic
def change(monitor: Monitor, user: User, **values: Any) -> None:
    checked = _checked(values, user, monitor)
    if changed := {name: new for name, new in checked.items() if new != getattr(monitor, name)}:
        Monitor.objects.filter(pk=monitor.pk).update(**changed)
        light.record(monitor, AuditEntry.Kind.SETTINGS, f"Set {_in_words(changed)}.", user)


@transaction.atomic
def start(monitor: Monitor, user: User) -> None:
    if monitor.run.job.can_retry:
        retry_job(monitor.run.job, user)
    light.switch(monitor, True, user, "Started again.")


def stop(monitor: Monitor, user: User) -> None:
    """What has already been taken in is still processed."""
    light.switch(monitor, False, user, "Stopped.")
    reopen(monitor.run.job_id, Work("Finishing the overviews", {"finish": True}))


def _checked(values: dict[str, Any], user: User, monitor: Monitor) -> dict[str, Any]:
    if values.get("folder") and values["folder"] != monitor.folder:
        require_superuser(user)  # the import folder may hold any project's data
        path_in_import_folder(values["folder"])
    if "rules" in values:  # in full, so that a later release's defaults cannot change them
        return values | {"rules": LightRules.model_validate(values["rules"]).model_dump()}
    return values


def _in_words(values: dict[str, Any]) -> str:
    flat = {name: value for name, value in values.items() if name != "rules"}
    rules = values.get("rules", {})
    flat |= {name: value for name, value in rules.items() if name != "zone"}
    flat |= {f"zone {name}": value for name, value in rules.get("zone", {}).items()}
    stated = {name: value for name, value in flat.items() if value is not None}
    return ", ".join(
        f"{name} {json.dumps(value, ensure_ascii=False)}" for name, value in stated.items()
    )
