from datetime import UTC, datetime
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.common.fields import FiniteFloatField, pydantic_field
from apps.processing.models import Detection, PickSet, Run
from apps.sites.models import Fiber
from microseis.pipeline import ProcessSettings

_YEARS = (datetime(1900, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC))


class RunSerializer(ScopedSerializer):
    parent_field = "stage"
    settings = pydantic_field(ProcessSettings, default=dict, label="")
    status = serializers.CharField(source="job.status", read_only=True)

    class Meta:
        model = Run
        read_only_fields = ["id", "job", "catalog", "software_version", "created_at"]
        fields = [
            *read_only_fields,
            "status",
            "stage",
            "name",
            "model",
            "velocity_model",
            "settings",
        ]


class RunDetailSerializer(RunSerializer):
    files = serializers.SerializerMethodField(help_text="The name and checksum of each input.")

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "files"]

    @extend_schema_field(serializers.ListField(child=serializers.DictField()))
    def get_files(self, run: Run) -> list[dict[str, str]]:
        return [
            {"fiber": entry["fiber"]["name"], "name": file["name"], "sha256": file["sha256"]}
            for entry in (run.inputs or {}).get("fibers", [])
            for file in entry["files"]
        ]


class PickSetSerializer(serializers.ModelSerializer[PickSet]):
    class Meta:
        model = PickSet
        fields = ["phase", "channels", "delays_us", "probabilities", "errors_s"]


class DetectionSerializer(serializers.ModelSerializer[Detection]):
    picks = PickSetSerializer(many=True)

    class Meta:
        model = Detection
        fields = [
            *("id", "run", "event", "fiber", "time"),
            *("duration_s", "confidence", "channel", "picks", "boxes"),
        ]


class WaterfallQuerySerializer(serializers.Serializer[Any]):
    fiber = VisibleRelatedField(queryset=Fiber.objects.all())
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    first_channel = serializers.IntegerField(required=False, min_value=0)
    stop_channel = serializers.IntegerField(
        required=False, min_value=1, help_text="One past the last channel."
    )
    width = serializers.IntegerField(default=1200, help_text="Columns at most.")
    height = serializers.IntegerField(default=600, help_text="Rows at most.")
    low_hz = FiniteFloatField(default=None, min_value=0, help_text="Low cut; none if left out.")
    high_hz = FiniteFloatField(default=None, min_value=0, help_text="High cut; none if left out.")
    remove_common_mode = serializers.BooleanField(default=False)
    wavelets = serializers.BooleanField(
        default=False, help_text="Huot's 2-D wavelet view, for faint events. Up to 4 s."
    )
    normalize = serializers.BooleanField(default=False, help_text="Level the channels.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not _YEARS[0] < attrs["start"] < attrs["end"] < _YEARS[1]:
            raise serializers.ValidationError("The end must follow the start, within 1900-2200.")
        return attrs | {"low_hz": attrs["low_hz"] or None}
