from typing import Any

from django.db.models import RestrictedError
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import require_role, user_of
from apps.accounts.scoped import ReadViewSet
from apps.common.api import Conflict, FileNegotiation, validated
from apps.registry import serializers
from apps.registry.models import DefaultModel, ModelVersion
from apps.registry.versions import register_upload, require_usable
from microseis.networks import DETECTING


class ModelVersionViewSet(mixins.DestroyModelMixin, ReadViewSet):
    """The shipped models, and your projects' own. A model never changes."""

    queryset = ModelVersion.objects.all()
    serializer_class = serializers.ModelVersionSerializer
    filterset_fields = ["project", "architecture", "name", "sha256"]

    @extend_schema(request={"multipart/form-data": serializers.ModelUploadSerializer})
    def create(self, request: Request) -> Response:
        """Uploads a model. Only safetensors are read; nothing is ever unpickled."""
        form = validated(serializers.ModelUploadSerializer, request)
        require_role(request.user, form["project"], self.write_role)
        model = register_upload(form["file"], form["file"].name, form["project"], user_of(request))
        return Response(self.get_serializer(model).data, status=201)

    def perform_destroy(self, instance: ModelVersion) -> None:
        if instance.project_id is None:
            raise Conflict("A shipped model cannot be deleted.")
        try:
            instance.delete()
        except RestrictedError as error:
            raise Conflict(
                f"{instance} is a site's default, or a run or training used it."
            ) from error

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=FileNegotiation)
    def download(self, request: Request, pk: str) -> FileResponse:
        """The model as one file, for `dasweb process --model` or another installation."""
        model = self.get_object()
        name = f"{model.architecture}-{model.sha256[:8]}.safetensors"
        return FileResponse(model.path.open("rb"), as_attachment=True, filename=name)


class DefaultModelViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """A site's default model. Creating one replaces the last; without one the shipped is used."""

    queryset = DefaultModel.objects.all()
    serializer_class = serializers.DefaultModelSerializer
    filterset_fields = ["site"]

    def perform_create(self, serializer: Any) -> None:
        site, model = serializer.validated_data["site"], serializer.validated_data["model"]
        require_role(self.request.user, site, self.write_role)
        require_usable(model, site, DETECTING)
        serializer.instance, _ = DefaultModel.objects.update_or_create({"model": model}, site=site)
