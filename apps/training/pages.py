from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.access import get_visible, roles_of
from apps.common.figures import figures_context
from apps.registry.models import ModelVersion
from apps.registry.versions import model_for, site_default, usable_in
from apps.sites.models import Site
from apps.training import figures, forms
from apps.training.models import Evaluation, Search, Training
from microseis.pipeline import ProcessSettings


def _site_context(request: HttpRequest, site: Site) -> dict[str, Any]:
    default = site_default(site) or model_for(site, ProcessSettings().detector)
    return {"site": site, "may": roles_of(request.user, site), "default": default}


def models(request: HttpRequest, pk: int) -> HttpResponse:
    site = get_visible(request, Site.objects.select_related("project"), pk)
    versions = list(usable_in(site.project_id).select_related("parent"))
    studies = site.jobs.filter(kind__in=["training", "evaluation", "search"])
    context = _site_context(request, site) | forms.study_forms(site, versions)
    context |= {
        "models": versions,
        "studies": studies.select_related("training", "evaluation", "search")[:30],
    }
    return render(request, "training/models.html", context)


def cards(request: HttpRequest, pk: int) -> HttpResponse:
    """The cards of one model or several, side by side, with their latest evaluations here."""
    site = get_visible(request, Site.objects.select_related("project"), pk)
    ids = [int(text) for text in request.GET.getlist("model") if text.isdecimal()]
    chosen: list[ModelVersion] = list(
        usable_in(site.project_id).filter(pk__in=ids).select_related("parent")
    )
    finished = site.evaluation_set.filter(model__in=chosen, result__isnull=False)
    latest = list(finished.select_related("model").order_by("model_id", "-id").distinct("model_id"))
    names = dict.fromkeys(name for model in chosen for name in model.card["metrics"])
    context = _site_context(request, site) | figures_context(figures.threshold_figures(latest))
    context |= {
        "models": chosen,
        "metrics": {name: [model.card["metrics"].get(name) for model in chosen] for name in names},
        "evaluations": latest,
    }
    return render(request, "training/cards.html", context)


def _study(request: HttpRequest, rows: QuerySet[Any], pk: int) -> tuple[Any, dict[str, Any]]:
    study = get_visible(request, rows.select_related("site__project", "job", "catalog"), pk)
    return study, _site_context(request, study.site) | {"study": study, "job": study.job}


def training(request: HttpRequest, pk: int) -> HttpResponse:
    study, context = _study(request, Training.objects.all(), pk)
    return render(
        request, "training/training.html", context | figures_context(figures.loss_figures(study))
    )


def evaluation(request: HttpRequest, pk: int) -> HttpResponse:
    study, context = _study(request, Evaluation.objects.all(), pk)
    context |= figures_context(figures.threshold_figures([study])) | {"evaluations": [study]}
    return render(request, "training/evaluation.html", context)


def search(request: HttpRequest, pk: int) -> HttpResponse:
    study, context = _study(request, Search.objects.all(), pk)
    context |= figures_context(figures.search_figures(study))
    context |= {
        "best": study.trials.order_by("-score", "id")[:5],
        "winner_form": forms.winner_form(pk),
    }
    return render(request, "training/search.html", context)
