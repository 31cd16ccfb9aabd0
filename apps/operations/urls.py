from django.urls import path

from apps.operations.metrics import MetricsView

api_urls = [path("metrics/", MetricsView.as_view(), name="metrics")]
page_urls: list[object] = []
