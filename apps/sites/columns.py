"""Geometry as it is stored and sent: a JSON object with one list per column."""

from dataclasses import fields
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

Table = TypeVar("Table")
Stored = dict[str, list[Any]]

_TYPES = {"channel": np.int64, "time_ns": np.int64, "name": object, "stage": object}


class Columns(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    ascending: ClassVar[str | None] = None

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        lengths = {len(column) for _, column in self if column is not None}
        if len(lengths) > 1 or 0 in lengths:
            raise ValueError("The columns must have the same length, of one row or more.")
        key = getattr(self, self.ascending) if self.ascending else []
        if any(later <= earlier for earlier, later in pairwise(key)):
            raise ValueError(f"{self.ascending} must ascend, with no value twice.")
        return self


class PositionColumns(Columns):
    """Where channels lie. Channels count from 0 in the original file."""

    ascending = "channel"
    channel: list[Annotated[int, Field(ge=0, lt=2**31)]]
    east_m: list[float]
    north_m: list[float]
    depth_m: list[float]


class PathColumns(Columns):
    """A well's path, by measured depth."""

    ascending = "md_m"
    md_m: list[float]
    east_m: list[float]
    north_m: list[float]
    depth_m: list[float]


class LayerColumns(Columns):
    """Each layer holds from its depth down to the next, and the first also above it."""

    ascending = "depth_m"
    depth_m: list[float]
    vp_m_s: list[PositiveFloat]
    vs_m_s: list[PositiveFloat | None]
    epsilon: list[float] | None = None
    delta: list[float] | None = None
    gamma: list[float] | None = None


class PointColumns(Columns):
    """Named points. A perforation may have a measured depth, and the name of its stage."""

    name: list[str]
    east_m: list[float]
    north_m: list[float]
    depth_m: list[float]
    md_m: list[float | None]
    stage: list[str]


def to_columns(table: Any) -> Stored | None:
    """A `microseis` dataclass of arrays, with null for NaN."""
    if table is None:
        return None
    columns = {f.name: getattr(table, f.name).tolist() for f in fields(table)}
    return {name: [v if v == v else None for v in column] for name, column in columns.items()}


def from_columns(table_class: type[Table], stored: Stored) -> Table:
    """The inverse of `to_columns`. An optional column that was left out is zero."""
    zeros = [0.0] * max(len(column or ()) for column in stored.values())
    names = [f.name for f in fields(table_class)]  # type: ignore[arg-type]
    return table_class(**{n: np.array(stored.get(n) or zeros, _TYPES.get(n, float)) for n in names})
