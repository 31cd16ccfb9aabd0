from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, get_args

from django.conf import settings
from django.db.models import Count, Max, Min, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import get_visible, user_of
from apps.catalogs.exports import FORMAT_LABELS
from apps.catalogs.listing import events_context
from apps.catalogs.models import Catalog, Event
from apps.catalogs.serializers import CatalogSerializer
from apps.common.forms import ApiForm, Input, edit_form, inputs_for
from apps.datasets.models import RecordingStatus
from apps.datasets.pages import fiber_choices
from apps.datasets.serializers import RegistrationSerializer
from apps.jobs.health import broker_and_worker
from apps.jobs.models import ACTIVE
from apps.processing.runs import default_detector
from apps.processing.serializers import RunSerializer
from apps.processing.waterfall import viewable_fibers
from apps.registry.versions import model_choices, usable_in
from apps.sites.models import Stage
from apps.sites.pages import STAGE_FIELDS, stage_context, well_choices
from apps.sites.serializers import StageSerializer
from apps.sites.traces import site_shapes
from microseis.denoise import Method
from microseis.networks import DENOISING, DETECTING

_BEFORE_EVENT, _AFTER_EVENT = timedelta(seconds=0.3), timedelta(seconds=1.2)


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    context = stage_context(request, pk)
    stage = context["stage"]
    may_register = user_of(request).is_superuser and settings.IMPORT_DIR
    context |= _activity(stage) | _files(stage) | events_context(request, stage)
    context |= {
        "shapes": site_shapes(stage.site),
        "unfinished": stage.uploads.filter(recording=None),
        "fiber_choices": fiber_choices(stage),
        "edit_stage": edit_form(StageSerializer, stage, STAGE_FIELDS, well_choices(stage.site)),
        "run_form": _run_form(stage),
        "register_form": _register_form(stage) if may_register else None,
    }
    return render(request, "processing/stage.html", context)


def activity(request: HttpRequest, pk: int) -> HttpResponse:
    context = stage_context(request, pk)
    return render(request, "processing/activity.html", context | _activity(context["stage"]))


def catalogs(request: HttpRequest, pk: int) -> HttpResponse:
    context = stage_context(request, pk)
    stage = context["stage"]
    runs = {run.catalog_id: run for run in stage.runs.select_related("model").defer("inputs")}
    rows = [
        (catalog, runs.get(catalog.pk), edit_form(CatalogSerializer, catalog, "name sensor notes"))
        for catalog in stage.catalogs.defer("coverage_ns")
    ]
    context |= {"rows": rows, "formats": FORMAT_LABELS}
    return render(request, "processing/catalogs.html", context)


def waterfall(request: HttpRequest, pk: int) -> HttpResponse:
    context = stage_context(request, pk)
    stage = context["stage"]
    asked = request.GET.get("catalog", "")
    shown = Q(stage=stage) | Q(stage__site=stage.site_id, pk=int(asked) if asked.isdecimal() else 0)
    catalogs = Catalog.objects.filter(shown).defer("coverage_ns")
    runs_first = sorted(catalogs, key=lambda catalog: not catalog.detector)
    context |= {"fibers": viewable_fibers(stage), "catalogs": runs_first}
    own = usable_in(stage.site.project_id).filter(architecture__in=DENOISING).exclude(project=None)
    context |= {"methods": get_args(Method), "denoisers": own.defer("card")}
    return render(request, "processing/waterfall.html", context)


def event_waterfall(request: HttpRequest, pk: int) -> HttpResponse:
    """Opens the waterfall around any event, on the fiber that saw it best.

    `?clock_offset_s=` says how far the recordings' clock is ahead of the event's catalog.
    """
    event = get_visible(request, Event.objects.select_related("catalog__stage"), pk)
    offset = _clock_offset(request)
    stage = _stage_recording(event.catalog.stage, event.time + offset)
    best = event.detections.order_by("-confidence").first()
    fiber = stage.site.fibers.filter(name=best.fiber).only("pk", "site").first() if best else None
    first, last = event.time + offset, (best.time if best else event.time) + offset
    query = {
        "start": f"{first - _BEFORE_EVENT:%Y-%m-%dT%H:%M:%S.%fZ}",
        "end": f"{last + _AFTER_EVENT:%Y-%m-%dT%H:%M:%S.%fZ}",
        "catalog": event.catalog_id,
        "event": event.pk,
        "fiber": fiber and fiber.pk,
        "clock_offset_s": offset.total_seconds(),
    }
    given = {name: value for name, value in query.items() if value}
    return redirect(reverse("waterfall", args=[stage.pk], query=given))


def _stage_recording(stage: Stage, time: datetime) -> Stage:
    """This stage, unless only another has recordings then, as with a site-wide catalog."""
    then = {"recordings__start_time__lte": time, "recordings__end_time__gte": time}
    candidates = list(Stage.objects.filter(site=stage.site_id, **then))
    return candidates[0] if candidates and stage not in candidates else stage


def _clock_offset(request: HttpRequest) -> timedelta:
    try:
        return timedelta(seconds=max(-1e9, min(float(request.GET.get("clock_offset_s", 0)), 1e9)))
    except ValueError:
        return timedelta()


def _activity(stage: Stage) -> dict[str, Any]:
    jobs = stage.jobs.aggregate(
        active=Count("pk", filter=Q(status__in=ACTIVE)), last_end=Max("finished_at")
    )
    return {
        "jobs": stage.jobs.all()[:5],
        "busy": jobs["active"] > 0,
        "up": broker_and_worker() if jobs["active"] else None,
        "results_stamp": str(jobs["last_end"]),  # the page fetches its results again on a change
    }


def _files(stage: Stage) -> dict[str, Any]:
    unusable = Q(status=RecordingStatus.UNREADABLE)
    files = stage.recordings.aggregate(
        count=Count("pk"),
        size_bytes=Sum("size_bytes"),
        fibers=Count("fiber", distinct=True),
        unusable=Count("pk", filter=unusable),
        start=Min("start_time"),
        end=Max("end_time"),
    )
    return {
        "files": files,
        "span_s": (files["end"] - files["start"]).total_seconds() if files["start"] else None,
        "unusable": stage.recordings.filter(unusable)[:3],
    }


def run_inputs(stage: Stage) -> list[Input]:
    """They start from the last run's settings, since a rerun mostly changes one of them."""
    site = stage.site
    last = stage.runs.values_list("settings", flat=True).first() or {}
    values = {"settings": last | {"detector": default_detector(site)}}
    choices = {
        "model": model_choices(site, DETECTING),
        "denoising_model": model_choices(site, DENOISING),
        "velocity_model": list(site.velocitymodels.values_list("pk", "name")),
    }
    names = "name model velocity_model settings denoising_model"
    inputs = inputs_for(RunSerializer(), names, values, choices)
    return [replace(i, group="Denoising") if i.name == "denoising_model" else i for i in inputs]


def _run_form(stage: Stage) -> ApiForm:
    inputs = [Input("stage", "", "hidden", stage.pk), *run_inputs(stage)]
    return ApiForm("new-run", f"Process {stage}", "POST", reverse("api:run-list"), inputs, "Start")


def _register_form(stage: Stage) -> ApiForm:
    choices = {"fiber": fiber_choices(stage)}
    inputs = inputs_for(RegistrationSerializer(), "path fiber", {}, choices)
    return ApiForm(
        id="register-files",
        title="Register files where they lie",
        method="POST",
        url=reverse("api:recording-register"),
        inputs=[Input("stage", "", "hidden", stage.pk), *inputs],
        submit="Register",
    )
