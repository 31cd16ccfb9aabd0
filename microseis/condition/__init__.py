"""From the originals to the working copy that detectors and overviews read.

Every step looks a fixed distance ahead and behind, on a grid counted from the start of the
segment. So a window's values do not depend on where the record was cut into chunks.
"""

from microseis.condition.grid import Grid, working_grid
from microseis.condition.settings import ConditioningSettings
from microseis.condition.working_copy import WorkingCopy, condition, context_samples

__all__ = [
    "ConditioningSettings",
    "Grid",
    "WorkingCopy",
    "condition",
    "context_samples",
    "working_grid",
]
