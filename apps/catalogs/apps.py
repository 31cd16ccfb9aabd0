from importlib import import_module

from django.apps import AppConfig


class CatalogsConfig(AppConfig):
    name = "apps.catalogs"

    def ready(self) -> None:
        import_module("apps.catalogs.storage")  # connects the deletion of a catalog's events
