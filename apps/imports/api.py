from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.scoped import EditViewSet
from apps.common.api import Conflict, validated
from apps.imports import serializers
from apps.imports.models import SavedMapping, Table
from apps.imports.reading import preview_of, read, receive_table
from apps.imports.storing import Choices, import_table


class TableViewSet(EditViewSet):
    """Upload a table, look at its preview, correct its mapping if need be, and import it."""

    queryset = Table.objects.all()
    filterset_fields = ["site", "stage", "kind"]

    def get_serializer_class(self) -> Any:
        is_new = self.action == "create"
        return serializers.NewTableSerializer if is_new else serializers.TableSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = receive_table(**serializer.validated_data)

    def perform_update(self, serializer: Any) -> None:
        if serializer.instance.imported_at:
            raise Conflict("This table has been imported. Upload it again to read it otherwise.")
        serializer.save()

    @extend_schema(responses=serializers.PreviewSerializer)
    @action(detail=True)
    def preview(self, request: Request, pk: str) -> Response:
        """What an import would read, assume, ask and reject. Nothing is stored."""
        return Response(preview_of(read(self.get_object())))

    @extend_schema(
        request=serializers.ImportChoicesSerializer, responses=serializers.ImportedSerializer
    )
    @action(detail=True, methods=["post"], url_path="import", url_name="import")
    def run_import(self, request: Request, pk: str) -> Response:
        """Stores the table's rows. A survey, positions or a pumping curve replace the old ones."""
        table = self.get_object()
        choices = Choices(**validated(serializers.ImportChoicesSerializer, request))
        return Response(import_table(table, choices))


class SavedMappingViewSet(EditViewSet):
    """Mappings kept for the next stage. `dasweb catalog --mapping` takes the same JSON."""

    queryset = SavedMapping.objects.all()
    serializer_class = serializers.SavedMappingSerializer
    filterset_fields = ["site", "kind", "name"]
