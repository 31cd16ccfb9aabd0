"""The embedded servers of one installation, started and stopped together."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from dasweb.embedded.broker import broker_service
from dasweb.embedded.postgres import postgres_service
from dasweb.embedded.service import Service, ServiceError
from dasweb.installation import Installation


@contextmanager
def embedded_servers(installation: Installation) -> Iterator[list[Service]]:
    """Runs each server for which the environment names no external one."""
    installation.create()
    with ExitStack() as stack:
        stack.enter_context(_exclusive_use(installation.data_dir))
        stack.enter_context(_runtime_folder(installation.runtime_dir))
        yield [
            stack.enter_context(make_service(installation))
            for variable, make_service in (
                ("DATABASE_URL", postgres_service),
                ("REDIS_URL", broker_service),
            )
            if not os.environ.get(variable)
        ]


@contextmanager
def _exclusive_use(data_dir: Path) -> Iterator[None]:
    with (data_dir / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ServiceError(
                f"dasweb is already running on {data_dir}. Stop it, or choose another --data-dir."
            ) from None
        yield


@contextmanager
def _runtime_folder(folder: Path) -> Iterator[None]:
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.is_symlink() or folder.stat().st_uid != os.geteuid():
        raise ServiceError(f"{folder} belongs to another user. Remove it and start again.")
    folder.chmod(0o711)  # the database's user may pass through; each subfolder is private
    try:
        yield
    finally:
        shutil.rmtree(folder, ignore_errors=True)
