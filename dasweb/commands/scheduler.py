import signal
import threading

import click

from dasweb.commands._server import data_dir_option, load_django


@click.command("scheduler")
@data_dir_option
def command() -> None:
    """Watch folders, keep the traffic lights, send webhooks and apply retention rules."""
    load_django()
    from apps.jobs.duties import run_duties

    stopping = threading.Event()
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, lambda *_: stopping.set())
    run_duties(until=stopping)
