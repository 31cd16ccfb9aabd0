"""How stored numbers become native ones."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.errors import InputError


class Encoding(NamedTuple):
    stored: np.dtype[Any]
    decoded: np.dtype[Any]
    decode: Callable[[NDArray[Any], NDArray[Any]], None]  # from the first into the second


def encoding_of(name: str) -> Encoding:
    order, kind = name[0], name[1:]
    if kind == "ibm":
        return Encoding(np.dtype(f"{order}u4"), np.dtype(np.float32), _decode_ibm)
    if kind == "int24":
        parts = [("high", "i1"), ("low", f"{order}u2")]
        stored = np.dtype(parts if order == ">" else parts[::-1])
        return Encoding(stored, np.dtype(np.int32), _decode_int24)
    return Encoding(np.dtype(name), np.dtype(name).newbyteorder("="), _copy)


def check_real(dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "iuf":
        kind = {"c": "complex numbers", "O": "Python objects"}.get(dtype.kind, f"{dtype} values")
        raise InputError(f"it holds {kind}, not real samples")


def _copy(stored: NDArray[Any], target: NDArray[Any]) -> None:
    # NumPy swaps bytes as fast as it copies them, and releases the interpreter lock meanwhile.
    target[...] = stored


def _decode_int24(stored: NDArray[Any], target: NDArray[Any]) -> None:
    target[...] = stored["high"].astype(np.int32) << 16 | stored["low"]


def _decode_ibm(stored: NDArray[Any], target: NDArray[Any]) -> None:
    from microseis.read.storage.ibm import ibm_to_ieee  # numba is slow to import

    ibm_to_ieee(stored.view(np.uint32), target, not stored.dtype.isnative)
