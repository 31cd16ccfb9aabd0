"""The tus 1.0 protocol, with its creation and termination extensions."""

import base64
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django_filters import BooleanFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, mixins
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from apps.accounts.access import require_role, user_of
from apps.accounts.scoped import ReadViewSet
from apps.common.api import FilterSet
from apps.datasets import uploads
from apps.datasets.models import Upload
from apps.datasets.serializers import UploadMetadataSerializer, UploadSerializer
from microseis.errors import InputError

VERSION = "1.0.0"
MEDIA_TYPE = "application/offset+octet-stream"
_BLOCK_BYTES = 2**20
_SILENCE_S = 120


class UnsupportedVersion(exceptions.APIException):
    status_code = 412
    default_detail = f"Send the header Tus-Resumable: {VERSION}."


def _header(name: str, description: str, kind: Any = str) -> OpenApiParameter:
    return OpenApiParameter(name, kind, OpenApiParameter.HEADER, True, description)


_RESUMABLE = _header("Tus-Resumable", VERSION)


class UploadFilter(FilterSet):
    unfinished = BooleanFilter("recording", "isnull")

    class Meta:
        model = Upload
        fields = ["stage"]


class UploadViewSet(mixins.DestroyModelMixin, ReadViewSet):
    """Resumable uploads by tus 1.0. A finished upload becomes a recording.

    HEAD on an upload gives its `Upload-Offset`.
    """

    queryset = Upload.objects.all()
    serializer_class = UploadSerializer
    filterset_class = UploadFilter
    ordering_fields = ["created_at", "name"]

    def finalize_response(self, request: Request, response: Response, *args: Any, **kw: Any) -> Any:
        response["Tus-Resumable"] = response["Tus-Version"] = VERSION
        response["Cache-Control"] = "no-store"
        return super().finalize_response(request, response, *args, **kw)

    def check_permissions(self, request: Request) -> None:
        if request.method != "OPTIONS":  # clients ask what the server supports before signing in
            super().check_permissions(request)

    def options(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        limit = str(settings.MAX_UPLOAD_BYTES)
        headers = {"Tus-Extension": "creation,termination", "Tus-Max-Size": limit}
        return Response(status=204, headers=headers)

    @extend_schema(
        request=None,
        parameters=[
            _RESUMABLE,
            _header("Upload-Length", "The file's size in bytes.", int),
            _header(
                "Upload-Metadata",
                "`stage` (its id) and `filename`; optionally `fiber` (its id) and `fingerprint`. "
                "Given the name, size and fingerprint of an earlier upload, the answer is that "
                "upload, and `Upload-Offset` says where to go on.",
            ),
        ],
    )
    def create(self, request: Request) -> Response:
        _require_version(request)
        metadata = parse_metadata(request.headers.get("Upload-Metadata", ""))
        form = UploadMetadataSerializer(data=metadata, context={"request": request})
        form.is_valid(raise_exception=True)
        given = form.validated_data
        require_role(request.user, given["stage"], self.write_role)
        upload = uploads.begin_upload(
            given["stage"],
            user_of(request),
            name=given["filename"],
            size_bytes=_count(request, "Upload-Length"),
            fingerprint=given["fingerprint"],
            fiber=given["fiber"],
        )
        response = _state_of(upload, status=201)
        response["Location"] = reverse("api:upload-detail", [upload.pk], request=request)
        return response

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return _state_of(self.get_object(), status=200)

    @extend_schema(
        request={MEDIA_TYPE: OpenApiTypes.BINARY},
        responses={204: None},
        parameters=[_RESUMABLE, _header("Upload-Offset", "Where these bytes begin.", int)],
    )
    def partial_update(self, request: Request, pk: str) -> Response:
        upload = self.get_object()
        _require_version(request)
        if request.content_type != MEDIA_TYPE:
            raise exceptions.UnsupportedMediaType(request.content_type)
        uploads.append(upload, _count(request, "Upload-Offset"), _body_blocks(request))
        return _state_of(upload, status=204)


def parse_metadata(header: str) -> dict[str, str]:
    """Comma-separated pairs of a key and a Base64 value."""
    pairs = (item.strip().partition(" ") for item in header.split(",") if item.strip())
    try:
        return {key: base64.b64decode(value, validate=True).decode() for key, _, value in pairs}
    except ValueError as error:
        raise InputError("Upload-Metadata values must be UTF-8 text in Base64.") from error


def _state_of(upload: Upload, status: int) -> Response:
    uploads.finish_if_complete(upload)
    body = UploadSerializer(upload).data
    sizes = {"Upload-Offset": str(body["received_bytes"]), "Upload-Length": str(upload.size_bytes)}
    return Response(None if status == 204 else body, status, headers=sizes)


def _require_version(request: Request) -> None:
    if request.headers.get("Tus-Resumable") != VERSION:
        raise UnsupportedVersion


def _count(request: Request, header: str) -> int:
    text = request.headers.get(header, "")
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise InputError(f"The header {header} must be a number of bytes.")
    return int(text)


def _body_blocks(request: Request) -> Iterator[bytes]:
    # Django reads no body without a Content-Length; gunicorn's own stream handles chunked ones.
    chunked = "chunked" in request.headers.get("Transfer-Encoding", "")
    stream = request.META["wsgi.input"] if chunked else request._request
    if socket := request.META.get("gunicorn.socket"):
        socket.settimeout(_SILENCE_S)  # or a client that vanished would hold this thread for ever
    try:
        while block := stream.read(_BLOCK_BYTES):
            yield block
    except OSError:
        return  # the connection dropped, and the client will ask how far it got
