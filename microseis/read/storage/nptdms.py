"""TDMS files too irregular to map, read channel by channel with npTDMS."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microseis.read.storage.window import Window


def layout(group: str, channels: list[str]) -> dict[str, Any]:
    return {"storage": "nptdms", "group": group, "channels": channels}


@contextmanager
def open_tdms(path: Path) -> Iterator[Any]:
    from nptdms import TdmsFile

    # Given a path, npTDMS would trust an index file that lies beside it.
    with path.open("rb") as file, TdmsFile.open(file) as tdms:
        yield tdms


def read(path: Path, layout: dict[str, Any], window: Window) -> NDArray[Any]:
    with open_tdms(path) as tdms:
        group = tdms[layout["group"]]
        return np.stack([group[name][window.times] for name in layout["channels"][window.channels]])
