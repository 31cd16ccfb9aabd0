"""`/healthz`, for load balancers and for scripts that wait for the platform to start."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from redis import RedisError

from apps.jobs.broker import has_worker
from apps.jobs.kinds import CPU_QUEUE
from apps.jobs.models import Job


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    parts = {"database": _database_is_up(), **broker_and_worker()}
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


def broker_and_worker() -> dict[str, bool]:
    try:
        return {"broker": True, "worker": has_worker(CPU_QUEUE)}
    except RedisError:
        return {"broker": False, "worker": False}


def _database_is_up() -> bool:
    try:
        Job.objects.exists()
    except DatabaseError:
        return False
    return True
