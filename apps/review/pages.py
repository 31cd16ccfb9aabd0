from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import get_visible, roles_of
from apps.catalogs.models import Catalog, Event, EventStatus
from apps.common.forms import ApiForm, create_form, inputs_for
from apps.processing.waterfall import viewable_fibers
from apps.review import serializers
from apps.review.models import Shot
from apps.review.solving import geophone_names
from apps.sites.models import PointSet, Site
from apps.sites.traces import site_shapes


def queue(request: HttpRequest, pk: int) -> HttpResponse:
    """Opens the catalog's first unreviewed event, or failing that its first."""
    catalog = get_visible(request, Catalog.objects.all(), pk)
    first = catalog.events.filter(status=EventStatus.UNREVIEWED).first() or catalog.events.first()
    return redirect("event", first.pk) if first else redirect("stage", catalog.stage_id)


def event(request: HttpRequest, pk: int) -> HttpResponse:
    event = get_visible(request, Event.objects.select_related("catalog__stage__site__project"), pk)
    catalog = event.catalog
    stage, may = catalog.stage, roles_of(request.user, event)
    context = {
        "stage": stage,
        "catalog": catalog,
        "may": may,
        "geophones": geophone_names(stage.site),
        "script_data": {
            "event": event.pk,
            "catalog": catalog.pk,
            "stage": stage.pk,
            "editable": may["analyst"],
            "fibers": viewable_fibers(stage),
            "shapes": site_shapes(stage.site),
        },
    }
    return render(request, "review/event.html", context)


def shots(request: HttpRequest, pk: int) -> HttpResponse:
    """The site's shots. With `?event=`, a form to mark that event as one."""
    site = get_visible(request, Site.objects.select_related("project"), pk)
    asked = request.GET.get("event", "")
    events = Event.objects.filter(catalog__stage__site=site, shot=None)
    chosen = events.filter(pk=int(asked)).first() if asked.isdecimal() else None
    place = "east_m north_m depth_m"
    url = reverse("api:site-calibrate-velocities", args=[pk])
    inputs = inputs_for(serializers.VelocityCalibrationSerializer(), "name anisotropy", {})
    context = {
        "site": site,
        "may": roles_of(request.user, site),
        "shots": Shot.objects.filter(catalog__stage__site=site).select_related("event", "catalog"),
        "chosen": chosen,
        "shot_form": chosen and create_form(serializers.ShotSerializer, place, event=chosen.pk),
        "perforations": [
            (row, point)
            for row in site.pointsets.filter(kind=PointSet.Kind.PERFORATIONS)
            for point in zip(*(row.points[key] for key in ("name", *place.split())), strict=True)
        ],
        "calibrate_form": ApiForm(
            "calibrate",
            "Calibrate velocities",
            "POST",
            url,
            inputs,
            "Calibrate",
            reverse("site", args=[pk]),
        ),
    }
    return render(request, "review/shots.html", context)
