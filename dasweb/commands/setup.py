import click

from dasweb.commands._server import data_dir_option, load_django, login_line, prepare_database


@click.command("setup")
@data_dir_option
def command() -> None:
    """Create or upgrade an external database. `up` does this by itself."""
    load_django()
    click.echo(login_line(prepare_database()))
