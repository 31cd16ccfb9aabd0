"""Spreads compiled kernels, which release the GIL, over the cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from microseis.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """`DASWEB_THREADS`, or else the cores that this process may use."""
    stated = os.environ.get("DASWEB_THREADS", "").strip()
    if not stated:
        return available_cores()
    if not stated.isdecimal() or int(stated) < 1:
        raise InputError(f"DASWEB_THREADS must be a whole number from 1 up, not {stated!r}")
    return int(stated)


def map_threads(
    work: Callable[[Item], Result], items: Sequence[Item], at_most: int | None = None
) -> list[Result]:
    threads = min(thread_count(), len(items), at_most or len(items))
    if threads <= 1:
        return [work(item) for item in items]
    # A pool per call: a lasting one would not survive a worker's fork.
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


def share_out(work: Callable[[slice], object], count: int) -> None:
    """Calls `work` on slices that together cover `count` rows, one slice per thread."""
    size = max(-(-count // thread_count()), 1)
    map_threads(work, [slice(first, first + size) for first in range(0, count, size)])
