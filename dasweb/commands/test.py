import os
import sys
from importlib.util import find_spec
from pathlib import Path

import click


@click.command("test", context_settings={"ignore_unknown_options": True}, add_help_option=False)
@click.argument("pytest_arguments", nargs=-1, type=click.UNPROCESSED)
def command(pytest_arguments: tuple[str, ...]) -> None:
    """Run the test suite of a checkout. Arguments go to pytest."""
    checkout = Path(__file__).parents[2]
    if not (checkout / "tests" / "conftest.py").exists() or not find_spec("pytest"):
        raise click.ClickException("The tests run from a checkout, with `./run test`.")
    os.chdir(checkout)
    # One process waits on the running platform while the other does the rest. `-n 0` uses one.
    in_parallel = ["-n", "2", "--dist", "loadgroup"]
    os.execv(sys.executable, [sys.executable, "-m", "pytest", *in_parallel, *pytest_arguments])
