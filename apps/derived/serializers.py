from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.common.fields import pydantic_field
from apps.derived.models import Derivation, DerivedFile, RetentionRule
from apps.sites.models import Site
from microseis.denoise import DenoiseSettings
from microseis.screening import ScreeningSettings


class DerivationSerializer(ScopedSerializer):
    parent_field = "stage"
    status = serializers.CharField(source="job.status", read_only=True)
    denoising = pydantic_field(DenoiseSettings, required=False, allow_null=True, label="")
    screening = pydantic_field(ScreeningSettings, required=False, allow_null=True, label="")

    class Meta:
        model = Derivation
        read_only_fields = ["id", "job", "software_version", "report"]
        fields = [
            *read_only_fields,
            *("status", "stage", "kind", "catalog", "model", "denoising", "screening"),
        ]


class DerivedFileSerializer(serializers.ModelSerializer[DerivedFile]):
    class Meta:
        model = DerivedFile
        fields = [
            *("id", "derivation", "fiber", "name"),
            *("size_bytes", "sha256", "start_time", "end_time"),
        ]


class RetentionRuleSerializer(ScopedSerializer):
    parent_field = "site"
    site = VisibleRelatedField(queryset=Site.objects.all())
    created_by: serializers.Field = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = RetentionRule
        fields = ["id", "site", "keep_days", "created_by", "created_at"]
