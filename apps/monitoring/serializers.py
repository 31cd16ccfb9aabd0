from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer, VisibleRelatedField
from apps.common.fields import FiniteFloatField, pydantic_field, refusing
from apps.monitoring import light
from apps.monitoring.models import AuditEntry, Delivery, Level, Monitor, Webhook
from apps.monitoring.webhooks import allowed_host
from apps.processing.serializers import RunSerializer
from apps.sites.models import Stage
from microseis.traffic_light import LightRules


class LiveRunSerializer(RunSerializer):
    class Meta(RunSerializer.Meta):
        fields = [name for name in RunSerializer.Meta.fields if name != "stage"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs


class MonitorSettingsSerializer(serializers.ModelSerializer[Monitor]):
    rules = pydantic_field(LightRules, required=False, label="")
    settle_s = FiniteFloatField(
        label="A file is complete after (s)",
        min_value=0,
        max_value=3600,
        required=False,
        help_text="With no change. One that grows later is read again.",
    )

    class Meta:
        model = Monitor
        fields = ["folder", "settle_s", "trust_clock", "rules"]


class MonitorSerializer(MonitorSettingsSerializer):
    stage = VisibleRelatedField(queryset=Stage.objects.all())
    run = LiveRunSerializer(default=dict, help_text="How files are processed. It cannot change.")
    level = serializers.SerializerMethodField()
    reason = serializers.SerializerMethodField()

    class Meta(MonitorSettingsSerializer.Meta):
        read_only_fields = ["id", "is_active", "since", "needs_acknowledgement"]
        fields = [
            *read_only_fields,
            *("stage", "run", "level", "reason"),
            *MonitorSettingsSerializer.Meta.fields,
        ]

    @extend_schema_field(serializers.ChoiceField(Level.choices))
    def get_level(self, monitor: Monitor) -> str:
        return light.shown(monitor)[0]

    def get_reason(self, monitor: Monitor) -> str:
        return light.shown(monitor)[1]


class AcknowledgementSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(
        max_length=1000, allow_blank=True, default="", help_text="What is being done about it."
    )


class FiberHealthSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    arrived_at = serializers.DateTimeField(help_text="When its newest file came.")
    recorded_to = serializers.DateTimeField()
    searched_to = serializers.DateTimeField(allow_null=True)
    live_share = serializers.FloatField(allow_null=True, help_text="Of its channels.")
    gaps = serializers.IntegerField()
    fault = serializers.CharField(help_text="Empty if it is healthy.")


class HealthSerializer(serializers.Serializer[Any]):
    fibers = FiberHealthSerializer(many=True)
    lag_s = serializers.FloatField(help_text="How long the oldest unprocessed file has waited.")
    blindness = serializers.CharField(help_text="Why the light cannot be green; else empty.")


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    class Meta:
        model = AuditEntry
        fields = ["id", "stage", "time", "kind", "level", "text", "username"]


class WebhookSerializer(ScopedSerializer):
    parent_field = "site"
    secret = serializers.CharField(
        min_length=16,
        max_length=200,
        write_only=True,
        style={"input_type": "password"},
        help_text="Signs each message. Make it 16 characters or more, and give it to the receiver.",
    )

    class Meta:
        model = Webhook
        fields = ["id", "site", "url", "host", "secret"]
        extra_kwargs = {"url": {"write_only": True}}  # a path often holds a token

    def validate_url(self, url: str) -> str:
        with refusing():
            allowed_host(url)
        return url


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    class Meta:
        model = Delivery
        fields = ["id", "webhook", "message_id", "body", "status", "attempts", "due_at", "outcome"]
