import os
import signal
import socket
import sys
import time
from contextlib import ExitStack, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import click

from dasweb.commands._server import data_dir_option, load_django, login_line, prepare_database
from dasweb.embedded.service import Service
from dasweb.embedded.stack import embedded_servers
from dasweb.installation import Installation

HOST = "127.0.0.1"


@click.command("up")
@click.option("--demo", is_flag=True, help="Add a simulated stage, and process it.")
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
@data_dir_option
@click.option(
    "--import-dir",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder from which administrators may register files in place.",
)
@click.option(
    "--webhook-host",
    "webhook_hosts",
    metavar="HOST[:PORT]",
    multiple=True,
    help="Allow webhooks to this host. May be repeated.",
)
def command(demo: bool, port: int, import_dir: Path | None, webhook_hosts: tuple[str, ...]) -> None:
    """Start the database, broker, workers, scheduler and web server. Ctrl-C stops them all."""
    if webhook_hosts:
        os.environ["DASWEB_WEBHOOK_HOSTS"] = ",".join(webhook_hosts)
    if import_dir:
        os.environ["DASWEB_IMPORT_DIR"] = str(import_dir.resolve())
    _require_free(port)
    for stop_signal in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # SIGHUP alone may stay ignored, as `nohup` asks.
        if stop_signal != signal.SIGHUP or signal.getsignal(stop_signal) != signal.SIG_IGN:
            signal.signal(stop_signal, _stop)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        _watch(_start(stack, Installation.from_environment(), port, demo))


def _start(stack: ExitStack, installation: Installation, port: int, demo: bool) -> list[Service]:
    _say(f"Starting dasweb in {installation.data_dir}")
    services = stack.enter_context(embedded_servers(installation))
    load_django()
    password = prepare_database()
    try:
        if not _is_up("broker"):
            raise click.ClickException("The broker at REDIS_URL cannot be reached.")
        logs = installation.data_dir / "logs"
        dasweb = [sys.executable, "-P", "-m", "dasweb"]
        worker = Service(
            "worker", [*dasweb, "worker"], logs / "worker.log", lambda: _is_up("worker")
        )
        services.append(stack.enter_context(worker))
        scheduler = Service("scheduler", [*dasweb, "scheduler"], logs / "scheduler.log")
        services.append(stack.enter_context(scheduler))
        if demo:
            from dasweb.demo import add_demo

            add_demo(_say, keep_alive=lambda: _revive(services))
        web = [*dasweb, "web", f"--bind={HOST}:{port}"]
        server = Service("web server", web, logs / "web.log", lambda: _is_healthy(port))
        services.append(stack.enter_context(server))
        click.echo(f"dasweb is running at http://{HOST}:{port}/")
    finally:
        click.echo(login_line(password))  # even after a failure: the account exists by now
    return services


def _watch(services: list[Service]) -> None:
    while True:
        _revive(services)
        time.sleep(0.5)


def _revive(services: list[Service]) -> None:
    for service in services:
        if service.revive():
            _say(f"The {service.name} died and was started again. See {service.log_file}")


def _stop(*_: object) -> None:
    for stop_signal in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop_signal, lambda *_: None)  # a second one must not cut the stop short
    raise KeyboardInterrupt


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise click.ClickException(f"Port {port}: {cause}. Choose another with --port.") from error


def _is_up(part: str) -> bool:
    from apps.jobs.health import broker_and_worker

    return broker_and_worker()[part]


def _is_healthy(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=10)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


def _say(message: str) -> None:
    click.echo(message, err=True)
