from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import user_of
from apps.accounts.scoped import ScopedViewSet
from apps.catalogs.models import Catalog
from apps.catalogs.serializers import CatalogSerializer
from apps.common.api import FileNegotiation, validated
from apps.common.downloads import file_download, text_of
from apps.comparisons.calibration import calibrate_magnitudes, set_calibration
from apps.comparisons.results import pairing_for, render_report
from apps.comparisons.serializers import (
    CalibrationSerializer,
    ComparisonQuerySerializer,
    ComparisonSerializer,
)
from apps.comparisons.statistics import plain, statistics_of, summary_of
from microseis.compare.pairs_file import write_pairs_csv


def _documented(responses: Any) -> Any:
    return extend_schema(parameters=[ComparisonQuerySerializer], responses=responses)


class ComparisonViewSet(viewsets.ViewSet):
    @_documented(ComparisonSerializer)
    @action(detail=False)
    def summary(self, request: Request) -> Response:
        """Matches two catalogs. The filters act on `statistics`, and never on the matching."""
        query = validated(ComparisonQuerySerializer, request)
        pairing = pairing_for(query)
        statistics = plain(statistics_of(pairing, query["a"][0].stage.site), ("values_m",))
        return Response(summary_of(pairing) | {"statistics": statistics})

    @_documented({(200, "text/csv"): OpenApiTypes.STR})
    @action(detail=False, content_negotiation_class=FileNegotiation)
    def pairs(self, request: Request) -> FileResponse:
        """A row for each pair, and for each event left over."""
        pairing = pairing_for(validated(ComparisonQuerySerializer, request))
        a, b = pairing.a.events.table, pairing.b.events.table
        write = text_of(lambda text: write_pairs_csv(a, b, pairing.found, text))
        return file_download(write, "pairs.csv", "text/csv")

    @_documented({(200, "text/html"): OpenApiTypes.STR})
    @action(detail=False, content_negotiation_class=FileNegotiation)
    def report(self, request: Request) -> FileResponse:
        """The stage's report, as one HTML file that works offline and prints."""
        query = validated(ComparisonQuerySerializer, request)
        write = text_of(lambda text: text.write(render_report(query)))
        name = f"{query['a'][0].stage.site.name[:60]} report.html"
        return file_download(write, name, "text/html; charset=utf-8")


class CatalogCalibrationViewSet(ScopedViewSet):
    queryset = Catalog.objects.all()

    @extend_schema(request=CalibrationSerializer, responses=CatalogSerializer)
    @action(detail=True, methods=["post", "delete"])
    def calibration(self, request: Request, pk: str) -> Response:
        """POST fits a run's magnitudes to those of matched events. DELETE takes that back."""
        catalog = self.get_object()
        if request.method == "DELETE":
            set_calibration(catalog, None)
        else:
            calibrate_magnitudes(
                catalog, user_of(request), **validated(CalibrationSerializer, request)
            )
        return Response(CatalogSerializer(catalog).data)
