"""What the commands that run or reach this machine's installation share."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from dasweb.installation import Installation

ADMIN_NAME = "admin"


def _use_data_dir(_context: Any, _option: Any, folder: Path | None) -> None:
    if folder:  # through the environment, so that settings and child processes see it too
        os.environ["DASWEB_DATA_DIR"] = str(folder.resolve())


data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    expose_value=False,
    callback=_use_data_dir,
    help="Where the database and recordings are kept.  [default: ~/.local/share/dasweb]",
)


def load_django() -> None:
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "dasweb.settings"
    django.setup()


@contextmanager
def open_database() -> Iterator[None]:
    """The running installation's database, or else its embedded one for the moment."""
    from django.db import connections

    from dasweb.embedded.postgres import accepts_connections
    from dasweb.embedded.stack import embedded_servers

    installation = Installation.from_environment()
    with ExitStack() as stack:
        if not os.environ.get("DATABASE_URL"):
            if not (installation.data_dir / "postgres").exists():
                raise click.ClickException(
                    f"There is no installation in {installation.data_dir}. "
                    "Run `dasweb up` first, or name its folder with --data-dir."
                )
            if not accepts_connections(installation):
                stack.enter_context(embedded_servers(installation))
        load_django()
        stack.callback(connections.close_all)
        require_database()
        yield


def require_database() -> None:
    from django.db import OperationalError, connection

    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise click.ClickException(f"The database cannot be reached: {error}") from error


def prepare_database() -> str | None:
    """Migrates, and makes the first administrator. Returns that password if it was generated."""
    from django.core.management import call_command
    from django.utils.crypto import get_random_string

    from apps.accounts.models import User

    require_database()
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    if User.objects.exists():
        return None
    password = get_random_string(16)
    User.objects.create_superuser(ADMIN_NAME, password=password)
    return password


def login_line(password: str | None) -> str:
    if password:
        return f"First login:  username {ADMIN_NAME}  password {password}  (shown only once)"
    return "Sign in as before. If the password is lost, `dasweb password` makes a new one."


def become(module: str, *arguments: str) -> None:
    """Replaces this process by a server, away from the working directory.

    Celery and gunicorn import from there, where a folder named `dasweb` or `apps` would shadow us.
    """
    for variable in ("DASWEB_DATA_DIR", "DASWEB_STORAGE_DIR", "DASWEB_IMPORT_DIR"):
        if os.environ.get(variable):
            os.environ[variable] = str(Path(os.environ[variable]).expanduser().resolve())
    os.environ["DJANGO_SETTINGS_MODULE"] = "dasweb.settings"
    os.chdir(Path(sys.executable).parent)
    os.execv(sys.executable, [sys.executable, "-P", "-m", module, *arguments])
