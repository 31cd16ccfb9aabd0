"""Ways in which samples lie in a file. Many formats share each.

`layout["storage"]` names a module here, whose `read(path, layout, window)` gives channels by
samples in the stored type. Layouts are kept in the database: add keys, and never change one.
"""

from importlib import import_module
from typing import Any

from numpy.typing import NDArray

from microseis.read.info import FileInfo
from microseis.read.storage.window import Window

__all__ = ["Window", "read_stored"]


def read_stored(info: FileInfo, window: Window) -> NDArray[Any]:
    storage = import_module(f"{__name__}.{info.layout['storage']}")
    return storage.read(info.path, info.layout, window)
