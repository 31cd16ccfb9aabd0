"""What every request passes through: a limit on its size, a security policy, and the log."""

import logging
import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import is_valid_path

from apps.common.counters import add_to_totals

Handler = Callable[[HttpRequest], HttpResponse]

logger = logging.getLogger(__name__)

LATENCY_BUCKETS_S = (0.05, 0.1, 0.3, 1.0, 3.0, 10.0, float("inf"))
_SLOW_S = 1.0
_MOST_BYTES = {"multipart/form-data": 1_050_000_000, "application/json": 50_000_000}
_MOST_OTHER_BYTES = 2_500_000
# Plotly writes its own style sheet into the page, and saves pictures through data: and blob:.
_POLICY = (
    "default-src 'none'; script-src 'self'{}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)


def limit_size(handle: Handler) -> Handler:
    def limited(request: HttpRequest) -> HttpResponse:
        length, kind = request.META.get("CONTENT_LENGTH") or "0", request.content_type or ""
        is_api = request.path.startswith("/api/")
        is_piece = is_api and kind == "application/offset+octet-stream"  # it is streamed to disk
        most = _MOST_BYTES.get(kind if is_api else "", _MOST_OTHER_BYTES)
        if not is_piece and length.isdecimal() and int(length[:20]) > most:
            return JsonResponse({"detail": f"This request is over {most / 1e6:g} MB."}, status=413)
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return JsonResponse({"detail": "An address cannot hold a null character."}, status=400)
        return handle(request)

    return limited


def explain_missing_routes(handle: Handler) -> Handler:
    """A script gets JSON. A redirect to the route with its slash would turn a POST into a GET."""

    def explained(request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/api/") or is_valid_path(request.path_info):
            return handle(request)
        lacks_slash = is_valid_path(f"{request.path_info}/")
        if lacks_slash and request.method in ("GET", "HEAD"):
            return handle(request)
        cause = "This route ends with a slash." if lacks_slash else "There is no such route."
        return JsonResponse({"detail": f"{cause} See /api/v1/docs/."}, status=404)

    return explained


def security_policy(handle: Handler) -> Handler:
    def guarded(request: HttpRequest) -> HttpResponse:
        response = handle(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY.format(""))
        return response

    return guarded


def draws_with_webgl(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Plotly's WebGL traces compile code. Inline and foreign scripts are still refused."""

    @wraps(view)
    def allowing(*arguments: Any, **named: Any) -> HttpResponse:
        response = view(*arguments, **named)
        response["Content-Security-Policy"] = _POLICY.format(" 'unsafe-eval'")
        return response

    return allowing


def observe(handle: Handler) -> Handler:
    """Pages poll, so a quick read that succeeds is counted and not logged."""

    def observed(request: HttpRequest) -> HttpResponse:
        began = time.perf_counter()
        response = handle(request)
        seconds, status = time.perf_counter() - began, response.status_code
        bucket = next(limit for limit in LATENCY_BUCKETS_S if seconds <= limit)
        counted = f"responses {status // 100}xx", f"latency {bucket}"
        add_to_totals(dict.fromkeys(counted, 1) | {"latency_seconds": seconds})
        if request.method not in ("GET", "HEAD") or status >= 400 or seconds > _SLOW_S:
            fields: dict[str, Any] = {"method": request.method, "path": request.path}
            fields |= {"status": status, "seconds": round(seconds, 3)}
            fields["user"] = str(getattr(request, "user", ""))
            logger.info("Request", extra={"fields": fields})
        return response

    return observed
