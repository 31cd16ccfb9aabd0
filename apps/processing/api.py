import io
import json
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import user_of
from apps.accounts.scoped import ReadViewSet, ScopedViewSet
from apps.common.api import Conflict, FileNegotiation, FilterSet, IdFilter, TimeFilter, validated
from apps.common.downloads import file_download, text_of
from apps.jobs.models import Status
from apps.processing import serializers
from apps.processing.detections import write_picks
from apps.processing.jobs import PROCESS, start_run
from apps.processing.models import Detection, Run
from apps.processing.waterfall import spectrum_of, view_of
from apps.sites.models import Stage
from microseis.times import format_time


class RunViewSet(mixins.CreateModelMixin, ReadViewSet):
    """Create a run to process a stage. It waits for files that are still being read."""

    queryset = Run.objects.select_related("job")
    filterset_fields = ["stage", "job", "catalog"]

    def get_queryset(self) -> QuerySet[Run]:
        runs = super().get_queryset()
        return runs if self.action == "retrieve" else runs.defer("inputs")

    def get_serializer_class(self) -> Any:
        is_one = self.action == "retrieve"
        return serializers.RunDetailSerializer if is_one else serializers.RunSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = start_run(user=user_of(self.request), **serializer.validated_data)

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=True, content_negotiation_class=FileNegotiation)
    def picks(self, request: Request, pk: str) -> FileResponse:
        """The run's `picks.csv`."""
        run = self.get_object()
        if run.job.kind == PROCESS.name and run.job.status != Status.SUCCEEDED:
            raise Conflict("This run has not finished.")
        return file_download(text_of(lambda text: write_picks(run, text)), "picks.csv", "text/csv")


class DetectionFilter(FilterSet):
    catalog = IdFilter("run__catalog")
    start = TimeFilter("time", "gte")
    end = TimeFilter("time", "lt")

    class Meta:
        model = Detection
        fields = ["run", "event", "fiber"]


class DetectionViewSet(ReadViewSet):
    """What each fiber saw of an event, with its picks."""

    queryset = Detection.objects.prefetch_related("picks")
    serializer_class = serializers.DetectionSerializer
    filterset_class = DetectionFilter
    ordering_fields = ["id", "time", "confidence"]


class StageWaterfallViewSet(ScopedViewSet):
    queryset = Stage.objects.all()

    @extend_schema(
        parameters=[serializers.WaterfallQuerySerializer],
        responses={(200, "application/x-npy"): OpenApiTypes.BINARY},
    )
    @action(detail=True, content_negotiation_class=FileNegotiation, filter_backends=[])
    def waterfall(self, request: Request, pk: str) -> HttpResponse:
        """One fiber's samples as a .npy array of float32, channels by time, with NaN in gaps.

        The header `X-Waterfall` holds the axes as JSON. `start` and `first_channel` are the
        centres of the first column and row; `step_s` and `channel_step` are their spacing.
        """
        view = view_of(
            self.get_object(), **validated(serializers.WaterfallQuerySerializer, request)
        )
        body = io.BytesIO()
        np.save(body, np.ascontiguousarray(view.values, "<f4"))
        rows, columns = view.values.shape
        described = ("step_s", "first_channel", "channel_step", "kind", "units", "source", "note")
        axes = {name: getattr(view, name) for name in described}
        axes |= {"start": format_time(view.start_ns), "rows": rows, "columns": columns}
        headers = {"X-Waterfall": json.dumps(axes), "Cache-Control": "private, no-cache"}
        return HttpResponse(body.getvalue(), content_type="application/x-npy", headers=headers)

    @extend_schema(
        parameters=[serializers.WindowQuerySerializer], responses=serializers.SpectrumSerializer
    )
    @action(detail=True, url_path="fk-spectrum", filter_backends=[])
    def fk_spectrum(self, request: Request, pk: str) -> Response:
        """The f-k spectrum of a window of up to 20 s, with the f-k filter's mask."""
        stage = self.get_object()
        return Response(spectrum_of(stage, **validated(serializers.WindowQuerySerializer, request)))
