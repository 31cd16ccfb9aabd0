from dataclasses import replace
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse

from apps.accounts.access import user_of
from apps.catalogs.models import Event
from apps.common.figures import figures_context
from apps.common.forms import ApiForm, Input, create_form, edit_form, inputs_for
from apps.common.paging import page_of
from apps.datasets.models import RecordingStatus
from apps.monitoring import light, serializers
from apps.monitoring.figures import live_figures
from apps.monitoring.health import health_of
from apps.monitoring.models import Delivery, Monitor
from apps.processing.pages import run_inputs
from apps.processing.waterfall import viewable_fibers
from apps.sites.models import Stage
from apps.sites.pages import stage_context

_LIMITS = {
    f"rules.{level}_{limit}" for level in ("amber", "red") for limit in ("magnitude", "count")
}


def dashboard(request: HttpRequest, pk: int) -> HttpResponse:
    context = _context(request, pk)
    stage, monitor = context["stage"], context["monitor"]
    may_watch = user_of(request).is_superuser and settings.IMPORT_DIR
    names = "rules trust_clock" + " folder settle_s" * bool(may_watch)
    hook_form = create_form(serializers.WebhookSerializer, "url secret", site=stage.site_id)
    context["webhook_form"] = hook_form
    if monitor is None:
        context["start_form"] = _start_form(stage, names)
        return render(request, "monitoring/start.html", context | _webhooks(stage))
    rules = edit_form(serializers.MonitorSettingsSerializer, monitor, names)
    url = reverse("api:monitor-acknowledge", args=[monitor.pk])
    note = inputs_for(serializers.AcknowledgementSerializer(), "note", {})
    context |= _status(monitor) | {
        "rules_form": replace(rules, title="Rules", inputs=list(map(_grouped, rules.inputs))),
        "acknowledge_form": ApiForm(
            "ack", "Acknowledge the alarm", "POST", url, note, "Acknowledge"
        ),
    }
    return render(request, "monitoring/dashboard.html", context)


def status(request: HttpRequest, pk: int) -> HttpResponse:
    """The parts of the dashboard that it fetches twice a second."""
    context = _context(request, pk)
    if context["monitor"] is None:
        return HttpResponse(status=204)
    return render(request, "monitoring/status.html", context | _status(context["monitor"]))


def figures(request: HttpRequest, pk: int) -> HttpResponse:
    context = _context(request, pk)
    drawn = live_figures(context["monitor"]) if context["monitor"] else []
    return JsonResponse(figures_context(drawn) | {"fibers": viewable_fibers(context["stage"])})


def audit_trail(request: HttpRequest, pk: int) -> HttpResponse:
    context = stage_context(request, pk)
    context["page"] = page_of(request, context["stage"].audit_trail.all(), 50)
    return render(request, "monitoring/audit_trail.html", context)


def _context(request: HttpRequest, pk: int) -> dict[str, Any]:
    context = stage_context(request, pk)
    monitors = Monitor.objects.select_related("stage__site", "run__catalog", "run__job")
    monitors = monitors.defer("run__inputs", "run__catalog__coverage_ns")
    return context | {"monitor": monitors.filter(stage=context["stage"]).first()}


def _status(monitor: Monitor) -> dict[str, Any]:
    events = Event.objects.kept().filter(catalog=monitor.run.catalog_id)
    level, reason = light.shown(monitor)
    return _webhooks(monitor.stage) | {
        "level": level,
        "reason": reason,
        "health": health_of(monitor),
        "catalog": monitor.run.catalog,
        "events": events.select_related("origin").defer("origin__details").order_by("-time")[:7],
        "largest": events.filter(magnitude__isnull=False).order_by("-magnitude").first(),
        "unusable": monitor.stage.recordings.filter(status=RecordingStatus.UNREADABLE).count(),
        "entries": monitor.stage.audit_trail.all()[:6],
    }


def _webhooks(stage: Stage) -> dict[str, Any]:
    sent = Delivery.objects.filter(webhook__site=stage.site_id).defer("body")
    last = {
        each.webhook_id: each for each in sent.order_by("webhook_id", "-id").distinct("webhook_id")
    }
    return {"webhooks": [(hook, last.get(hook.pk)) for hook in stage.site.webhooks.all()]}


def _start_form(stage: Stage, names: str) -> ApiForm:
    own = inputs_for(serializers.MonitorSettingsSerializer(), names, {})
    run = [
        replace(i, name=f"run.{i.name}", group=i.group or "Processing") for i in run_inputs(stage)
    ]
    inputs = [Input("stage", "", "hidden", stage.pk), *map(_grouped, own), *run]
    url = reverse("api:monitor-list")
    return ApiForm("new-monitor", f"Follow {stage} live", "POST", url, inputs, "Start")


def _grouped(item: Input) -> Input:
    is_detail = item.name not in {*_LIMITS, "folder", "trust_clock"}
    return replace(item, group=item.group or "More rules") if is_detail else item
