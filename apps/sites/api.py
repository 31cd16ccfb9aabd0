from pathlib import PurePosixPath
from typing import Any

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import require_role
from apps.accounts.models import Role
from apps.accounts.scoped import EditViewSet, ReadViewSet
from apps.common.api import validated
from apps.sites import serializers
from apps.sites.loading import load_site
from apps.sites.models import Fiber, PointSet, Pumping, Site, Stage, VelocityModel, Well
from microseis.errors import InputError
from microseis.geometry.site_file import parse_site
from microseis.tables.formats.decoding import decode

_MAX_SITE_FILE_BYTES = 50_000_000
_MOST_REMARKS_SHOWN = 20


class SiteViewSet(EditViewSet):
    """A pad or field with one coordinate system and one datum."""

    queryset = Site.objects.all()
    serializer_class = serializers.SiteSerializer
    filterset_fields = ["project", "name"]
    ordering_fields = ["id", "name"]
    delete_role = Role.ADMIN

    @extend_schema(
        request=serializers.SiteFilesSerializer, responses=serializers.LoadedSiteSerializer
    )
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def load(self, request: Request) -> Response:
        """Creates a site from `site.toml`, or completes the site of that name."""
        form = validated(serializers.SiteFilesSerializer, request)
        require_role(request.user, form["project"], Role.ANALYST)
        files = {**{file.name: file for file in form["files"]}, **request.FILES.dict()}
        toml = _the_site_file(form["files"])
        text, remarks = decode(_contents(toml), None)[0], list[str]()
        source = parse_site(text, str(toml.name), lambda name: _table(files, name), remarks.append)
        site, kept = load_site(form["project"], source, form["overwrite"])
        if request.auth is None:  # a browser, which goes on to the site's page
            for remark in (kept + remarks)[:_MOST_REMARKS_SHOWN]:
                messages.warning(request._request, remark)
        return Response({**self.get_serializer(site).data, "kept": kept, "remarks": remarks})


def _the_site_file(files: list[UploadedFile[bytes]]) -> UploadedFile[bytes]:
    found = [file for file in files if str(file.name).lower().endswith(".toml")]
    if len(found) != 1:
        raise InputError(f"Send exactly one .toml file, with its tables. {len(found)} were sent.")
    return found[0]


def _table(files: dict[str, Any], name: str) -> bytes:
    file = files.get(name) or files.get(PurePosixPath(name).name)
    if file is None:
        raise InputError(f"The site file names {name}, which was not sent. Select it as well.")
    return _contents(file)


def _contents(file: UploadedFile[bytes]) -> bytes:
    if (file.size or 0) > _MAX_SITE_FILE_BYTES:
        raise InputError(
            f"{file.name}: a site's file may be {_MAX_SITE_FILE_BYTES:,} bytes at most."
        )
    file.seek(0)
    return file.read()


class SitePartViewSet(EditViewSet):
    filterset_fields = ["site", "name"]
    ordering_fields = ["id", "name"]


class WellViewSet(SitePartViewSet):
    """A well, and its surveyed path."""

    queryset = Well.objects.all()
    serializer_class = serializers.WellSerializer


class FiberViewSet(SitePartViewSet):
    """A fiber: which files are its own, and where its channels lie."""

    queryset = Fiber.objects.all()
    serializer_class = serializers.FiberSerializer


class VelocityModelViewSet(SitePartViewSet):
    """Flat layers, isotropic or VTI."""

    queryset = VelocityModel.objects.all()
    serializer_class = serializers.VelocityModelSerializer


class PointSetViewSet(SitePartViewSet):
    """Geophones or perforations."""

    queryset = PointSet.objects.all()
    serializer_class = serializers.PointSetSerializer


class PumpingViewSet(mixins.DestroyModelMixin, ReadViewSet):
    """A stage's pumping curve. Import one as a table."""

    queryset = Pumping.objects.all()
    serializer_class = serializers.PumpingSerializer
    filterset_fields = ["stage"]


class StageViewSet(SitePartViewSet):
    """A stimulation stage, which holds recordings and catalogs."""

    queryset = Stage.objects.all()
    serializer_class = serializers.StageSerializer
    delete_role = Role.ADMIN
