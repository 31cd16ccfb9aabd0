"""The rows that the network sees. They are so spaced that a slope always means one velocity."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from microseis.condition.fir import Floats
from microseis.networks.panels import ROW_PER_COLUMN_M_S, Panel
from microseis.networks.unet.layers import CELL_COLUMNS, CELL_ROWS
from microseis.pick.curves import Reals

_MAX_REPEAT = 6
_LINEAR_UP_TO = 2.0  # times the noise; beyond it amplitudes are compressed


@dataclass(frozen=True)
class View:
    """Averages `group` rows of a panel into one, or shows each row `repeat` times."""

    group: int
    repeat: int

    @classmethod
    def of(cls, panel: Panel) -> "View":
        wanted = ROW_PER_COLUMN_M_S / panel.rate_hz / panel.spacing_m  # of the panel's rows
        group, repeat = round(wanted - 0.1), min(round(1 / wanted), _MAX_REPEAT)
        return cls(max(group, 1), max(repeat, 1))

    def image(self, values: Floats) -> Floats:
        """What is missing becomes 0."""
        known = values / np.float32(_LINEAR_UP_TO)
        np.copyto(known, 0, where=~np.isfinite(known))
        if self.group > 1:
            padded = np.pad(known, ((0, -len(known) % self.group), (0, 0)))
            known = padded.reshape(-1, self.group, known.shape[1]).mean(axis=1)
        np.arcsinh(known, out=known)
        return known.repeat(self.repeat, axis=0) if self.repeat > 1 else known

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
