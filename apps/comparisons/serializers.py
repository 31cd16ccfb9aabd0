from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.access import visible
from apps.accounts.scoped import VisibleRelatedField
from apps.catalogs.models import Catalog
from apps.common.fields import FiniteFloatField, pydantic_field
from apps.comparisons.figures.in_space import COLORINGS, Look
from apps.comparisons.pairing import SHOWN, Filters
from microseis.compare import CompareSettings

_MOST_CATALOGS = 500


@extend_schema_field(str)
class CatalogsField(serializers.RegexField):
    """Ids with commas between."""

    def __init__(self, **options: Any) -> None:
        super().__init__(rf"^\d{{1,18}}(,\d{{1,18}}){{0,{_MOST_CATALOGS}}}$", **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        ids = {int(pk) for pk in (super().run_validation(data) or "").split(",") if pk}
        rows = Catalog.objects.select_related("stage__site__project").filter(pk__in=ids)
        catalogs = list(visible(rows, self.context["request"].user).order_by("stage_id", "id"))
        if missing := ids - {catalog.pk for catalog in catalogs}:
            raise serializers.ValidationError(f"Catalog {min(missing)} does not exist.")
        return catalogs


def _number(label: str, help_text: str = "") -> FiniteFloatField:
    return FiniteFloatField(required=False, label=label, help_text=help_text)


def _setting(name: str) -> FiniteFloatField:
    spec = CompareSettings.model_fields[name]
    return _number(spec.title or name, spec.description or "")


class ComparisonQuerySerializer(serializers.Serializer[Any]):
    """Validates to `a`, `b`, `settings`, `filters` and `look`."""

    a = CatalogsField(help_text="A catalog's id, or several with commas between: one a stage.")
    b = CatalogsField(required=False, help_text="Likewise. Leave it out to describe `a` alone.")
    tolerance_s = _setting("tolerance_s")
    max_distance_m = _setting("max_distance_m")
    clock_offset_s = _setting("clock_offset_s")

    start = serializers.DateTimeField(required=False, label="From (UTC)")
    end = serializers.DateTimeField(required=False, label="To (UTC)")
    min_magnitude = _number("Magnitude from")
    max_magnitude = _number("Magnitude to")
    min_depth_m = _number("Depth from (m)")
    max_depth_m = _number("Depth to (m)")
    show = serializers.ChoiceField(list(SHOWN.items()), required=False)

    color_by = serializers.ChoiceField(list(COLORINGS.items()), required=False)
    join_pairs = serializers.ChoiceField([("yes", "Yes"), ("no", "No")], required=False)
    section_azimuth_deg = _number("Section azimuth (°)")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        def given(names: Any) -> dict[str, Any]:
            return {name: attrs[name] for name in names if name in attrs}

        a, b = attrs["a"], attrs.get("b", [])
        if len({catalog.stage.site_id for catalog in a + b}) > 1:
            raise serializers.ValidationError("The catalogs must belong to one site.")
        settings = pydantic_field(CompareSettings).to_internal_value(
            given(CompareSettings.model_fields)
        )
        look = given(["color_by", "section_azimuth_deg"])
        return {
            "a": a,
            "b": b,
            "settings": CompareSettings(**settings),
            "filters": Filters(**given(Filters.__dataclass_fields__)),
            "look": Look(join_pairs=attrs.get("join_pairs") != "no", **look),
        }


class ComparisonSerializer(serializers.Serializer[Any]):
    matched = serializers.IntegerField()
    only_a = serializers.IntegerField()
    only_b = serializers.IntegerField()
    outside_a = serializers.IntegerField(help_text="Events of A in time that B does not cover.")
    outside_b = serializers.IntegerField()
    expected_by_chance = serializers.FloatField()
    clock_offset_s = serializers.FloatField(help_text="A minus B; removed before matching.")
    offset_source = serializers.ChoiceField(["given", "estimated", "not found"])
    common_s = serializers.FloatField(help_text="The time that both cover.")
    tolerance_s = serializers.FloatField()
    residual_rms_s = serializers.FloatField(allow_null=True)
    stages = serializers.ListField(child=serializers.DictField(), help_text="Counts by stage.")
    statistics = serializers.DictField(help_text="Rates, magnitudes, shares and cloud shapes.")


class CalibrationSerializer(serializers.Serializer[Any]):
    reference = VisibleRelatedField(queryset=Catalog.objects.all())
    settings = pydantic_field(CompareSettings, default=dict)
