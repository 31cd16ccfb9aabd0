"""Ways in which samples lie in a file. Many formats share each.

`layout["storage"]` names a module here, whose `read(path, layout, window)` gives channels by
samples. Layouts are kept in the database: add keys, and never change what one means.
"""

from importlib import import_module
from typing import Any

from numpy.typing import NDArray

from microseis.errors import InputError
from microseis.read.info import FileInfo
from microseis.read.storage.window import Window

__all__ = ["Window", "read_stored"]


def read_stored(info: FileInfo, window: Window) -> NDArray[Any]:
    """The window as the file has it: unscaled, and in any real type of native byte order."""
    storage = import_module(f"{__name__}.{info.layout['storage']}")
    values = storage.read(info.path, info.layout, window)
    if values.shape != window.shape:
        raise InputError("it has changed since it was first read")
    return values.astype(values.dtype.newbyteorder("="), copy=False)
