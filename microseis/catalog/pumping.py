"""What was pumped into a well, and when."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class PumpingCurve:
    """Samples in time order. An unknown value is NaN."""

    time_ns: NDArray[np.int64]
    rate_m3_min: NDArray[np.float64]
    pressure_mpa: NDArray[np.float64]
    proppant_kg_m3: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.time_ns)
