from pathlib import PurePosixPath
from typing import Any

from django.db import transaction
from django.http import FileResponse
from django_filters import CharFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import require_superuser, user_of
from apps.accounts.scoped import ReadViewSet, ScopedViewSet
from apps.common.api import FileNegotiation, FilterSet, TimeFilter, validated
from apps.datasets import serializers
from apps.datasets.in_place import register_in_place
from apps.datasets.jobs import queue_reading
from apps.datasets.models import Recording
from apps.datasets.records import coverage_of
from apps.sites.models import Stage


class RecordingFilter(FilterSet):
    search = CharFilter("name", "icontains")
    start = TimeFilter("end_time", "gt", label="Only files that end after this.")
    end = TimeFilter("start_time", "lt", label="Only files that start before this.")

    class Meta:
        model = Recording
        fields = ["stage", "fiber", "status", "sha256"]


class RecordingViewSet(mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """A stage's files. Changing one has it read again; deleting spares a file kept in place."""

    queryset = Recording.objects.all()
    serializer_class = serializers.RecordingSerializer
    filterset_class = RecordingFilter
    ordering_fields = ["id", "name", "start_time", "size_bytes"]

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        recording = serializer.instance
        # Only the changed columns: a worker may be writing the others.
        Recording.objects.filter(pk=recording.pk).update(**serializer.validated_data)
        queue_reading(recording.stage, [recording], user_of(self.request))
        recording.refresh_from_db()

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=FileNegotiation)
    def download(self, request: Request, pk: str) -> FileResponse:
        """The original, byte for byte."""
        recording = self.get_object()
        if not recording.path.is_file():
            raise NotFound(f"{recording.name} is no longer where it was registered.")
        return FileResponse(
            recording.path.open("rb"),
            as_attachment=True,
            filename=PurePosixPath(recording.name).name,
            content_type="application/octet-stream",
        )

    @extend_schema(
        request=serializers.RegistrationSerializer, responses=serializers.RegisteredSerializer
    )
    @action(detail=False, methods=["post"])
    def register(self, request: Request) -> Response:
        """Adds files from the import folder without copying them.

        That folder may hold any project's data, so this is for the installation's administrators.
        """
        require_superuser(request.user)
        form = validated(serializers.RegistrationSerializer, request)
        count, job = register_in_place(form["stage"], form["path"], form["fiber"], user_of(request))
        return Response({"registered": count, "job": job and job.pk})


class StageCoverageViewSet(ScopedViewSet):
    queryset = Stage.objects.all()

    @extend_schema(responses=serializers.CoverageSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def coverage(self, request: Request, pk: str) -> Response:
        """What each fiber recorded, and its gaps."""
        fibers = coverage_of(self.get_object())
        return Response(serializers.CoverageSerializer(fibers, many=True).data)
