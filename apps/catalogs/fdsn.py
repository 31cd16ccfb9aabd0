"""Catalogs as an fdsnws-event service. Only its description and version are public."""

from http import HTTPStatus
from typing import IO, Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.template.loader import render_to_string
from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.accounts.access import visible
from apps.catalogs.fdsn_query import FdsnQuery, select_events
from apps.catalogs.models import Catalog
from apps.common.api import FileNegotiation, validated
from apps.common.downloads import file_download
from microseis.export import FORMATS, CatalogInfo, fdsn_text, quakeml

VERSION = "1.2.0"
_WADL_TYPES = {
    serializers.DateTimeField: "dateTime",
    serializers.FloatField: "double",
    serializers.IntegerField: "long",
    serializers.BooleanField: "boolean",
}


class _Service(APIView):
    schema = None  # the service describes itself, in WADL
    content_negotiation_class = FileNegotiation

    def handle_exception(self, exc: Exception) -> Any:
        """Errors are plain text, in the layout that the standard gives."""
        refusal = super().handle_exception(exc)
        status, problems = refusal.status_code, refusal.data.items()
        lines = [
            f"Error {status}: {HTTPStatus(status).phrase}",
            " ".join(f"{k}: {' '.join(v)}" if isinstance(v, list) else v for k, v in problems),
            f"Request:\n{self.request.get_full_path()}",
            f"Request Submitted:\n{timezone.now().isoformat()}",
            f"Service version:\n{VERSION}",
        ]
        return HttpResponse("\n\n".join(lines), "text/plain", status, headers=_challenge(status))


def _challenge(status: int) -> dict[str, str]:
    return {"WWW-Authenticate": "Bearer"} if status == HTTPStatus.UNAUTHORIZED else {}


class Query(_Service):
    def get(self, request: Request) -> HttpResponseBase:
        query = validated(FdsnQuery, request)
        found = select_events(visible(Catalog.objects.all(), request.user), query)
        if not found.turns:
            if query["nodata"] == HTTPStatus.NOT_FOUND:
                raise NotFound("No event matches.")
            return HttpResponse(status=HTTPStatus.NO_CONTENT)

        def write(file: IO[bytes]) -> None:
            if query["format"] == "text":
                fdsn_text.write_lines(found.interleaved(fdsn_text.lines_of), file)
            else:
                events = found.interleaved(quakeml.elements_of)
                quakeml.write_elements(
                    events, CatalogInfo("dasweb", id_prefix="smi:dasweb/query"), file
                )

        form = FORMATS["text" if query["format"] == "text" else "quakeml"]
        return file_download(write, f"events.{form.extension}", form.media_type)


class Catalogs(_Service):
    def get(self, request: Request) -> HttpResponse:
        ids = visible(Catalog.objects.all(), request.user).values_list("pk", flat=True)
        listed = "".join(f"<Catalog>{pk}</Catalog>" for pk in ids)
        return HttpResponse(f"<Catalogs>{listed}</Catalogs>", "application/xml")


class Version(_Service):
    permission_classes = []

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(VERSION, "text/plain")


class Description(_Service):
    permission_classes = []

    def get(self, request: Request) -> HttpResponse:
        parameters = {
            name: next((t for kind, t in _WADL_TYPES.items() if isinstance(field, kind)), "string")
            for name, field in FdsnQuery().fields.items()
        }
        context = {"base": request.build_absolute_uri("."), "parameters": parameters}
        return HttpResponse(
            render_to_string("catalogs/application.wadl", context), "application/xml"
        )


VIEWS: dict[str, type[APIView]] = {
    "query": Query,
    "catalogs": Catalogs,
    "version": Version,
    "application.wadl": Description,
}
