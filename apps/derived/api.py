from typing import Any

from django.http import FileResponse, StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from apps.accounts.access import user_of
from apps.accounts.models import Role
from apps.accounts.scoped import ReadViewSet
from apps.common.api import Conflict, FileNegotiation
from apps.common.downloads import zip_download
from apps.derived import serializers
from apps.derived.jobs import start_derivation
from apps.derived.models import Derivation, DerivedFile, RetentionRule
from apps.jobs.lifecycle import delete_job


class DerivationViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Create one to denoise a stage, to take its strain rate below 1 Hz, or to screen it."""

    queryset = Derivation.objects.select_related("job").defer("inputs")
    serializer_class = serializers.DerivationSerializer
    filterset_fields = ["stage", "job", "kind"]

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = start_derivation(user_of(self.request), **serializer.validated_data)

    def perform_destroy(self, instance: Derivation) -> None:
        delete_job(instance.job)

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=FileNegotiation)
    def download(self, request: Request, pk: str) -> StreamingHttpResponse:
        """All of its files in one archive."""
        derivation = self.get_object()
        if derivation.report is None:
            raise Conflict("Its job has not finished.")
        paths = {file.name: _existing(file).path for file in derivation.files.all()}
        return zip_download(paths, f"{derivation.stage} {derivation.kind}.zip")


class DerivedFileViewSet(ReadViewSet):
    """The files of derivations."""

    queryset = DerivedFile.objects.defer("snr")
    serializer_class = serializers.DerivedFileSerializer
    filterset_fields = ["derivation", "fiber"]

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=FileNegotiation)
    def download(self, request: Request, pk: str) -> FileResponse:
        """An HDF5 file that DASCore opens. Its attribute `provenance` says how it was made."""
        file = _existing(self.get_object())
        return FileResponse(file.path.open("rb"), as_attachment=True, filename=file.name)


def _existing(file: DerivedFile) -> DerivedFile:
    if not file.path.is_file():
        raise NotFound(f"{file.name} is missing from the storage folder. Derive it again.")
    return file


class RetentionRuleViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Create a site's rule to turn retention on, and delete it to turn it off."""

    queryset = RetentionRule.objects.select_related("created_by")
    serializer_class = serializers.RetentionRuleSerializer
    filterset_fields = ["site"]
    write_role = delete_role = Role.ADMIN

    def perform_create(self, serializer: Any) -> None:
        serializer.save(created_by=self.request.user)
