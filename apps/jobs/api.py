from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import user_of
from apps.accounts.scoped import ReadViewSet
from apps.common.api import FilterSet, IdFilter
from apps.jobs.lifecycle import cancel_job, retry_job
from apps.jobs.models import Job, LogEntry
from apps.jobs.serializers import JobSerializer, LogEntrySerializer


class JobViewSet(ReadViewSet):
    """Background work. Poll a job until its status is neither `queued` nor `running`."""

    queryset = Job.objects.select_related("created_by")
    serializer_class = JobSerializer
    filterset_fields = ["site", "stage", "kind", "status"]

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stops the job. What it has finished is kept for a retry."""
        return Response(JobSerializer(cancel_job(self.get_object(), user_of(request))).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, pk: str) -> Response:
        """Resumes a failed or cancelled job where it stopped."""
        return Response(JobSerializer(retry_job(self.get_object(), user_of(request))).data)


class LogEntryFilter(FilterSet):
    after = IdFilter("id", "gt", label="Only entries after the one with this id.")

    class Meta:
        model = LogEntry
        fields = ["job", "level"]


class LogEntryViewSet(ReadViewSet):
    """The jobs' logs, oldest entry first."""

    queryset = LogEntry.objects.all()
    serializer_class = LogEntrySerializer
    filterset_class = LogEntryFilter
