"""Who may see and change what. Every page and API route goes through these functions."""

from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from apps.accounts.models import Membership, ProjectData, Role, User

Row = TypeVar("Row", bound=ProjectData)


def user_of(request: HttpRequest) -> User:
    assert isinstance(request.user, User), "this route must require a login"
    return request.user


def visible(rows: QuerySet[Row], user: Any) -> QuerySet[Row]:
    """The rows in the user's projects. Any other row is, to that user, not there at all."""
    if user.is_superuser:
        return rows.all()
    projects = Membership.objects.filter(user_id=user.pk).values("project_id")
    return rows.filter(Q(**{f"{rows.model.project_path}__in": projects}) | rows.model.shared_rows)


def get_visible(request: HttpRequest, rows: QuerySet[Row], pk: Any) -> Row:
    return get_object_or_404(visible(rows, request.user), pk=pk)


def roles_of(user: Any, row: ProjectData) -> dict[str, bool]:
    """Which roles' rights the user has in the row's project. Templates get this as `may`."""
    if user.is_superuser:
        return dict.fromkeys(Role.values, True)
    member = Membership.objects.filter(user_id=user.pk, project_id=row.owning_project_id).first()
    rank = Role.values.index(member.role) if member else -1
    return {role: index <= rank for index, role in enumerate(Role.values)}


def require_role(user: Any, row: ProjectData, role: Role) -> None:
    if not roles_of(user, row)[role]:
        raise PermissionDenied(f"This needs the {role} role in the project.")


def require_superuser(user: Any) -> None:
    if not user.is_superuser:
        raise PermissionDenied("Only an administrator of this installation may do this.")
