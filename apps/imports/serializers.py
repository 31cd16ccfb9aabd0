from typing import Any

from django.core.files.uploadedfile import UploadedFile
from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.catalogs.models import Catalog
from apps.common.fields import pydantic_field
from apps.imports.models import SavedMapping, Table
from microseis.tables import TableMapping

MAX_TABLE_BYTES = 500_000_000


class TableSerializer(ScopedSerializer):
    """Only the mapping can change, and only until the import."""

    mapping = pydantic_field(TableMapping, required=False)

    class Meta:
        model = Table
        read_only_fields = [
            *("id", "site", "kind", "name", "stage", "well", "fiber"),
            *("created_at", "imported_at"),
        ]
        fields = [*read_only_fields, "mapping"]


class NewTableSerializer(ScopedSerializer):
    parent_field = "site"
    file = serializers.FileField(
        write_only=True,
        max_length=255,
        help_text="CSV, TSV, spaced text or xlsx; also QuakeML for events and LAS for sonic logs.",
    )
    mapping = pydantic_field(TableMapping, required=False, help_text="As JSON text.")
    saved_mapping = VisibleRelatedField(
        queryset=SavedMapping.objects.all(),
        write_only=True,
        required=False,
        allow_null=True,
        help_text="Start from a saved mapping. Without one, the layout is detected.",
    )

    class Meta:
        model = Table
        fields = [
            "id",
            "site",
            "kind",
            "file",
            "stage",
            "well",
            "fiber",
            "mapping",
            "saved_mapping",
        ]

    def validate_file(self, file: UploadedFile[bytes]) -> UploadedFile[bytes]:
        if (file.size or 0) > MAX_TABLE_BYTES:
            raise serializers.ValidationError(
                f"A table may be {MAX_TABLE_BYTES // 10**6} MB at most."
            )
        return file

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if saved := attrs.pop("saved_mapping", None):
            if saved.kind != attrs["kind"]:
                cause = f"This mapping is for {saved.kind}, not {attrs['kind']}."
                raise serializers.ValidationError({"saved_mapping": cause})
            attrs["mapping"] = saved.mapping | attrs.get("mapping", {})
        return super().validate(attrs | {"name": attrs["file"].name})


class SavedMappingSerializer(ScopedSerializer):
    parent_field = "site"
    mapping = pydantic_field(TableMapping)

    class Meta:
        model = SavedMapping
        fields = ["id", "site", "name", "kind", "mapping"]

    def validate_mapping(self, mapping: dict[str, Any]) -> dict[str, Any]:
        # Reused, this stage's start would silently misdate the next stage's table.
        return {"version": 1} | {key: v for key, v in mapping.items() if key != "start_time"}


class ImportChoicesSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(
        max_length=200, allow_blank=True, default="", help_text="Empty: the file's name."
    )
    sensor = serializers.ChoiceField(
        Catalog.Sensor.choices, default=Catalog.Sensor.GEOPHONE, label="Recorded by"
    )
    split_by_stage = serializers.BooleanField(
        default=False, help_text="A catalog for each stage that the table names."
    )


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class ImportedSerializer(serializers.Serializer[Any]):
    catalogs = serializers.ListField(child=serializers.IntegerField())
    assumptions = _texts()
    rejected_count = serializers.IntegerField()


class QuestionSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(help_text="The field of the mapping that answers it.")
    sentence = serializers.CharField()
    choices = _texts()


class RejectedSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField()
    reason = serializers.CharField()


class PreviewSerializer(serializers.Serializer[Any]):
    mapping = pydantic_field(TableMapping, help_text="What was stated, and what was detected.")
    headers = _texts()
    sample_rows = serializers.ListField(child=_texts())
    sheets = _texts()
    questions = QuestionSerializer(many=True, help_text="These must be answered before an import.")
    assumptions = _texts()
    rejected_count = serializers.IntegerField()
    rejected = RejectedSerializer(many=True, help_text="The first 10,000.")
    stages = _texts(help_text="The stages that a catalog's rows name.")
    row_count = serializers.IntegerField()
    first_values = serializers.DictField(help_text="The first rows as they would be stored.")
    spread_values = serializers.DictField(help_text="Rows from all of the table, for a plot.")
