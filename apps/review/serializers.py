from typing import Any

from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.catalogs.models import KEPT, Catalog, EventStatus
from apps.catalogs.serializers import EventSerializer
from apps.review.models import Change, Shot
from apps.sites.models import Fiber

_PHASES = ["P", "S"]


class VersionSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(
        min_value=0, help_text="The event's, as you last saw it. If it has moved on, you get 409."
    )


class DecisionSerializer(VersionSerializer):
    status = serializers.ChoiceField([*KEPT, EventStatus.REJECTED])


class PointSerializer(serializers.Serializer[Any]):
    channel = serializers.IntegerField(min_value=0, max_value=1_000_000)
    time = serializers.DateTimeField()


class CurveSerializer(VersionSerializer):
    fiber = serializers.CharField(help_text="Its name.")
    phase = serializers.ChoiceField(_PHASES)
    points = serializers.ListField(
        child=PointSerializer(), max_length=10_000, help_text="None at all removes the picks."
    )

    def validate_points(self, points: list[dict[str, Any]]) -> list[tuple[int, Any]]:
        return [(point["channel"], point["time"]) for point in points]


class GeophonePickSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    phase = serializers.ChoiceField(_PHASES)
    time = serializers.DateTimeField()


class GeophonePicksSerializer(VersionSerializer):
    picks = serializers.ListField(child=GeophonePickSerializer(), max_length=10_000)


class MissedEventSerializer(serializers.Serializer[Any]):
    time = serializers.DateTimeField(help_text="Of its first arrival.")


class EvidenceSerializer(serializers.Serializer[Any]):
    event = EventSerializer()
    picks = serializers.DictField(help_text="Curves by fiber or geophone, with their residuals.")
    predicted = serializers.DictField(help_text="The arrivals that the location implies.")
    geophone_picks = GeophonePickSerializer(many=True)
    location = serializers.DictField(allow_null=True)
    outlines = serializers.DictField(help_text="The 90% region on the map and in two sections.")
    sizes = serializers.DictField()
    history = serializers.ListField(child=serializers.DictField())


class TraceQuerySerializer(serializers.Serializer[Any]):
    fiber = VisibleRelatedField(queryset=Fiber.objects.all())
    channel = serializers.IntegerField(min_value=0)
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()


class ChangeSerializer(serializers.ModelSerializer[Change]):
    user: serializers.Field = serializers.StringRelatedField()

    class Meta:
        model = Change
        fields = ["id", "catalog", "event", "user", "time", "summary", "undone"]


class ShotSerializer(ScopedSerializer):
    parent_field = "event"

    class Meta:
        model = Shot
        fields = ["id", "event", "east_m", "north_m", "depth_m"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        catalog: Catalog = attrs["event"].catalog
        return super().validate(attrs | {"catalog": catalog})


class VelocityCalibrationSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200, help_text="Of the new velocity model.")
    anisotropy = serializers.BooleanField(
        default=True, initial=True, label="Fit Thomsen's parameters too"
    )


class CoherenceSerializer(serializers.Serializer[Any]):
    fiber = serializers.CharField()
    semblance = serializers.FloatField(help_text="From 0 to 1.")
    ratio = serializers.FloatField(help_text="To the background, as the detector's threshold is.")
    time = serializers.DateTimeField()
    apex_channel = serializers.IntegerField(help_text="It may lie beyond the fiber's ends.")
    velocity_m_s = serializers.FloatField()
