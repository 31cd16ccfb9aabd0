from typing import Any

from rest_framework import serializers

from apps.accounts.scoped import ScopedSerializer
from apps.common.fields import pydantic_field
from apps.training.models import Evaluation, Search, Training, Trial
from microseis.train import EvaluateSettings, TrainSettings
from microseis.train.search import SearchSettings

_SHARED = ["id", "site", "job", "status", "catalog", "clock_offset_s", "site_geometry", "settings"]


class StudySerializer(ScopedSerializer):
    parent_field = "site"
    status = serializers.CharField(source="job.status", read_only=True)


class TrainingSerializer(StudySerializer):
    settings = pydantic_field(TrainSettings, default=dict, label="")
    config = serializers.DictField(required=False, help_text="The size of a new network.")

    class Meta:
        model = Training
        fields = [*_SHARED, "name", "parent", "config", "history", "model"]
        read_only_fields = ["job", "history", "model"]

    def validate_name(self, name: str) -> str:
        if not name.isprintable():
            raise serializers.ValidationError("A name cannot hold control characters.")
        return name


class EvaluationSerializer(StudySerializer):
    settings = pydantic_field(EvaluateSettings, default=dict, label="")

    class Meta:
        model = Evaluation
        fields = [*_SHARED, "model", "result"]
        read_only_fields = ["job", "result"]


class TrialSerializer(serializers.ModelSerializer[Trial]):
    class Meta:
        model = Trial
        fields = ["sampler", "number", "score", "params"]


class SearchSerializer(StudySerializer):
    settings = pydantic_field(SearchSettings, default=dict, label="")
    trials = TrialSerializer(many=True, read_only=True)

    class Meta:
        model = Search
        fields = [*_SHARED, "trials"]
        read_only_fields = ["job"]


class WinnerSerializer(serializers.Serializer[Any]):
    name = serializers.RegexField(r"^[^\x00-\x1f]+$", max_length=100, help_text="Of the model.")
