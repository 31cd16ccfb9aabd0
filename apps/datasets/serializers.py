from typing import Any

from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.common.fields import pydantic_field
from apps.datasets.models import Recording, Upload
from apps.sites.models import Fiber, Stage
from microseis.read import ReadHints


def _require_own_fiber(stage: Stage, fiber: Fiber | None) -> Fiber | None:
    if fiber and fiber.site_id != stage.site_id:
        raise serializers.ValidationError("This fiber belongs to another site.")
    return fiber


class HeaderSerializer(serializers.Serializer[Any]):
    format = serializers.CharField()
    sample_rate_hz = serializers.FloatField(allow_null=True)
    channels = serializers.IntegerField()
    samples = serializers.IntegerField()
    channel_spacing_m = serializers.FloatField(allow_null=True)
    gauge_length_m = serializers.FloatField(allow_null=True)
    units = serializers.CharField(allow_null=True)


class RecordingSerializer(ScopedSerializer):
    header = HeaderSerializer(read_only=True, allow_null=True)
    hints = pydantic_field(ReadHints, required=False, label="State or correct")

    class Meta:
        model = Recording
        read_only_fields = [
            *("id", "stage", "name", "size_bytes", "sha256", "in_place", "created_at"),
            *("status", "error", "warnings", "fiber", "start_time", "end_time"),
        ]
        fields = [*read_only_fields, "header", "chosen_fiber", "hints"]

    def validate_chosen_fiber(self, fiber: Fiber | None) -> Fiber | None:
        assert isinstance(self.instance, Recording)
        return _require_own_fiber(self.instance.stage, fiber)


class UploadSerializer(serializers.ModelSerializer[Upload]):
    class Meta:
        model = Upload
        fields = ["id", "stage", "name", "size_bytes", "received_bytes", "recording", "created_at"]


class _DestinationSerializer(serializers.Serializer[Any]):
    stage = VisibleRelatedField(queryset=Stage.objects.all())
    fiber = VisibleRelatedField(
        queryset=Fiber.objects.all(),
        default=None,
        allow_null=True,
        help_text="Empty: the fiber whose file pattern matches.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        _require_own_fiber(attrs["stage"], attrs["fiber"])
        return attrs


class UploadMetadataSerializer(_DestinationSerializer):
    filename = serializers.CharField(max_length=500)
    fingerprint = serializers.CharField(max_length=200, default="")


class RegistrationSerializer(_DestinationSerializer):
    path = serializers.CharField(
        max_length=1000,
        allow_blank=True,
        default="",
        help_text="A file or folder inside the server's import folder. Empty for all of it.",
    )


class RegisteredSerializer(serializers.Serializer[Any]):
    registered = serializers.IntegerField(help_text="Files that were new or had changed size.")
    job = serializers.IntegerField(allow_null=True)


class SpanSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()


class SegmentSerializer(SpanSerializer):
    sample_rate_hz = serializers.FloatField()
    channels = serializers.IntegerField()


class CoverageSerializer(serializers.Serializer[Any]):
    fiber = serializers.IntegerField()
    name = serializers.CharField()
    files = serializers.IntegerField()
    segments = SegmentSerializer(many=True)
    gaps = SpanSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())
