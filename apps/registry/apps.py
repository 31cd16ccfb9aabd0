from django.apps import AppConfig
from django.db.models.signals import post_migrate


class RegistryConfig(AppConfig):
    name = "apps.registry"

    def ready(self) -> None:
        from apps.registry.versions import register_shipped

        post_migrate.connect(register_shipped, sender=self)
