import os
import socket

import click

from dasweb.commands._server import become, data_dir_option
from microseis.threads import available_cores

_THREAD_VARIABLES = ("DASWEB_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


@click.command("worker")
@data_dir_option
@click.option("--queues", default="cpu,gpu", show_default=True, help="The queues to serve.")
@click.option(
    "--processes",
    type=click.IntRange(1),
    help="Chunks worked on at once.  [default: one a core, 8 at most]",
)
def command(queues: str, processes: int | None) -> None:
    """Run a worker alone. Start as many as you like, on any machine with the storage folder."""
    cores = available_cores()
    processes = processes or min(cores, 8)
    for variable in _THREAD_VARIABLES:  # processes times threads must not exceed the cores
        os.environ.setdefault(variable, str(max(1, cores // processes)))
    become(
        *("celery", "--app=dasweb.celery", "--quiet", "worker", "--loglevel=WARNING"),
        *(f"--queues={queues}", f"--concurrency={processes}"),
        *(f"--hostname={os.getpid()}@{socket.gethostname()}", "--without-gossip"),
        "--without-mingle",
    )
