from typing import Any

from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer
from apps.catalogs.models import ORIGIN_VALUES, Catalog, Event, Origin


class CatalogSerializer(ScopedSerializer):
    class Meta:
        model = Catalog
        read_only_fields = [
            "id",
            "stage",
            "detector",
            "simulated",
            "event_count",
            "created_at",
            "calibration",
        ]
        fields = [*read_only_fields, "name", "sensor", "notes"]


def _from_origin(name: str) -> serializers.FloatField:
    return serializers.FloatField(source=f"origin.{name}", allow_null=True, read_only=True)


class EventSerializer(serializers.ModelSerializer[Event]):
    event_id = serializers.CharField(source="label", help_text="As in exported files.")
    east_m = _from_origin("east_m")
    north_m = _from_origin("north_m")
    depth_m = _from_origin("depth_m")
    radial_m = _from_origin("radial_m")
    range_m = _from_origin("range_m")
    range_error_m = _from_origin("range_error_m")
    depth_error_m = _from_origin("depth_error_m")
    shape = serializers.CharField(source="origin.shape", allow_null=True, read_only=True)

    class Meta:
        model = Event
        fields = [
            *("id", "catalog", "event_id", "time", "confidence", "fibers"),
            *ORIGIN_VALUES,
            *("shape", "unlocated_reason", "magnitude", "magnitude_type", "status", "version"),
        ]


class OriginSerializer(serializers.ModelSerializer[Origin]):
    created_by: serializers.Field = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = Origin
        fields = [
            *("id", "event", "time", *ORIGIN_VALUES, "method", "shape"),
            *("velocity_model", "details", "created_by", "created_at"),
        ]


class RateQuerySerializer(serializers.Serializer[Any]):
    bins = serializers.IntegerField(
        default=100, min_value=1, max_value=5000, help_text="About how many bins at most."
    )


class BinSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    count = serializers.IntegerField()


class RateSerializer(serializers.Serializer[Any]):
    bin_s = serializers.IntegerField()
    bins = BinSerializer(many=True)


class MapQuerySerializer(serializers.Serializer[Any]):
    points = serializers.IntegerField(
        default=3000, min_value=1, max_value=100_000, help_text="How many events at most."
    )


def _column() -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=True))


class MapSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(help_text="The events that the filters select.")
    placed = serializers.IntegerField(help_text="Those of them that have one place on the map.")
    id = serializers.ListField(child=serializers.IntegerField())
    east_m = _column()
    north_m = _column()
    depth_m = _column()
    magnitude = _column()
    outlined = serializers.IntegerField(help_text="Up to 60 others: rings and mirror pairs.")
    outline_east_m = _column()
    outline_north_m = _column()
