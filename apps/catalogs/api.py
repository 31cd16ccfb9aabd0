from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django_filters import CharFilter, IsoDateTimeFilter, MultipleChoiceFilter, NumberFilter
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
from apps.catalogs.models import Catalog, Event, EventStatus, Origin
from apps.catalogs.rates import event_rate
from apps.common.api import FileNegotiation, FilterSet, IdFilter, validated
from microseis.export import FORMATS


class CatalogFilter(FilterSet):
    site = IdFilter("stage__site")

    class Meta:
        model = Catalog
        fields = ["stage", "sensor", "detector", "name"]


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


class EventFilter(FilterSet):
    stage = IdFilter("catalog__stage")
    site = IdFilter("catalog__stage__site")
    start = IsoDateTimeFilter("time", "gte")
    end = IsoDateTimeFilter("time", "lt")
    min_confidence = NumberFilter("confidence", "gte")
    min_magnitude = NumberFilter("magnitude", "gte")
    max_magnitude = NumberFilter("magnitude", "lte")
    fiber = CharFilter(method="seen_by", label="The name of a fiber that saw the event.")
    status = MultipleChoiceFilter(
        choices=EventStatus.choices, distinct=False, label="By default, unreviewed and accepted."
    )

    class Meta:
        model = Event
        fields = ["catalog"]

    def filter_queryset(self, queryset: Any) -> Any:
        is_one = "pk" in self.request.resolver_match.kwargs
        events = super().filter_queryset(queryset)
        return events if is_one or self.form.cleaned_data.get("status") else events.kept()

    def seen_by(self, events: QuerySet[Event], _: Any, name: str) -> QuerySet[Event]:
        return events.filter(fibers__contains=[name])


class EventViewSet(ReadViewSet):
    """Events, with the location of their preferred origin. An unknown value is null."""

    queryset = Event.objects.select_related("origin").defer("sizes", "origin__details")
    serializer_class = serializers.EventSerializer
    filterset_class = EventFilter
    ordering_fields = ["id", "time", "confidence", "magnitude"]

    @extend_schema(
        parameters=[serializers.RateQuerySerializer],
        responses=serializers.RateSerializer,
        filters=True,
    )
    @action(detail=False, pagination_class=None)
    def rate(self, request: Request) -> Response:
        """A histogram over time of the events that the filters select."""
        most_bins = validated(serializers.RateQuerySerializer, request)["bins"]
        rate = event_rate(self.filter_queryset(self.get_queryset()), most_bins)
        return Response(serializers.RateSerializer(rate).data)


class OriginViewSet(ReadViewSet):
    """Every location that an event has had. `details` holds its 90% region and its fit."""

    queryset = Origin.objects.select_related("created_by")
    serializer_class = serializers.OriginSerializer
    filterset_fields = ["event"]
