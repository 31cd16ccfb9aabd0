import click

from dasweb.commands._server import ADMIN_NAME, data_dir_option, open_database


@click.command("password")
@data_dir_option
@click.argument("username", default=ADMIN_NAME)
def command(username: str) -> None:
    """Give a user a new, generated password, and print it."""
    with open_database():
        from django.utils.crypto import get_random_string

        from apps.accounts.models import User

        user = User.objects.filter(username=username).first()
        if user is None:
            raise click.ClickException(f"There is no user named {username}.")
        password = get_random_string(16)
        user.set_password(password)
        user.save(update_fields=["password"])
        click.echo(password)
