from rest_framework import serializers

from apps.jobs.models import Job, LogEntry


class JobSerializer(serializers.ModelSerializer[Job]):
    created_by: serializers.Field = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = Job
        fields = [
            *("id", "site", "stage", "kind", "title", "status", "error", "progress"),
            *("chunks_done", "chunks_total", "created_by", "created_at"),
            *("started_at", "finished_at"),
        ]


class LogEntrySerializer(serializers.ModelSerializer[LogEntry]):
    class Meta:
        model = LogEntry
        fields = ["id", "job", "time", "level", "message"]
