"""What a user can state about a table, and the site that it is converted into."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from microseis.errors import InputError
from microseis.geometry.crs import parse_crs
from microseis.tables.zones import parse_zone

DateOrder = Literal["dmy", "mdy", "ymd"]
LengthUnit = Literal["m", "ft", "usft", "km"]
Vertical = Literal[
    "depth_below_datum", "depth_below_sea_level", "elevation_above_sea_level", "height_above_datum"
]


@dataclass(frozen=True)
class SiteFrame:
    crs: str | None = None
    datum_elevation_m: float | None = None


def _optional(title: str, description: str, **limits: Any) -> Any:
    return Field(None, title=title, description=description, **limits)


class TableMapping(BaseModel):
    """How to read a table. Whatever is left out is detected, assumed aloud, or asked."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    version: Literal[1] = Field(1, title="Version", description="Of this mapping's format.")
    columns: dict[str, str | None] = Field(
        default_factory=dict,
        title="Columns",
        description="The header of the column for each role; null leaves a role unused.",
    )
    units: dict[str, str] = Field(
        default_factory=dict,
        title="Units",
        description="The unit of each role. It wins over the header's.",
    )
    length_unit: LengthUnit | None = _optional("Length unit", "For lengths that state no unit.")
    timezone: str | None = _optional(
        "Time zone", "For times that state none: UTC, UTC-6 or America/Denver, for example."
    )
    date_order: DateOrder | None = _optional("Date order", "Of day, month and year in a date.")
    year: int | None = _optional("Year", "For dates that have none.", ge=1900, le=2200)
    start_time: datetime | None = _optional(
        "Start time", "The zero of elapsed times, or the day of times that have no date."
    )
    decimal_mark: Literal[".", ","] | None = _optional("Decimal mark", "Point or comma.")
    encoding: str | None = _optional("Encoding", "For text that is not Unicode, such as cp1252.")
    sheet: str | None = _optional("Sheet", "The name of a workbook's sheet.")
    header_row: int | None = _optional(
        "Header row", "The line of the header, counted from 1, or 0 if there is none.", ge=0
    )
    crs: str | None = _optional("Coordinate system", "The table's own, such as EPSG:26912.")
    origin_east_m: float | None = _optional(
        "Origin east (m)", "Where the zero of local coordinates, or a wellhead, lies on the site."
    )
    origin_north_m: float | None = _optional(
        "Origin north (m)", "Where the zero of local coordinates, or a wellhead, lies on the site."
    )
    vertical: Vertical | None = _optional("Vertical convention", "What the depth column holds.")
    datum_elevation_m: float | None = _optional(
        "Table's datum (m)", "The elevation of the table's zero depth, if it is not the site's."
    )
    missing_values: list[float | str] | None = _optional(
        "Missing values", "What stands for unknown. Left out, marks such as -999 are detected."
    )

    @field_validator("columns")
    @classmethod
    def _blank_is_unused(cls, columns: dict[str, str | None]) -> dict[str, str | None]:
        return {role: header or None for role, header in columns.items()}

    @field_validator("timezone")
    @classmethod
    def _check_zone(cls, name: str | None) -> str | None:
        return name if name and parse_zone(name) else None

    @field_validator("crs")
    @classmethod
    def _check_crs(cls, name: str | None) -> str | None:
        return name if name and parse_crs(name) else None

    @field_validator("start_time")
    @classmethod
    def _check_start(cls, start: datetime | None) -> datetime | None:
        if start and not 1900 <= start.year <= 2200:
            raise ValueError("the year must lie between 1900 and 2200")
        return start

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")  # unlike a look-up, this refuses codecs such as zlib
        except (LookupError, UnicodeError) as error:
            raise ValueError(f"{name!r} is not an encoding such as cp1252") from error
        return codecs.lookup(name).name if name else None


def parse_mapping(source: str | bytes | Mapping[str, Any], name: str = "mapping") -> TableMapping:
    """A mapping from JSON or from its fields, or an InputError that names each fault."""
    try:
        if isinstance(source, Mapping):
            return TableMapping.model_validate(source)
        return TableMapping.model_validate_json(source)
    except ValidationError as error:
        raise InputError(f"{name}: {describe_faults(error)}") from error


def describe_faults(error: ValidationError) -> str:
    """Pydantic's findings in plain words, with list entries counted from 1."""
    faults = []
    for fault in error.errors():
        place = " ".join(f"#{key + 1}" if isinstance(key, int) else key for key in fault["loc"])
        plain = {"extra_forbidden": "unknown key", "missing": "required"}.get(fault["type"])
        cause = plain or fault["msg"].removeprefix("Value error, ")
        faults.append(f"{place}: {cause}" if place else cause)
    return "; ".join(faults)
