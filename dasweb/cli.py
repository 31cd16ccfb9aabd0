"""The `dasweb` command."""

import atexit
import gc
import os
import pkgutil
from importlib import import_module
from typing import Any

import click

from dasweb import commands
from microseis import __version__
from microseis.errors import InputError

# Our matrices are small, and our own threads fill the cores. BLAS threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# On the way out, Python would search all that PyTorch imported for cycles, which takes a second.
atexit.register(gc.freeze)


class LazyGroup(click.Group):
    """Imports a subcommand only when it is called, so `inspect` never pays for Django."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name for module in pkgutil.iter_modules(commands.__path__))
        return sorted(name.replace("_", "-") for name in names if not name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            raise  # click ends quietly when the reader of the output has gone
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            raise click.ClickException(cause) from error


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="dasweb")
def main() -> None:
    """Microseismic monitoring with distributed acoustic sensing."""
