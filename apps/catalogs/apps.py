from importlib import import_module

from django.apps import AppConfig


class CatalogsConfig(AppConfig):
    name = "apps.catalogs"

    def ready(self) -> None:
        import_module("apps.catalogs.columns")  # connects what goes when a catalog is deleted
