from collections.abc import Callable
from typing import Any, ClassVar

from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import user_of
from apps.accounts.scoped import ReadViewSet
from apps.common.api import validated
from apps.jobs.lifecycle import delete_job
from apps.training import jobs, serializers
from apps.training.models import Evaluation, Search, Study, Training


class StudyViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    start: ClassVar[Callable[..., Study]]
    filterset_fields = ["site", "job"]

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = type(self).start(user_of(self.request), **serializer.validated_data)

    def perform_destroy(self, instance: Study) -> None:
        delete_job(instance.job)


class TrainingViewSet(StudyViewSet):
    """Trains a model into the registry. Cancel its job to pause, and retry it to resume."""

    queryset = Training.objects.select_related("job")
    serializer_class = serializers.TrainingSerializer
    start = jobs.start_training


class EvaluationViewSet(StudyViewSet):
    """Measures a model on simulated scenes, or on a stage against a catalog."""

    queryset = Evaluation.objects.select_related("job")
    serializer_class = serializers.EvaluationSerializer
    filterset_fields = ["site", "job", "model"]
    start = jobs.start_evaluation


class SearchViewSet(StudyViewSet):
    """Bayesian search over Huot's classifiers, with a random search beside it."""

    queryset = Search.objects.select_related("job").prefetch_related("trials")
    serializer_class = serializers.SearchSerializer
    start = jobs.start_search

    @extend_schema(
        request=serializers.WinnerSerializer, responses={201: serializers.TrainingSerializer}
    )
    @action(detail=True, methods=["post"], url_path="train-best", url_name="train-best")
    def train_best(self, request: Request, pk: str) -> Response:
        """Trains the best trial's network in full."""
        study = self.get_object()
        name = validated(serializers.WinnerSerializer, request)["name"]
        training = jobs.train_winner(study, name, user_of(request))
        return Response(serializers.TrainingSerializer(training).data, status=201)
