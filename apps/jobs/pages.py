from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.access import get_visible, roles_of, visible
from apps.common.paging import page_of
from apps.jobs.health import broker_and_worker
from apps.jobs.models import Job

_JOBS = Job.objects.select_related("site__project", "stage", "created_by")


def job_list(request: HttpRequest) -> HttpResponse:
    page = page_of(request, visible(_JOBS, request.user), 25)
    return render(request, "jobs/list.html", {"page": page, "up": broker_and_worker()})


def job_detail(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_visible(request, _JOBS, pk)
    context = {
        "job": job,
        "site": job.site,
        "may": roles_of(request.user, job),
        "page": page_of(request, job.log.order_by("-id"), 200),
        "up": broker_and_worker(),
    }
    return render(request, "jobs/detail.html", context)
