"""Base classes that keep an API resource inside its project."""

from copy import copy
from typing import Any, ClassVar

from django.db import models
from django.db.models import QuerySet
from django.http import QueryDict
from rest_framework import serializers, viewsets
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from apps.accounts.access import require_role, visible
from apps.accounts.models import Role
from apps.common.api import refuse_unknown
from apps.common.fields import FiniteFloatField


class VisibleRelatedField(serializers.PrimaryKeyRelatedField[Any]):
    """Refuses another project's id with the same words as an id that does not exist."""

    def get_queryset(self) -> QuerySet[Any]:
        rows: Any = super().get_queryset()
        return visible(rows, self.context["request"].user)


class ScopedSerializer(serializers.ModelSerializer[Any]):
    """Checks the caller's role in the parent, and then the model's own rules."""

    parent_field: ClassVar[str | None] = None
    serializer_related_field = VisibleRelatedField
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: FiniteFloatField,
    }

    def get_validators(self) -> list[Any]:
        return []  # the model's constraints are checked in `validate`, with better messages

    def run_validation(self, data: Any = serializers.empty) -> Any:
        values = super().run_validation(data)
        if isinstance(data, dict) and not isinstance(data, QueryDict):  # a form nests by its names
            refuse_unknown(data, self.fields, "field")
        return values

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.parent_field in attrs:
            self._check_parent(self.parent_field, attrs[self.parent_field])
        model: Any = self.Meta.model
        row = copy(self.instance) if self.instance else model()
        for name, value in attrs.items():
            setattr(row, name, value)
        row.clean()
        row.validate_constraints()
        return attrs

    def _check_parent(self, name: str, parent: Any) -> None:
        if self.instance is None:
            require_role(self.context["request"].user, parent, self.context["view"].write_role)
        elif parent != getattr(self.instance, name):
            raise serializers.ValidationError({name: "This cannot be changed."})


class ScopedViewSet(viewsets.GenericViewSet[Any]):
    """Members read. Changes need `write_role`, and deleting needs `delete_role`."""

    write_role = Role.ANALYST
    delete_role = Role.ANALYST
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    ordering_fields = ["id"]
    metadata_class = None  # OPTIONS says nothing that the OpenAPI document does not

    def get_queryset(self) -> QuerySet[Any]:
        return visible(super().get_queryset(), self.request.user)

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        if request.method not in SAFE_METHODS:
            role = self.delete_role if request.method == "DELETE" else self.write_role
            require_role(request.user, obj, role)


class ReadViewSet(ScopedViewSet, viewsets.ReadOnlyModelViewSet[Any]):
    pass


class EditViewSet(ScopedViewSet, viewsets.ModelViewSet[Any]):
    pass
