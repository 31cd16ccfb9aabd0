"""The project: settings, URLs, the Celery app, the command and the embedded servers."""
