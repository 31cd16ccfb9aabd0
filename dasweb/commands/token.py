import click

from dasweb.commands._server import data_dir_option, open_database


@click.command("token")
@data_dir_option
@click.option("--name", default="Command line", help="How the token is listed on the account page.")
def command(name: str) -> None:
    """Print a new API token for the local administrator."""
    with open_database():
        from apps.accounts.projects import local_administrator
        from apps.accounts.tokens import issue_token

        administrator = local_administrator()
        if administrator is None:
            raise click.ClickException("This installation has no active administrator.")
        click.echo(issue_token(administrator, name[:200])[1])
