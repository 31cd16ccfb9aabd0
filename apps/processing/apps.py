from importlib import import_module

from django.apps import AppConfig


class ProcessingConfig(AppConfig):
    name = "apps.processing"

    def ready(self) -> None:
        import_module("apps.processing.signals")
