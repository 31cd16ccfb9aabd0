"""Serializer fields for values that `microseis` defines."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pydantic
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from microseis.errors import InputError


@contextmanager
def refusing() -> Iterator[None]:
    """Inside a field's validator, pins a refusal from `microseis` on that field."""
    try:
        yield
    except InputError as error:
        raise serializers.ValidationError(str(error)) from error


class FiniteFloatField(serializers.FloatField):
    """JSON has no NaN or infinity, so one that got in could never be sent out again."""

    def to_internal_value(self, data: Any) -> float:
        value = super().to_internal_value(data)
        if not math.isfinite(value):
            self.fail("invalid")
        return value


class PydanticField(serializers.JSONField):
    """A JSON object checked by a pydantic model. Only the keys that were given are kept."""

    model: type[pydantic.BaseModel]

    def to_internal_value(self, data: Any) -> Any:
        try:
            value = self.model.model_validate(super().to_internal_value(data))
        except pydantic.ValidationError as error:
            raise serializers.ValidationError(_messages_by_path(error)) from error
        return value.model_dump(mode="json", exclude_unset=True)


def pydantic_field(model: type[pydantic.BaseModel], **options: Any) -> PydanticField:
    """A field whose checks, OpenAPI schema and page form all derive from `model`."""
    field_class = type(f"{model.__name__}Field", (PydanticField,), {"model": model})
    return extend_schema_field(model)(field_class)(**options)  # type: ignore[arg-type]


def _messages_by_path(error: pydantic.ValidationError) -> dict[str, list[str]]:
    messages: dict[str, list[str]] = {}
    for problem in error.errors():
        path = ".".join(map(str, problem["loc"])) or "non_field_errors"
        messages.setdefault(path, []).append(problem["msg"].removeprefix("Value error, "))
    return messages
