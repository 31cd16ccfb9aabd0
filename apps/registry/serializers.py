from typing import Any

from django.core.files.uploadedfile import UploadedFile
from rest_framework import serializers

from apps.accounts.models import Project
from apps.accounts.scoped import VisibleRelatedField
from apps.common.fields import pydantic_field
from apps.registry.models import DefaultModel, ModelVersion
from apps.sites.models import Site
from microseis.networks import ModelCard
from microseis.networks.card import MAX_FILE_BYTES


class ModelVersionSerializer(serializers.ModelSerializer[ModelVersion]):
    card = pydantic_field(ModelCard)

    class Meta:
        model = ModelVersion
        fields = [
            *("id", "project", "name", "version", "architecture", "sha256"),
            *("size_bytes", "parent", "created_at", "card"),
        ]


class ModelUploadSerializer(serializers.Serializer[Any]):
    project = VisibleRelatedField(queryset=Project.objects.all())
    file = serializers.FileField(help_text="A .safetensors file that dasweb trained.")

    def validate_file(self, file: UploadedFile[bytes]) -> UploadedFile[bytes]:
        if (file.size or 0) > MAX_FILE_BYTES:
            raise serializers.ValidationError(
                f"A model may be {MAX_FILE_BYTES // 10**6} MB at most."
            )
        return file


class DefaultModelSerializer(serializers.ModelSerializer[DefaultModel]):
    site = VisibleRelatedField(queryset=Site.objects.all())
    model = VisibleRelatedField(queryset=ModelVersion.objects.all())

    class Meta:
        model = DefaultModel
        fields = ["id", "site", "model"]
