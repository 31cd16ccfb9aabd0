"""Turn whatever goes wrong inside a reader into an error that names the file."""

from collections.abc import Iterator
from contextlib import contextmanager

from microseis.errors import InputError
from microseis.read.info import FileError


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Readers raise `InputError` with the cause alone; their libraries raise anything at all."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(name, str(error)) from error
    except Exception as error:
        raise FileError(name, _cause(error)) from error


def _cause(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file"
    if isinstance(error, PermissionError):
        return "no permission to read it"
    detail = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return f"it is damaged or cannot be read ({detail.splitlines()[0][:200]})"
