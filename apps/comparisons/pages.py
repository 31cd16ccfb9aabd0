from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.access import get_visible, roles_of
from apps.catalogs.models import Catalog
from apps.common.forms import ApiForm, Choices, inputs_for
from apps.common.middleware import draws_with_webgl
from apps.comparisons.results import pairing_for, results_context
from apps.comparisons.serializers import ComparisonQuerySerializer
from apps.comparisons.sides import newest_by_kind
from apps.sites.models import Site
from apps.sites.pages import stage_context
from microseis.compare import CompareSettings

_MATCHING = "a b tolerance_s max_distance_m clock_offset_s color_by join_pairs section_azimuth_deg"
_FILTERS = "show start end min_magnitude max_magnitude min_depth_m max_depth_m"
_DEFAULTS = {
    "tolerance_s": str(CompareSettings().tolerance_s),
    "show": "all",
    "color_by": "catalog",
    "join_pairs": "yes",
}


@draws_with_webgl
def compare_stage(request: HttpRequest, pk: int) -> HttpResponse:
    context = stage_context(request, pk)
    catalogs = list(context["stage"].catalogs.defer("coverage_ns"))
    newest = [series[0] for series in newest_by_kind(catalogs).values()]
    # By default the newest run meets the geophones, or failing them the catalog before it.
    likely = [*newest[:1], *(c for c in newest[1:] if c.sensor != "das"), *catalogs]
    options = [(str(catalog.pk), catalog.name) for catalog in dict.fromkeys(likely)]
    return render(request, "comparisons/stage.html", context | _comparison(request, options))


@draws_with_webgl
def compare_site(request: HttpRequest, pk: int) -> HttpResponse:
    site = get_visible(request, Site.objects.select_related("project"), pk)
    catalogs = Catalog.objects.filter(stage__site=site).select_related("stage").defer("coverage_ns")
    series = list(newest_by_kind(catalogs).items())
    series[1:] = sorted(series[1:], key=lambda item: item[1][0].sensor == "das")
    options = {
        ",".join(str(c.pk) for c in each): f"{kind}: newest of each stage" for kind, each in series
    }
    for catalog in catalogs:
        options.setdefault(str(catalog.pk), f"{catalog.stage}: {catalog}")
    context = {"site": site, "may": roles_of(request.user, site)} | _comparison(
        request, list(options.items())
    )
    return render(request, "comparisons/site.html", context)


def _comparison(request: HttpRequest, options: Choices) -> dict[str, Any]:
    if not options:
        return {}
    values = _DEFAULTS | dict(zip("ab", (value for value, _ in options), strict=False))
    values |= request.GET.dict()
    query = {name: value for name, value in values.items() if value}
    form = ComparisonQuerySerializer(data=query, context={"request": request})
    # A link may name catalogs that newer ones have since replaced.
    linked = {values.get(side) for side in "ab"} - {None, "", *dict(options)}
    options = options + [(value, "As in the link") for value in linked]
    choices = {"a": options, "b": [*options, ("", "None")]}
    context = {
        "matching": _form(form, _MATCHING, {"b": ""} | values, choices),
        "filtering": _form(form, _FILTERS, values),
        "query": urlencode(query),
    }
    if not form.is_valid():
        return context | {"problems": _problems(form)}
    return context | results_context(pairing_for(form.validated_data), form.validated_data["look"])


def _form(serializer: Any, names: str, values: dict[str, Any], choices: Any = None) -> ApiForm:
    inputs = inputs_for(serializer, names, values, choices)
    return ApiForm(
        "compare", "", "GET", "", [replace(i, help="", required=i.kind == "select") for i in inputs]
    )


def _problems(form: Any) -> list[str]:
    labels = {name: f"{field.label}: " for name, field in form.fields.items()}
    return [
        f"{labels.get(name, '')}{text}" for name, texts in form.errors.items() for text in texts
    ]
