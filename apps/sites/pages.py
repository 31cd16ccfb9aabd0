from dataclasses import replace
from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from apps.accounts.access import get_visible, roles_of, visible
from apps.accounts.models import Project
from apps.accounts.serializers import MembershipSerializer, ProjectSerializer
from apps.common.forms import ApiForm, Choices, Input, create_form, edit_form, inputs_for
from apps.sites import serializers
from apps.sites.models import Site, Stage
from apps.sites.traces import site_shapes

_SITE = "name crs datum_elevation_m simulated notes"
_FIBER = "name well files gauge_length_m units ignore_channels hints"
STAGE_FIELDS = "name well start_time end_time notes"


def home(request: HttpRequest) -> HttpResponse:
    projects = visible(Project.objects.prefetch_related("sites__stages"), request.user)
    new_project = create_form(ProjectSerializer, "name notes", "/projects/{id}/")
    return render(request, "sites/home.html", {"projects": projects, "new_project": new_project})


def project(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_visible(request, Project.objects.all(), pk)
    members = project.memberships.select_related("user")
    counts = {f"{part}_count": Count(f"{part}s", distinct=True) for part in ("stage", "fiber")}
    context = {
        "project": project,
        "may": roles_of(request.user, project),
        "sites": project.sites.annotate(**counts).order_by("name"),
        "members": [(row, edit_form(MembershipSerializer, row, "role")) for row in members],
        "edit_project": edit_form(ProjectSerializer, project, "name notes"),
        "new_member": create_form(MembershipSerializer, "user role", project=pk),
        "new_site": create_form(serializers.SiteSerializer, _SITE, "/sites/{id}/", project=pk),
        "load_site": _load_form(project),
    }
    return render(request, "sites/project.html", context)


def site(request: HttpRequest, pk: int) -> HttpResponse:
    sites = Site.objects.select_related("project").prefetch_related("wells", "fibers__well")
    site = get_visible(request, sites, pk)
    wells = well_choices(site)
    fiber_api, well_api = serializers.FiberSerializer, serializers.WellSerializer
    context = {
        "site": site,
        "may": roles_of(request.user, site),
        "stages": site.stages.select_related("well"),
        "fibers": [
            (row, _for_fiber(edit_form(fiber_api, row, _FIBER, wells))) for row in site.fibers.all()
        ],
        "wells": [(row, edit_form(well_api, row, "name notes")) for row in site.wells.all()],
        "velocity_models": site.velocitymodels.all(),
        "newest": site.newest_velocity,
        "point_sets": site.pointsets.all(),
        "shapes": site_shapes(site),
        "edit_site": edit_form(serializers.SiteSerializer, site, _SITE),
        "new_fiber": _for_fiber(create_form(fiber_api, _FIBER, choices=wells, site=pk)),
        "new_well": create_form(well_api, "name notes", site=pk),
        "new_stage": create_form(
            serializers.StageSerializer, STAGE_FIELDS, "/stages/{id}/", wells, site=pk
        ),
    }
    return render(request, "sites/site.html", context)


def stage_context(request: HttpRequest, pk: int) -> dict[str, Any]:
    """What every page that extends `sites/stage_frame.html` needs."""
    stage = get_visible(request, Stage.objects.select_related("site__project"), pk)
    return {"stage": stage, "may": roles_of(request.user, stage)}


def well_choices(site: Site) -> dict[str, Choices]:
    return {"well": [(well.pk, well.name) for well in site.wells.all()]}


def _for_fiber(form: ApiForm) -> ApiForm:
    return replace(form, inputs=[i for i in form.inputs if i.name != "hints.start_time"])


def _load_form(project: Project) -> ApiForm:
    files = Input(
        "files",
        "Files",
        "files",
        required=True,
        help="Select site.toml together with the tables that it names.",
    )
    overwrite = inputs_for(serializers.SiteFilesSerializer(), "overwrite", {})
    return ApiForm(
        id="load-site",
        title="Load site.toml",
        method="POST",
        url=reverse("api:site-load"),
        inputs=[Input("project", "", "hidden", project.pk), files, *overwrite],
        submit="Load",
        next_url="/sites/{id}/",
    )
