from pathlib import Path

import click

from dasweb.commands._server import data_dir_option, load_django, require_database
from dasweb.embedded.stack import embedded_servers
from dasweb.installation import Installation


@click.command("restore")
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@data_dir_option
def command(folder: Path) -> None:
    """Fill an installation that has no projects, and is not running, from a backup."""
    with embedded_servers(Installation.from_environment()):
        load_django()
        from django.db import connections

        from dasweb.backups import restore

        require_database()
        try:
            manifest = restore(folder)
        finally:
            connections.close_all()
    click.echo(f"Restored the backup of {manifest['time'][:19]} UTC. Users sign in as before.")
