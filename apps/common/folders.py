import shutil
from functools import partial
from typing import Any

from django.db import transaction


def delete_folder(instance: Any, **_: Any) -> None:
    """A receiver of `post_delete`, for a model with a `folder` of its own."""
    transaction.on_commit(partial(shutil.rmtree, instance.folder, ignore_errors=True))
