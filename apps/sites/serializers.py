from typing import Any

from rest_framework import serializers

from apps.accounts.models import Project
from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.common.fields import pydantic_field, refusing
from apps.sites.columns import LayerColumns, PathColumns, PointColumns, PositionColumns
from apps.sites.models import Fiber, PointSet, Pumping, Site, Stage, VelocityModel, Well
from microseis.geometry.crs import check_site_crs
from microseis.geometry.site import format_channel_ranges, parse_channel_ranges
from microseis.read import ReadHints


class SiteSerializer(ScopedSerializer):
    parent_field = "project"

    class Meta:
        model = Site
        fields = ["id", "project", "name", "crs", "datum_elevation_m", "simulated", "notes"]

    def validate_crs(self, crs: str) -> str:
        with refusing():
            return crs and check_site_crs(crs)


class WellSerializer(ScopedSerializer):
    parent_field = "site"
    path = pydantic_field(PathColumns, required=False, allow_null=True)

    class Meta:
        model = Well
        fields = ["id", "site", "name", "notes", "path"]


class FiberSerializer(ScopedSerializer):
    parent_field = "site"
    positions = pydantic_field(PositionColumns, required=False, allow_null=True)
    hints = pydantic_field(ReadHints, required=False, label="For files that do not say")

    class Meta:
        model = Fiber
        fields = [
            *("id", "site", "name", "well", "files", "gauge_length_m", "units"),
            *("ignore_channels", "hints", "positions"),
        ]

    def validate_hints(self, hints: dict[str, Any]) -> dict[str, Any]:
        if hints.get("start_time"):
            raise serializers.ValidationError("A start time belongs to each file, not to a fiber.")
        return hints

    def validate_ignore_channels(self, text: str) -> str:
        with refusing():
            return format_channel_ranges(parse_channel_ranges(text))


class VelocityModelSerializer(ScopedSerializer):
    parent_field = "site"
    layers = pydantic_field(LayerColumns)

    class Meta:
        model = VelocityModel
        fields = ["id", "site", "name", "notes", "layers"]


class PointSetSerializer(ScopedSerializer):
    parent_field = "site"
    points = pydantic_field(PointColumns)

    class Meta:
        model = PointSet
        fields = ["id", "site", "name", "kind", "points"]


class PumpingSerializer(ScopedSerializer):
    class Meta:
        model = Pumping
        fields = ["id", "stage", "name", "curve"]


class StageSerializer(ScopedSerializer):
    parent_field = "site"

    class Meta:
        model = Stage
        fields = ["id", "site", "name", "well", "start_time", "end_time", "notes"]


class SiteFilesSerializer(serializers.Serializer[Any]):
    project = VisibleRelatedField(queryset=Project.objects.all())
    files = serializers.ListField(
        child=serializers.FileField(),
        help_text="site.toml and the tables that it names. Where two tables share a file name, "
        "send each in a field named as site.toml names it.",
    )
    overwrite = serializers.BooleanField(
        default=False,
        label="Overwrite what differs",
        help_text="If the site exists. Otherwise only missing wells and fibers are added.",
    )


class LoadedSiteSerializer(SiteSerializer):
    kept = serializers.ListField(
        child=serializers.CharField(), help_text="What differs from the file and was left as it is."
    )
    remarks = serializers.ListField(
        child=serializers.CharField(), help_text="What was assumed of its tables, or rejected."
    )

    class Meta(SiteSerializer.Meta):
        fields = [*SiteSerializer.Meta.fields, "kept", "remarks"]
