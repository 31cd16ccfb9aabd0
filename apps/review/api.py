from collections.abc import Callable
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import user_of
from apps.accounts.scoped import ReadViewSet, ScopedViewSet
from apps.catalogs.models import Catalog, Event
from apps.catalogs.serializers import EventSerializer
from apps.common.api import validated
from apps.review import actions, serializers
from apps.review.evidence import coherence_of, evidence_of, trace_of
from apps.review.models import Change, Shot
from apps.review.solving import calibrate_velocities
from apps.sites.models import Site
from apps.sites.serializers import VelocityModelSerializer


def _changes(form: Any, **options: Any) -> Callable[[Any], Any]:
    """Declares a POST on an event that answers with the event."""
    documented = extend_schema(request=form, responses=EventSerializer)
    return lambda method: documented(action(detail=True, methods=["post"], **options)(method))


class EventReviewViewSet(ScopedViewSet):
    queryset = Event.objects.select_related("catalog__stage__site")
    filter_backends = []

    def _apply(self, change: Callable[..., None], form: Any) -> Response:
        event = self.get_object()
        change(event, user_of(self.request), **validated(form, self.request))
        return Response(EventSerializer(event).data)

    @extend_schema(responses=serializers.EvidenceSerializer)
    @action(detail=True)
    def evidence(self, request: Request, pk: str) -> Response:
        """Picks, predicted arrivals, residuals, the 90% region, magnitudes and history."""
        return Response(evidence_of(self.get_object()))

    @extend_schema(parameters=[serializers.TraceQuerySerializer], responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def trace(self, request: Request, pk: str) -> Response:
        """One channel's raw samples near the event, and their amplitude spectrum."""
        event = self.get_object()
        return Response(trace_of(event, **validated(serializers.TraceQuerySerializer, request)))

    @extend_schema(responses=serializers.CoherenceSerializer(many=True))
    @action(detail=True, pagination_class=None)
    def coherence(self, request: Request, pk: str) -> Response:
        """The best semblance along a hyperbola on each fiber, for an event of any catalog."""
        scores = coherence_of(self.get_object())
        return Response(serializers.CoherenceSerializer(scores, many=True).data)

    @_changes(serializers.DecisionSerializer)
    def decide(self, request: Request, pk: str) -> Response:
        """Accepts or rejects the event. A rejected one leaves totals, comparisons and files."""
        return self._apply(actions.decide, serializers.DecisionSerializer)

    @_changes(serializers.CurveSerializer)
    def picks(self, request: Request, pk: str) -> Response:
        """Replaces one phase's picks on one fiber by a smooth curve through the points."""
        return self._apply(actions.redraw, serializers.CurveSerializer)

    @_changes(serializers.GeophonePicksSerializer, url_path="geophone-picks")
    def geophone_picks(self, request: Request, pk: str) -> Response:
        """Replaces the event's geophone picks, which the next relocation uses."""
        return self._apply(actions.set_geophone_picks, serializers.GeophonePicksSerializer)

    @_changes(serializers.VersionSerializer)
    def relocate(self, request: Request, pk: str) -> Response:
        """Locates and sizes it again, from its present picks and the newest velocity model."""
        return self._apply(actions.relocate, serializers.VersionSerializer)

    @_changes(serializers.VersionSerializer)
    def undo(self, request: Request, pk: str) -> Response:
        """Takes back the event's latest change."""
        return self._apply(actions.undo, serializers.VersionSerializer)


class CatalogReviewViewSet(ScopedViewSet):
    queryset = Catalog.objects.all()

    @extend_schema(request=serializers.MissedEventSerializer, responses={201: EventSerializer})
    @action(detail=True, methods=["post"], url_path="add-event")
    def add_event(self, request: Request, pk: str) -> Response:
        """Adds an event that the detector missed. Draw its picks next, and relocate it."""
        catalog = self.get_object()
        time = validated(serializers.MissedEventSerializer, request)["time"]
        event = actions.add_missed(catalog, user_of(request), time)
        return Response(EventSerializer(event).data, status=201)


class SiteCalibrationViewSet(ScopedViewSet):
    queryset = Site.objects.all()

    @extend_schema(
        request=serializers.VelocityCalibrationSerializer, responses={201: VelocityModelSerializer}
    )
    @action(detail=True, methods=["post"], url_path="calibrate-velocities")
    def calibrate_velocities(self, request: Request, pk: str) -> Response:
        """Fits the newest velocity model to the site's shots, and adds the result to the site."""
        site = self.get_object()
        form = validated(serializers.VelocityCalibrationSerializer, request)
        model = calibrate_velocities(site, user_of(request), **form)
        return Response(VelocityModelSerializer(model).data, status=201)


class ChangeViewSet(ReadViewSet):
    """Who changed which event, and when. The newest comes first."""

    queryset = Change.objects.select_related("user").defer("before")
    serializer_class = serializers.ChangeSerializer
    filterset_fields = ["catalog", "event"]


class ShotViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Events that are perforation shots at known places."""

    queryset = Shot.objects.all()
    serializer_class = serializers.ShotSerializer
    filterset_fields = ["catalog", "event"]
