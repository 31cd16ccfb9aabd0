from datetime import UTC, datetime
from typing import Any, get_args

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.common.fields import FiniteFloatField, pydantic_field
from apps.processing.models import Detection, PickSet, Run
from apps.registry.models import ModelVersion
from apps.sites.models import Fiber
from microseis.denoise import DenoiseSettings, Method
from microseis.overview.denoised import Part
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
            "denoising_model",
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


class WindowQuerySerializer(serializers.Serializer[Any]):
    fiber = VisibleRelatedField(queryset=Fiber.objects.all())
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    first_channel = serializers.IntegerField(required=False, min_value=0)
    stop_channel = serializers.IntegerField(
        required=False, min_value=1, help_text="One past the last channel."
    )
    part = serializers.ChoiceField(
        get_args(Part), default="raw", help_text="The other two are worked out for up to 20 s."
    )
    method = serializers.ChoiceField(get_args(Method), default="spectral", help_text="To denoise.")
    model = VisibleRelatedField(
        queryset=ModelVersion.objects.all(), required=False, help_text="A denoiser of your own."
    )
    min_velocity_m_s = FiniteFloatField(
        default=DenoiseSettings().min_velocity_m_s, help_text="Of the f-k filter."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not _YEARS[0] < attrs["start"] < attrs["end"] < _YEARS[1]:
            raise serializers.ValidationError("The end must follow the start, within 1900-2200.")
        return attrs


class SpectrumSerializer(serializers.Serializer[Any]):
    wavenumber_per_m = serializers.ListField(child=serializers.FloatField())
    frequency_hz = serializers.ListField(child=serializers.FloatField())
    power_db = serializers.ListField(help_text="By wavenumber and frequency.")
    mask = serializers.ListField(help_text="What the f-k filter passes of each, from 0 to 1.")


class WaterfallQuerySerializer(WindowQuerySerializer):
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
        return super().validate(attrs) | {"low_hz": attrs["low_hz"] or None}
