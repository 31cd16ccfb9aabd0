"""The forms that start a training, an evaluation or a search."""

from dataclasses import replace
from typing import Any

from django.urls import reverse

from apps.catalogs.models import Catalog
from apps.common.forms import ApiForm, Input, create_form, inputs_for, settings_inputs
from apps.registry.models import ModelVersion
from apps.registry.serializers import ModelUploadSerializer
from apps.sites.models import Site
from apps.training import serializers
from microseis.networks.masked_trace.config import MaskedTraceConfig

_DATA = "catalog clock_offset_s site_geometry settings"
_UP_FRONT = {"source", "architecture", "epochs", "trials", "scenes"}


def study_forms(site: Site, models: list[ModelVersion]) -> dict[str, ApiForm]:
    catalogs = Catalog.objects.filter(stage__site=site).values_list("pk", "stage__name", "name")
    named = [(model.pk, str(model)) for model in models]
    choices = {"catalog": [(pk, f"{stage}: {name}") for pk, stage, name in catalogs]}
    choices |= {"parent": named, "model": [(m.pk, str(m)) for m in models if not m.denoises]}

    def form(serializer: Any, names: str, route: str, title: str) -> ApiForm:
        plain = create_form(serializer, names, f"/{route}/{{id}}/", choices, site=site.pk)
        inputs = [replace(item, group=_group(item)) for item in plain.inputs]
        return replace(plain, title=title, submit="Start", inputs=inputs)

    training = form(
        serializers.TrainingSerializer, f"name parent {_DATA}", "trainings", "Train a model"
    )
    return {
        "train_form": training,
        "denoiser_form": _masked_trace_form(training),
        "evaluate_form": form(
            serializers.EvaluationSerializer, f"model {_DATA}", "evaluations", "Evaluate a model"
        ),
        "search_form": form(
            serializers.SearchSerializer, _DATA, "searches", "Search for a classifier"
        ),
        "upload_form": _upload_form(site),
    }


def _masked_trace_form(training: ApiForm) -> ApiForm:
    """A new network of the thesis's, which learns from a stage and has options of its own."""
    fixed = {"settings.architecture": "masked-trace", "settings.source": "stage"}
    by_name = {item.name: item for item in training.inputs}
    inputs = [
        *(Input(name, "", "hidden", value) for name, value in fixed.items()),
        *(by_name[name] for name in ("site", "name", "settings.epochs")),
        replace(by_name["catalog"], label="Stage", help="By a catalog, whose events count most."),
        *settings_inputs(MaskedTraceConfig, "config"),
    ]
    return replace(
        training, id="new-denoiser", title="Train a masked-trace denoiser", inputs=inputs
    )


def _group(item: Input) -> str:
    is_detail = item.name.startswith("settings.") and item.name.partition(".")[2] not in _UP_FRONT
    return "More settings" if is_detail or item.name == "clock_offset_s" else ""


def _upload_form(site: Site) -> ApiForm:
    inputs = [
        Input("project", "", "hidden", site.project_id),
        *inputs_for(ModelUploadSerializer(), "file", {}),
    ]
    return ApiForm(
        "upload-model", "Upload a model", "POST", reverse("api:modelversion-list"), inputs, "Upload"
    )


def winner_form(search_id: int) -> ApiForm:
    url = reverse("api:search-train-best", args=[search_id])
    inputs = inputs_for(serializers.WinnerSerializer(), "name", {})
    return ApiForm(
        "train-best", "Train the best trial", "POST", url, inputs, "Start", "/trainings/{id}/"
    )
