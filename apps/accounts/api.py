from typing import Any

from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import serializers
from apps.accounts.access import require_superuser, user_of
from apps.accounts.models import Membership, Project, Role, Token, User
from apps.accounts.projects import create_project, require_another_admin
from apps.accounts.rates import wait_for_password
from apps.accounts.scoped import EditViewSet
from apps.accounts.tokens import issue_token, revoke_token
from apps.common.api import validated


class ProjectViewSet(EditViewSet):
    """Any user may create a project, and becomes its admin."""

    queryset = Project.objects.all()
    serializer_class = serializers.ProjectSerializer
    filterset_fields = ["name"]
    ordering_fields = ["id", "name"]
    write_role = delete_role = Role.ADMIN

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = create_project(user_of(self.request), **serializer.validated_data)


class MembershipViewSet(EditViewSet):
    """Who has which role in a project."""

    queryset = Membership.objects.select_related("user")
    serializer_class = serializers.MembershipSerializer
    filterset_fields = ["project", "role"]
    write_role = delete_role = Role.ADMIN

    @transaction.atomic
    def perform_update(self, serializer: Any) -> None:
        if serializer.validated_data.get("role", Role.ADMIN) != Role.ADMIN:
            require_another_admin(serializer.instance)
        serializer.save()

    @transaction.atomic
    def perform_destroy(self, instance: Membership) -> None:
        require_another_admin(instance)
        instance.delete()


class TokenViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Token]):
    """Your own API tokens. Deleting one revokes it, and it stays listed."""

    queryset = Token.objects.all()
    serializer_class = serializers.TokenSerializer
    ordering_fields = ["id", "name"]

    def get_queryset(self) -> QuerySet[Token]:
        return Token.objects.filter(user=self.request.user.pk or 0)

    @extend_schema(responses={201: serializers.NewTokenSerializer})
    def create(self, request: Request) -> Response:
        name = validated(serializers.TokenSerializer, request)["name"]
        token, secret = issue_token(user_of(request), name)
        return Response({**self.get_serializer(token).data, "secret": secret}, status=201)

    def perform_destroy(self, instance: Token) -> None:
        revoke_token(instance)


class UserViewSet(viewsets.ModelViewSet[User]):
    """For administrators of the installation, except `me`. Users are deactivated, not deleted."""

    queryset = User.objects.order_by("username")
    serializer_class = serializers.UserSerializer
    http_method_names = ["get", "post", "patch", "head"]
    filterset_fields = ["username", "is_active"]
    ordering_fields = ["id", "username"]

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if self.action not in ("me", "password"):
            require_superuser(request.user)

    @action(detail=False)
    def me(self, request: Request) -> Response:
        """The user whose token or session this is."""
        return Response(self.get_serializer(request.user).data)

    @extend_schema(request=serializers.PasswordChangeSerializer, responses={204: None})
    @action(detail=False, methods=["post"], url_path="me/password")
    def password(self, request: Request) -> Response:
        """Changes your password, and signs your other browsers out."""
        user = user_of(request)
        if wait_s := wait_for_password(request, user.username):
            raise Throttled(wait_s)
        user.set_password(validated(serializers.PasswordChangeSerializer, request)["new_password"])
        user.save(update_fields=["password"])
        if request.auth is None:
            update_session_auth_hash(request, user)
        return Response(status=204)
