from importlib import import_module

from django.apps import AppConfig


class ProjectConfig(AppConfig):
    name = "dasweb"

    def ready(self) -> None:
        # Loaded here and not in the package, so commands that need no server start at once.
        import_module("dasweb.celery")
