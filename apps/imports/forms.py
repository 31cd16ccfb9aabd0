"""The forms of the two import pages."""

import re
from dataclasses import replace
from typing import Any, cast

from django.urls import reverse

from apps.common.forms import ApiForm, Input, inputs_for
from apps.imports import serializers
from apps.imports.models import TARGETS, Table
from apps.sites.models import Site
from microseis.tables import ROLES, Kind

_NAMES_DAS = re.compile(r"(?<![a-z])(i?das|fib(er|re))(?![a-z])", re.IGNORECASE)
_TIME = ("timezone", "date_order", "year", "start_time")
_PLACE = ("crs", "origin_east_m", "origin_north_m")
_DEPTH = ("length_unit", "vertical", "datum_elevation_m")
_FILE = ("decimal_mark", "encoding", "sheet", "header_row", "missing_values")
_SETTINGS = {"events": _TIME + _PLACE + _DEPTH, "pumping": _TIME, "velocity": _DEPTH}


def upload_form(site: Site, kind: str, chosen: dict[str, str]) -> ApiForm:
    target = TARGETS.get(kind, "well" if kind == "perforations" else "")
    choices = {
        "saved_mapping": list(site.savedmappings.filter(kind=kind).values_list("pk", "name")),
        target: list(getattr(site, f"{target}s").values_list("pk", "name")) if target else [],
    }
    names = " ".join(name for name in ("file", target, "saved_mapping") if choices.get(name, True))
    values = {name: int(pk) for name, pk in chosen.items() if pk.isascii() and pk.isdigit()}
    inputs = inputs_for(serializers.NewTableSerializer(), names, values, choices)
    hidden = [Input("site", "", "hidden", site.pk), Input("kind", "", "hidden", kind)]
    url = reverse("api:table-list")
    return ApiForm("upload", "", "POST", url, hidden + inputs, "Preview", "/tables/{id}/")


def settings_form(table: Table, mapping: dict[str, Any], asked: set[str]) -> ApiForm:
    """The settings that bear on this kind of table, filled with what was stated or detected."""
    shown = (*_SETTINGS.get(table.kind, _PLACE + _DEPTH), *asked)
    inputs = []
    for item in inputs_for(serializers.TableSerializer(), "mapping", {"mapping": mapping}):
        name = item.name.removeprefix("mapping.")
        if name in shown or name in _FILE:
            value = " ".join(map(str, item.value)) if isinstance(item.value, list) else item.value
            group = "" if name in shown else "How the file is laid out"
            inputs.append(replace(item, name=name, value=value, group=group))
    return ApiForm("settings", "", "PATCH", "", sorted(inputs, key=lambda item: item.group))


def role_rows(table: Table, mapping: dict[str, Any], asked: set[str]) -> list[dict[str, Any]]:
    """A row for each thing that a column can be. Those in use or in question come first."""
    rows: list[dict[str, Any]] = [
        {
            "role": role,
            "header": mapping.get("columns", {}).get(role.name),
            "unit": mapping.get("units", {}).get(role.name),
            "asked": bool({f"columns.{role.name}", f"units.{role.name}"} & asked),
        }
        for role in ROLES[cast(Kind, table.kind)]
    ]
    for row in rows:
        row["in_use"] = bool(row["header"] or row["asked"])
    return sorted(rows, key=lambda row: not row["in_use"])


def import_form(table: Table, stages: list[str]) -> ApiForm:
    names = {"events": "name sensor", "survey": "", "channels": ""}.get(table.kind, "name")
    names += " split_by_stage" if len(stages) > 1 else ""
    sensor = "das" if _NAMES_DAS.search(table.name) else "geophone"
    inputs = inputs_for(serializers.ImportChoicesSerializer(), names, {"sensor": sensor})
    back = ("catalogs", table.stage_id) if table.stage_id else ("site", table.site_id)
    url = reverse("api:table-import", args=[table.pk])
    return ApiForm("import", "", "POST", url, inputs, "Import", reverse(back[0], args=back[1:]))
