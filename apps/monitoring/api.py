from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import require_role, user_of
from apps.accounts.models import Role
from apps.accounts.scoped import ReadViewSet
from apps.common.api import Conflict, validated
from apps.monitoring import actions, light, serializers, webhooks
from apps.monitoring.health import health_of
from apps.monitoring.models import AuditEntry, Delivery, Monitor, Webhook


class MonitorViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Create one to follow a stage live. Its run's catalog grows as files come."""

    queryset = Monitor.objects.select_related("run__job", "stage").defer("run__inputs")
    serializer_class = serializers.MonitorSerializer
    filterset_fields = ["stage", "is_active"]
    delete_role = Role.ADMIN

    def perform_create(self, serializer: Any) -> None:
        require_role(self.request.user, serializer.validated_data["stage"], self.write_role)
        created = actions.create(user_of(self.request), **serializer.validated_data)
        serializer.instance = self.get_queryset().get(pk=created.pk)

    def perform_destroy(self, instance: Monitor) -> None:
        """Its catalog and the audit trail stay."""
        if instance.is_active or instance.run.job.is_active:
            raise Conflict("Stop it first, and let its job end.")
        light.record(instance, AuditEntry.Kind.SETTINGS, "Deleted.", user_of(self.request))
        instance.delete()

    @extend_schema(request=serializers.MonitorSettingsSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Rules are replaced as a whole."""
        monitor = self.get_object()
        values = validated(serializers.MonitorSettingsSerializer, request)
        actions.change(monitor, user_of(request), **values)
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def start(self, request: Request, pk: str) -> Response:
        """Goes on after a stop, and catches up on the files that came meanwhile."""
        actions.start(self.get_object(), user_of(request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def stop(self, request: Request, pk: str) -> Response:
        """Takes in no more files."""
        actions.stop(self.get_object(), user_of(request))
        return self.retrieve(request)

    @extend_schema(request=serializers.AcknowledgementSerializer)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        """Records that the alarm was seen. A red light cannot change until it has been."""
        monitor = self.get_object()
        note = validated(serializers.AcknowledgementSerializer, request)["note"]
        light.acknowledge(monitor, user_of(request), note)
        return self.retrieve(request)

    @extend_schema(responses=serializers.HealthSerializer)
    @action(detail=True, filter_backends=[])
    def health(self, request: Request, pk: str) -> Response:
        """How fresh each fiber's data is, and how far processing lags."""
        return Response(serializers.HealthSerializer(health_of(self.get_object())).data)


class AuditEntryViewSet(ReadViewSet):
    """Every change of a light, acknowledgement and change of rules. The newest comes first."""

    queryset = AuditEntry.objects.all()
    serializer_class = serializers.AuditEntrySerializer
    filterset_fields = ["stage", "kind", "level"]


class WebhookViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """Addresses that are told when a light at a site changes."""

    queryset = Webhook.objects.all()
    serializer_class = serializers.WebhookSerializer
    filterset_fields = ["site"]
    write_role = delete_role = Role.ADMIN

    def perform_create(self, serializer: Any) -> None:
        host = webhooks.allowed_host(serializer.validated_data["url"])
        serializer.save(host=host, created_by=self.request.user)

    @extend_schema(request=None, responses={201: serializers.DeliverySerializer})
    @action(detail=True, methods=["post"])
    def test(self, request: Request, pk: str) -> Response:
        """Sends it a message of the type `test`."""
        delivery = webhooks.queue(self.get_object(), {"version": 1, "type": "test"})
        delivery.refresh_from_db()
        return Response(serializers.DeliverySerializer(delivery).data, status=201)


class DeliveryViewSet(ReadViewSet):
    """The messages to webhooks, and what became of each."""

    queryset = Delivery.objects.all()
    serializer_class = serializers.DeliverySerializer
    filterset_fields = ["webhook", "status"]
