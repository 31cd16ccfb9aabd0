from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.access import get_visible, roles_of
from apps.imports import forms
from apps.imports.models import TARGETS, Table, TableKind
from apps.imports.reading import preview_of, read
from apps.sites.models import Site
from apps.sites.traces import site_shapes
from microseis.errors import InputError


def choose(request: HttpRequest, pk: int) -> HttpResponse:
    site = get_visible(request, Site.objects.select_related("project"), pk)
    kind = request.GET.get("kind", TableKind.EVENTS)
    if kind not in TableKind.values:
        raise Http404
    form = forms.upload_form(site, kind, request.GET.dict())
    target = TARGETS.get(kind, "")
    context = {
        "site": site,
        "may": roles_of(request.user, site),
        "kind": kind,
        "kinds": TableKind.choices,
        "form": form,
        "lacks": target if target not in (item.name for item in form.inputs) else None,
        "tables": site.tables.all()[:10],
        "saved_mappings": site.savedmappings.all(),
    }
    return render(request, "imports/choose.html", context)


def preview(request: HttpRequest, pk: int) -> HttpResponse:
    table = get_visible(request, Table.objects.select_related("site__project"), pk)
    found: dict[str, Any]
    try:
        found = preview_of(read(table))
    except InputError as error:  # the form stays, since a wrong setting may be the cause
        found = {"error": str(error), "mapping": table.mapping, "questions": [], "stages": []}
    asked = {question["field"] for question in found["questions"]}
    first_values = found.get("first_values", {})
    context = {
        "table": table,
        "site": table.site,
        "editable": roles_of(request.user, table)["analyst"] and not table.imported_at,
        "found": found,
        "first_rows": list(zip(*first_values.values(), strict=True)),
        "roles": forms.role_rows(table, found["mapping"], asked),
        "settings_form": forms.settings_form(table, found["mapping"], asked),
        "import_form": forms.import_form(table, found["stages"]),
        "script_data": {
            "table": {"id": table.pk, "site": table.site_id, "kind": table.kind},
            "stated": table.mapping,
            "resolved": found["mapping"],
            "values": found.get("spread_values", {}),
            "shapes": site_shapes(table.site),
        },
    }
    return render(request, "imports/preview.html", context)
