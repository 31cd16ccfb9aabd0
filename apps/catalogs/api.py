from typing import Any

from django.http import FileResponse
from django_filters.utils import translate_validation
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import require_role
from apps.accounts.models import Role
from apps.accounts.scoped import ReadViewSet
from apps.catalogs import serializers
from apps.catalogs.exports import download_catalog
from apps.catalogs.filters import CatalogFilter, EventFilter
from apps.catalogs.models import Catalog, Event, Origin
from apps.catalogs.plotted import event_map, event_rate
from apps.catalogs.ranking import Ranked
from apps.common.api import FileNegotiation, StableOrdering, validated
from microseis.export import FORMATS


class CatalogViewSet(mixins.UpdateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Each run makes one catalog, and so does each imported table of events."""

    queryset = Catalog.objects.select_related("stage__site")
    serializer_class = serializers.CatalogSerializer
    filterset_class = CatalogFilter
    ordering_fields = ["id", "name", "event_count"]

    def perform_destroy(self, instance: Catalog) -> None:
        if instance.events.filter(version__gt=0).exists():  # it holds analysts' work
            require_role(self.request.user, instance, Role.ADMIN)
        instance.delete()

    @extend_schema(
        parameters=[OpenApiParameter("file_format", str, "path", enum=sorted(FORMATS))],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(
        detail=True,
        url_path=f"export/(?P<file_format>{'|'.join(FORMATS)})",
        content_negotiation_class=FileNegotiation,
    )
    def export(self, request: Request, pk: str, file_format: str) -> FileResponse:
        """All of the catalog's events as a file."""
        return download_catalog(self.get_object(), file_format)


class EventViewSet(ReadViewSet):
    """Events, with the location of their preferred origin. An unknown value is null."""

    queryset = Event.objects.select_related("origin").defer("sizes", "origin__details")
    serializer_class = serializers.EventSerializer
    filterset_class = EventFilter
    ordering_fields = ["id", "time", "confidence", "magnitude"]

    def paginate_queryset(self, queryset: Any) -> Any:
        if not (asked := self._filters()).needs_database:
            terms = StableOrdering().get_ordering(self.request, queryset, self) or ["time"]
            queryset = Ranked(asked.columns(), terms, self.get_queryset())
        return super().paginate_queryset(queryset)

    def _filters(self) -> EventFilter:
        filters = EventFilter(self.request.query_params, self.get_queryset(), request=self.request)
        if not filters.is_valid():
            raise translate_validation(filters.errors)
        return filters

    @extend_schema(
        parameters=[serializers.RateQuerySerializer],
        responses=serializers.RateSerializer,
        filters=True,
    )
    @action(detail=False, pagination_class=None)
    def rate(self, request: Request) -> Response:
        """A histogram over time of the events that the filters select."""
        most_bins = validated(serializers.RateQuerySerializer, request)["bins"]
        rate = event_rate(self._filters().columns(), most_bins)
        return Response(serializers.RateSerializer(rate).data)

    @extend_schema(
        parameters=[serializers.MapQuerySerializer],
        responses=serializers.MapSerializer,
        filters=True,
    )
    @action(detail=False, pagination_class=None)
    def map(self, request: Request) -> Response:
        """Their places, as columns. Of too many, the largest and an even sample in time."""
        most_points = validated(serializers.MapQuerySerializer, request)["points"]
        return Response(event_map(self._filters().columns(), most_points))


class OriginViewSet(ReadViewSet):
    """Every location that an event has had. `details` holds its 90% region and its fit."""

    queryset = Origin.objects.select_related("created_by")
    serializer_class = serializers.OriginSerializer
    filterset_fields = ["event"]
