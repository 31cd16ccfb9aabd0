"""Prometheus metrics. All come from the database and the broker, so any web server has them all."""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import accumulate
from typing import Any

from django.conf import settings
from django.db.models import Count, Sum
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from prometheus_client import generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString
from redis import RedisError
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.accounts.access import require_superuser
from apps.catalogs.models import Catalog
from apps.common.api import FileNegotiation
from apps.common.counters import totals
from apps.common.middleware import LATENCY_BUCKETS_S
from apps.datasets.models import Recording
from apps.jobs.broker import has_worker
from apps.jobs.kinds import QUEUES
from apps.jobs.models import ACTIVE, Chunk, Job
from apps.monitoring import light
from apps.monitoring.health import health_of
from apps.monitoring.models import Delivery, Level, Monitor

_COUNTERS = {
    "responses": ("http_responses", "status", "Answers given."),
    "chunks": ("chunks", "queue", "Chunks attempted."),
    "chunk_seconds": ("chunk_seconds", "queue", "Time that workers spent on chunks."),
}


class MetricsView(APIView):
    content_negotiation_class = FileNegotiation

    @extend_schema(responses={(200, "text/plain"): OpenApiTypes.STR})
    def get(self, request: Request) -> HttpResponse:
        """In Prometheus's text format, for administrators of the installation."""
        require_superuser(request.user)
        return HttpResponse(
            generate_latest(_Platform()), "text/plain; version=0.0.4; charset=utf-8"
        )


class _Platform(Collector):
    def collect(self) -> Iterable[Metric]:
        return [*_work(), *_storage(), *_lights(), *_totals(totals())]


def _work() -> Iterator[Metric]:
    jobs = Job.objects.values_list("kind", "status").annotate(Count("pk")).order_by()
    yield _gauge("jobs", "Jobs.", jobs, "kind", "status")
    chunks = Chunk.objects.filter(status__in=ACTIVE).values_list("queue").annotate(Count("pk"))
    open_chunks = dict.fromkeys(QUEUES, 0) | dict(chunks)
    yield _gauge("open_chunks", "Chunks waiting or running.", open_chunks.items(), "queue")
    served = dict.fromkeys(QUEUES, False)
    with suppress(RedisError):
        served = {queue: has_worker(queue) for queue in QUEUES}
    yield _gauge("queue_served", "1 if the broker and a worker are up.", served.items(), "queue")


def _storage() -> Iterator[Metric]:
    sizes = Recording.objects.values_list("status").annotate(Sum("size_bytes")).order_by()
    yield _gauge("recording_bytes", "The size of the originals.", sizes, "status")
    events = Catalog.objects.aggregate(total=Sum("event_count", default=0))["total"]
    yield _gauge("events", "Events in all catalogs.", [(events,)])
    if settings.STORAGE_DIR.is_dir():
        free = shutil.disk_usage(settings.STORAGE_DIR).free
        yield _gauge("storage_free_bytes", "Room in the storage folder.", [(free,)])


def _lights() -> Iterator[Metric]:
    monitors = list(Monitor.objects.filter(is_active=True).select_related("stage"))
    levels = [
        (monitor.stage_id, level, light.shown(monitor)[0] == level)
        for monitor in monitors
        for level in Level.values
    ]
    yield _gauge("light", "1 for the level that a live stage shows.", levels, "stage", "level")
    lags = [(monitor.stage_id, health_of(monitor).lag_s) for monitor in monitors]
    yield _gauge("live_lag_seconds", "How long a file has waited.", lags, "stage")
    deliveries = Delivery.objects.values_list("status").annotate(Count("pk")).order_by()
    yield _gauge("webhook_deliveries", "Messages to webhooks.", deliveries, "status")


def _totals(amounts: Mapping[str, float]) -> Iterator[Metric]:
    for prefix, (name, label, meaning) in _COUNTERS.items():
        counter = CounterMetricFamily(f"dasweb_{name}", meaning, labels=[label])
        for key, amount in amounts.items():
            if key.startswith(f"{prefix} "):
                counter.add_metric([key.partition(" ")[2]], amount)
        yield counter
    counts = accumulate(amounts.get(f"latency {limit}", 0) for limit in LATENCY_BUCKETS_S)
    buckets = list(zip(map(floatToGoString, LATENCY_BUCKETS_S), counts, strict=True))
    seconds = amounts.get("latency_seconds", 0)
    yield HistogramMetricFamily("dasweb_http_seconds", "Time to answer.", buckets, seconds)


def _gauge(name: str, meaning: str, rows: Iterable[Any], *labels: str) -> Metric:
    """Each row is the values of the labels, and then the metric's own."""
    gauge = GaugeMetricFamily(f"dasweb_{name}", meaning, labels=labels)
    for *values, amount in rows:
        gauge.add_metric(list(map(str, values)), float(amount))
    return gauge
