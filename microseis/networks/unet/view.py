"""The rows that the network sees: about 4 m apart, whatever the working copy's are."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from microseis.condition.fir import Floats
from microseis.networks.panels import Panel
from microseis.networks.unet.layers import CELL_COLUMNS, CELL_ROWS
from microseis.pick.curves import Reals

_SPACING_M = 4.0
_MAX_REPEAT = 4
_GAUGE_M = 5.0  # rows this close share most of their noise, so their mean keeps its level
_LINEAR_UP_TO = 2.0  # times the noise; beyond it amplitudes are compressed


@dataclass(frozen=True)
class View:
    """Averages `group` rows of a panel into one, or shows each row `repeat` times."""

    group: int
    repeat: int

    @classmethod
    def of(cls, panel: Panel) -> "View":
        group = min(int(_GAUGE_M / panel.spacing_m), round(_SPACING_M / panel.spacing_m))
        repeat = min(round(panel.spacing_m / _SPACING_M), _MAX_REPEAT)
        return cls(max(group, 1), max(repeat, 1))

    def image(self, values: Floats) -> Floats:
        """What is missing becomes 0."""
        known = np.where(np.isfinite(values), values, np.float32(0))
        if self.group > 1:
            padded = np.pad(known, ((0, -len(known) % self.group), (0, 0)))
            known = padded.reshape(-1, self.group, known.shape[1]).mean(axis=1)
        return np.arcsinh(known / np.float32(_LINEAR_UP_TO)).repeat(self.repeat, axis=0)

    def cell_rows(self, panel_rows: int) -> Reals:
        """The panel's row in the middle of each row of cells."""
        cells = ceil(ceil(panel_rows / self.group) * self.repeat / CELL_ROWS)
        return (np.arange(cells) + 0.5) * CELL_ROWS * self.group / self.repeat - 0.5


def cell_columns(cells: int) -> Reals:
    return (np.arange(cells) + 0.5) * CELL_COLUMNS - 0.5


def padded_to(values: Floats, rows: int, columns: int) -> Floats:
    """Cut, or filled with 0 at the far ends, in the last two axes."""
    result = np.zeros((*values.shape[:-2], rows, columns), values.dtype)
    kept = values[..., :rows, :columns]
    result[..., : kept.shape[-2], : kept.shape[-1]] = kept
    return result
