from functools import partial
from typing import Any

from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from apps.imports.models import Table


@receiver(post_delete, sender=Table)
def _delete_file(instance: Table, **_: Any) -> None:
    transaction.on_commit(partial(instance.path.unlink, missing_ok=True))
