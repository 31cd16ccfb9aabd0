from django.apps import AppConfig
from django.db.models.signals import post_delete

from apps.common.folders import delete_folder


class TrainingConfig(AppConfig):
    name = "apps.training"

    def ready(self) -> None:
        for name in ("Training", "Evaluation", "Search"):
            post_delete.connect(delete_folder, self.get_model(name))
