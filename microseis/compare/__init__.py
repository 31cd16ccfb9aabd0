"""Two catalogs side by side: which events they share, and the statistics that describe each.

`comparison` runs the steps `clock`, `coverage`, `matching` and `chance`. The statistics are in
`rates`, `magnitudes`, `shares` and `clouds`, as plain functions over arrays and event tables.
"""

from microseis.compare.comparison import Comparison, compare_catalogs
from microseis.compare.settings import CompareSettings

__all__ = ["CompareSettings", "Comparison", "compare_catalogs"]
