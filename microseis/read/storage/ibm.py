"""IBM hexadecimal floats: a sign, a power of 16 in excess 64, and a 24-bit fraction."""

import numba
import numpy as np
from numpy.typing import NDArray

_MAGNITUDES = 16.0 ** (np.arange(128) - 64) / 2**24
_FACTORS = np.concatenate([_MAGNITUDES, -_MAGNITUDES])  # by the byte of sign and exponent


@numba.njit(cache=True, nogil=True)
def ibm_to_ieee(words: NDArray[np.uint32], target: NDArray[np.float32], swap: bool) -> None:
    """Exact wherever float32 has the range; larger values become infinity."""
    for row in range(words.shape[0]):
        for column in range(words.shape[1]):
            word = np.int64(words[row, column])
            if swap:
                top = word & 0xFF
                fraction = (word & 0xFF00) << 8 | (word >> 8) & 0xFF00 | word >> 24
            else:
                top, fraction = word >> 24, word & 0xFFFFFF
            target[row, column] = fraction * _FACTORS[top]
