"""Spreads compiled kernels, which release the GIL, over the cores."""

import ctypes
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from microseis.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8  # from malloc.h
_share = threading.local()  # of the threads, which one thread of a pool may use in its turn


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """`DASWEB_THREADS`, or else the cores that this process may use, less other threads' shares."""
    if hasattr(_share, "threads"):
        return _share.threads
    stated = os.environ.get("DASWEB_THREADS", "").strip()
    if not stated:
        return available_cores()
    if not stated.isdecimal() or int(stated) < 1:
        raise InputError(f"DASWEB_THREADS must be a whole number from 1 up, not {stated!r}")
    return int(stated)


def map_threads(
    work: Callable[[Item], Result], items: Sequence[Item], at_most: int | None = None
) -> list[Result]:
    threads = _threads_for(items, at_most)
    if threads <= 1:
        return [work(item) for item in items]
    with _pool(threads) as pool:
        return list(pool.map(work, items))


def stream_threads(
    work: Callable[[Item], Result], items: Sequence[Item], at_most: int | None = None
) -> Iterator[Result]:
    """The results in order. However slowly they are taken, no more wait than there are threads."""
    threads = _threads_for(items, at_most)
    if threads <= 1:
        yield from map(work, items)
        return
    with _pool(threads) as pool:
        begun = deque(pool.submit(work, item) for item in items[:threads])
        for item in items[threads:]:
            begun.append(pool.submit(work, item))
            yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()


def _threads_for(items: Sized, at_most: int | None) -> int:
    return min(thread_count(), len(items), at_most or len(items))


def _pool(threads: int) -> ThreadPoolExecutor:
    """One for each call: a lasting one would not survive a worker's fork."""
    share = (_share, "threads", thread_count() // threads)
    return ThreadPoolExecutor(threads, initializer=setattr, initargs=share)


def share_out(work: Callable[[slice], object], count: int) -> None:
    """Calls `work` on slices that together cover `count` rows, one slice per thread."""
    size = max(-(-count // thread_count()), 1)
    map_threads(work, [slice(first, first + size) for first in range(0, count, size)])


def keep_freed_memory() -> None:
    """For a process that only computes. glibc then reuses large arrays' memory.

    Otherwise it gives each back to the system, and the next must be zeroed page by page.
    """
    with suppress(AttributeError, OSError):  # another C library
        library = ctypes.CDLL(None)
        library.mallopt(_MMAP_MAX, 0)
        library.mallopt(_ARENA_MAX, 1)  # a thread's own arena cannot hold an array of 64 MB
        library.mallopt(_TRIM_THRESHOLD, 512 * 2**20)
