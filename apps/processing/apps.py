from django.apps import AppConfig
from django.db.models.signals import post_delete

from apps.common.folders import delete_folder


class ProcessingConfig(AppConfig):
    name = "apps.processing"

    def ready(self) -> None:
        post_delete.connect(delete_folder, self.get_model("Run"))
