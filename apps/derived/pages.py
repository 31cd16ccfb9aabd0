from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.access import get_visible, roles_of
from apps.common.figures import figures_context
from apps.common.forms import ApiForm, Input, create_form
from apps.common.paging import page_of
from apps.derived.figures import low_frequency_figures
from apps.derived.models import Derivation, DerivedKind, RetentionRule
from apps.derived.serializers import DerivationSerializer, RetentionRuleSerializer
from apps.registry.versions import model_choices
from apps.sites.models import Stage
from apps.sites.pages import stage_context
from microseis.networks import DENOISING

_CATALOG_HINTS = {
    DerivedKind.DENOISED: "The gain in SNR is measured at its events.",
    DerivedKind.LOW_FREQUENCY: "Its events are drawn over the strain rate.",
    DerivedKind.SCREENED: "The seconds around its events are kept.",
}
_UP_FRONT = ("denoising.method", "denoising.noise_floor")


def derived(request: HttpRequest, pk: int) -> HttpResponse:
    context = stage_context(request, pk)
    stage = context["stage"]
    rule_form = create_form(RetentionRuleSerializer, "keep_days", site=stage.site_id)
    context |= _forms(stage) | {
        "derivations": stage.derivations.select_related("job", "model").defer("inputs"),
        "rule": RetentionRule.objects.select_related("created_by").filter(site=stage.site).first(),
        "rule_form": replace(rule_form, title=f"Retention at {stage.site}", submit="Turn on"),
    }
    return render(request, "derived/list.html", context)


def derivation(request: HttpRequest, pk: int) -> HttpResponse:
    rows = Derivation.objects.select_related("stage__site__project", "job", "model", "catalog")
    found = get_visible(request, rows.defer("inputs"), pk)
    is_drawn = found.kind == DerivedKind.LOW_FREQUENCY and found.report
    context = figures_context(list(low_frequency_figures(found)) if is_drawn else []) | {
        "derivation": found,
        "stage": found.stage,
        "job": found.job,
        "may": roles_of(request.user, found),
        "page": page_of(request, found.files.defer("snr")),
        "settings": found.denoising or found.screening,
    }
    return render(request, "derived/detail.html", context)


def _forms(stage: Stage) -> dict[str, ApiForm]:
    choices = {
        "catalog": list(stage.catalogs.values_list("pk", "name")),
        "model": model_choices(stage.site, DENOISING),
    }

    def form(kind: DerivedKind, names: str, title: str) -> ApiForm:
        plain = create_form(
            DerivationSerializer, names, "/derivations/{id}/", choices, stage=stage.pk, kind=kind
        )
        inputs = [replace(item, group=_group(item)) for item in plain.inputs]
        inputs = [
            replace(i, help=_CATALOG_HINTS[kind]) if i.name == "catalog" else i for i in inputs
        ]
        inputs.sort(key=lambda item: item.name != "denoising.method")
        return replace(plain, id=f"new-{kind}", title=title, submit="Start", inputs=inputs)

    return {
        "denoise_form": form(DerivedKind.DENOISED, "denoising model catalog", f"Denoise {stage}"),
        "low_form": form(DerivedKind.LOW_FREQUENCY, "catalog", "Strain rate below 1 Hz"),
        "screen_form": form(DerivedKind.SCREENED, "catalog screening", f"Screen {stage}"),
    }


def _group(item: Input) -> str:
    is_detail = item.name.startswith("denoising.") and item.name not in _UP_FRONT
    return "More settings" if is_detail else ""
