import shutil
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from apps.training.models import Evaluation, Search, Study, Training


@receiver(post_delete, sender=Training)
@receiver(post_delete, sender=Evaluation)
@receiver(post_delete, sender=Search)
def _delete_folder(instance: Study, **_: Any) -> None:
    transaction.on_commit(partial(shutil.rmtree, instance.folder, ignore_errors=True))
