from pathlib import Path

import click

from dasweb.commands._server import data_dir_option, open_database


@click.command("backup")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@data_dir_option
def command(folder: Path) -> None:
    """Copy the database and the stored files to FOLDER. dasweb may be running."""
    with open_database():
        from dasweb.backups import back_up

        sizes = back_up(folder)["files"].values()
    click.echo(f"{folder}: the database, and {len(sizes):,} files of {sum(sizes) / 1e9:.2f} GB")
