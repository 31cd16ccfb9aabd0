from importlib import import_module

from django.apps import AppConfig


class TrainingConfig(AppConfig):
    name = "apps.training"

    def ready(self) -> None:
        import_module("apps.training.signals")
