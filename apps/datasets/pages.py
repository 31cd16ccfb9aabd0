from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.common.forms import Choices, edit_form
from apps.common.paging import page_of
from apps.datasets.models import RecordingStatus
from apps.datasets.serializers import RecordingSerializer
from apps.sites.models import Stage
from apps.sites.pages import stage_context


def files(request: HttpRequest, pk: int) -> HttpResponse:
    """A stage's recordings, those that need attention first."""
    context = stage_context(request, pk)
    stage = context["stage"]
    trouble_first = Case(When(status=RecordingStatus.UNREADABLE, then=0), default=1)
    rows = stage.recordings.select_related("fiber").defer("fiber__positions")
    if search := request.GET.get("search", "").replace("\0", ""):
        rows = rows.filter(name__icontains=search)
    page = page_of(request, rows.order_by(trouble_first, "start_time", "name", "id"), 25)
    choices = {"chosen_fiber": fiber_choices(stage)}
    forms = [edit_form(RecordingSerializer, row, "chosen_fiber hints", choices) for row in page]
    context |= {
        "page": page,
        "rows": list(zip(page, forms, strict=True)),
        "search": search,
        "waiting": stage.recordings.filter(status=RecordingStatus.WAITING).exists(),
    }
    return render(request, "datasets/files.html", context)


def fiber_choices(stage: Stage) -> Choices:
    return list(stage.site.fibers.values_list("pk", "name"))
