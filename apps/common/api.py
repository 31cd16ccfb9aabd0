"""Conventions that hold across the REST API."""

import errno
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError as ModelValidationError
from django.db import IntegrityError, models
from django.db.models import QuerySet
from django_filters import rest_framework as filters
from django_filters.fields import IsoDateTimeField
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from psycopg.errors import UniqueViolation
from rest_framework import exceptions, serializers
from rest_framework.filters import OrderingFilter
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView, exception_handler

from microseis.errors import InputError

_OF_EVERY_LIST = ("page", "page_size", "ordering", "format")


class Conflict(exceptions.APIException):
    """The request is sound, but the resource's present state rules it out."""

    status_code = 409
    default_code = "conflict"


class StorageFull(exceptions.APIException):
    status_code = 507


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Turns the refusals of the layers below into answers, so that views need no try blocks."""
    if isinstance(error, InputError):
        error = exceptions.ParseError(str(error))
    elif isinstance(error, ModelValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    elif isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        error = StorageFull(f"The server could not store this: {error.strerror}.")
    elif isinstance(error, models.RestrictedError):
        error = Conflict(f"It is in use, by {next(iter(error.restricted_objects))}.")
    elif isinstance(error, IntegrityError) and isinstance(error.__cause__, UniqueViolation):
        error = Conflict("This already exists.")
    return exception_handler(error, context)


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class StableOrdering(OrderingFilter):
    """Breaks ties by id, or a row could appear on two pages. Unknown values sort last."""

    def filter_queryset(
        self, request: Request, queryset: QuerySet[Any], view: APIView
    ) -> QuerySet[Any]:
        terms = self.get_ordering(request, queryset, view)
        return ordered(queryset, *terms) if terms else queryset

    def remove_invalid_fields(self, queryset: Any, fields: Any, view: Any, request: Any) -> Any:
        known = [name for name, _ in self.get_valid_fields(queryset, view, {"request": request})]
        refuse_unknown((term.removeprefix("-") for term in fields), known, "ordering")
        return fields


def refuse_unknown(given: Iterable[str], known: Iterable[str], kind: str) -> None:
    """A misspelt name that was ignored would give a wrong answer that looks right."""
    if unknown := sorted(set(given) - (names := set(known))):
        choices = ", ".join(sorted(names))
        raise InputError(f"There is no {kind} {unknown[0][:60]!r}. Use: {choices}.")


def ordered(queryset: QuerySet[Any], *terms: str) -> QuerySet[Any]:
    keys = [
        models.F(term[1:]).desc(nulls_last=True) if term[0] == "-" else models.F(term).asc()
        for term in terms
    ]
    return queryset.order_by(*keys, "pk")


class FileNegotiation(DefaultContentNegotiation):
    """For routes that answer with a file: an Accept header naming its type is no reason for 406."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


@extend_schema_field(OpenApiTypes.INT)
class IdFilter(filters.NumberFilter):
    """Filters by id without looking it up, which would tell a stranger that the id exists."""


class _TimeField(IsoDateTimeField):
    def clean(self, value: Any) -> datetime | None:
        """In UTC, since Postgres refuses the wildest offsets that Python takes."""
        time = super().clean(value)
        try:
            return time and time.astimezone(UTC)
        except OverflowError as error:
            raise ModelValidationError("This time is out of range.") from error


class TimeFilter(filters.IsoDateTimeFilter):
    field_class = _TimeField


class FilterSet(filters.FilterSet):
    FILTER_DEFAULTS = {
        **filters.FilterSet.FILTER_DEFAULTS,
        models.ForeignKey: {"filter_class": IdFilter},
        models.OneToOneField: {"filter_class": IdFilter},
    }


class FilterBackend(filters.DjangoFilterBackend):
    filterset_base = FilterSet

    def filter_queryset(self, request: Any, queryset: Any, view: Any) -> Any:
        if getattr(view, "action", None) == "list":
            names = getattr(self.get_filterset_class(view, queryset), "base_filters", ())
            refuse_unknown(request.query_params, [*names, *_OF_EVERY_LIST], "filter")
        return super().filter_queryset(request, queryset, view)


def validated(serializer: type[serializers.Serializer[Any]], request: Request) -> dict[str, Any]:
    """The request's checked input: its query for a GET, else its body."""
    data = request.query_params if request.method in ("GET", "HEAD") else request.data
    checked = serializer(data=data, context={"request": request})
    checked.is_valid(raise_exception=True)
    return checked.validated_data
