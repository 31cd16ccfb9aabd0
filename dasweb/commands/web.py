import click

from dasweb.commands._server import become, data_dir_option


@click.command("web")
@data_dir_option
@click.option("--bind", default="127.0.0.1:8000", show_default=True, help="Address and port.")
@click.option("--processes", type=click.IntRange(1), default=2, show_default=True)
def command(bind: str, processes: int) -> None:
    """Run the web server alone."""
    # Threads, because an upload holds one for as long as its piece takes to arrive.
    become(
        *("gunicorn", "dasweb.wsgi", f"--bind={bind}"),
        *(f"--workers={processes}", "--worker-class=gthread", "--threads=12"),
        *("--timeout=120", "--graceful-timeout=3", "--no-control-socket", "--preload"),
    )
