"""A backup is a folder: the database as SQL, a copy of the stored files, and a manifest."""

import gzip
import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from apps.accounts.models import Project
from apps.datasets.storage import checksum
from apps.operations.audit import STORED
from dasweb.embedded.postgres import installed_binaries
from microseis import __version__
from microseis.errors import InputError

FORMAT_VERSION = 1
_MANIFEST, _FILES = "manifest.json", "storage"
_NEWER_SETTINGS = (b"SET transaction_timeout",)  # which an older server would refuse


def back_up(folder: Path) -> dict[str, Any]:
    """Safe while dasweb runs. Into an earlier backup it copies only what is new.

    That earlier backup stays whole until the new manifest replaces its own.
    """
    if folder.resolve().is_relative_to(settings.STORAGE_DIR):
        raise InputError(f"{folder} is inside the storage folder; choose another place")
    if folder.exists() and not (folder / _FILES).is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} holds other files; choose an empty folder or an earlier backup")
    (folder / _FILES).mkdir(parents=True, exist_ok=True)
    folder.chmod(0o700)  # it holds every project's data
    now = datetime.now(UTC)
    dump = folder / f"database-{now:%Y%m%dT%H%M%S.%f}.sql.gz"
    # Before and after, so that a file which comes or goes meanwhile is there if the dump needs it.
    sizes = _copy_new(settings.STORAGE_DIR, folder / _FILES)
    dumping = _client("pg_dump", "--no-owner", "--no-privileges", stdout=subprocess.PIPE)
    with dumping as process, gzip.open(dump, "wb", compresslevel=1) as sql:
        shutil.copyfileobj(process.stdout, sql)
    sizes |= _copy_new(settings.STORAGE_DIR, folder / _FILES)
    manifest = {
        "version": FORMAT_VERSION,
        "dasweb": __version__,
        "time": now.isoformat(),
        "migrations": sorted(MigrationRecorder(connection).applied_migrations()),
        "database": {"name": dump.name, "sha256": checksum(dump)},
        "files": sizes,
    }
    draft = folder / f"{_MANIFEST}.new"
    draft.write_text(json.dumps(manifest))
    os.sync()
    draft.replace(folder / _MANIFEST)
    outdated = [folder / _FILES / name for name in _stored(folder / _FILES) if name not in sizes]
    for path in [*outdated, *(old for old in folder.glob("database-*.sql.gz") if old != dump)]:
        path.unlink()
    return manifest


def restore(folder: Path) -> dict[str, Any]:
    """The backup is checked before anything is changed, and the database changes all at once."""
    manifest, tables = _checked_manifest(folder), connection.introspection.table_names()
    if Project._meta.db_table in tables and Project.objects.exists():
        raise InputError("this installation has projects already; restore into an empty one")
    _copy_new(folder / _FILES, settings.STORAGE_DIR)
    connection.close()
    options = "--single-transaction", "--set=ON_ERROR_STOP=1", "--no-psqlrc", "--quiet", "--file=-"
    loading = _client("psql", *options, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    with loading as process, gzip.open(folder / manifest["database"]["name"]) as sql:
        drops = (f"DROP TABLE {connection.ops.quote_name(name)} CASCADE;\n" for name in tables)
        with suppress(BrokenPipeError):  # psql has stopped, and will say why
            process.stdin.write("".join(drops).encode())
            process.stdin.writelines(line for line in sql if not line.startswith(_NEWER_SETTINGS))
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    return manifest


def _checked_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / _MANIFEST).read_text())
        version, dump = manifest["version"], folder / Path(manifest["database"]["name"]).name
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder} is no finished backup: it has no readable manifest") from error
    known = MigrationLoader(None).disk_migrations
    if version > FORMAT_VERSION or any(tuple(each) not in known for each in manifest["migrations"]):
        raise InputError(f"dasweb {manifest.get('dasweb')} made this backup; upgrade to restore it")
    if not dump.is_file() or checksum(dump) != manifest["database"]["sha256"]:
        raise InputError(f"{dump} is missing or damaged")
    for name, size in manifest["files"].items():
        if not (path := folder / _FILES / name).is_file() or path.stat().st_size != size:
            raise InputError(f"{path} is missing or damaged")
    return manifest


def _stored(storage: Path) -> Iterator[str]:
    for part in STORED:
        for parent, _, names in os.walk(storage / part):
            yield from (Path(parent, name).relative_to(storage).as_posix() for name in names)


def _copy_new(source: Path, target: Path) -> dict[str, int]:
    sizes = {}
    for name in _stored(source):
        with suppress(FileNotFoundError):  # deleted since it was listed
            status, copy = (source / name).stat(), target / name
            old = copy.stat() if copy.exists() else None
            if not old or (old.st_size, int(old.st_mtime)) != (
                status.st_size,
                int(status.st_mtime),
            ):
                copy.parent.mkdir(parents=True, exist_ok=True)
                Path(shutil.copy2(source / name, copy.with_name(f"{copy.name}.new"))).replace(copy)
            sizes[name] = copy.stat().st_size
    return sizes


@contextmanager
def _client(program: str, *arguments: str, **pipes: Any) -> Iterator[Any]:
    """One of PostgreSQL's own programs, connected as we are. The password stays off its command."""
    try:
        found: str | None = str(installed_binaries() / program)
    except PackageNotFoundError:
        found = shutil.which(program)
    if found is None:
        raise InputError(f"{program} is not installed; install PostgreSQL's client programs")
    database = connection.settings_dict
    names = {
        "HOST": "HOST",
        "PORT": "PORT",
        "USER": "USER",
        "PASSWORD": "PASSWORD",
        "NAME": "DATABASE",
    }
    given = {name: database[key] for key, name in names.items()} | {
        key.upper(): value for key, value in database["OPTIONS"].items()
    }
    environment = os.environ | {f"PG{name}": str(value) for name, value in given.items() if value}
    with TemporaryFile("w+") as errors:
        process = subprocess.Popen([found, *arguments], env=environment, stderr=errors, **pipes)
        try:
            yield process
        except BaseException:
            process.kill()  # at the end of its input psql would commit half a database
            raise
        finally:
            with suppress(BrokenPipeError):
                process.communicate()
        if process.returncode:
            errors.seek(0)
            raise InputError(f"{program} failed: {errors.read()[-1000:].strip()}")
