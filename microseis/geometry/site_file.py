"""Reads `site.toml` and the tables that it names."""

import logging
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from microseis.errors import InputError
from microseis.geometry.crs import check_site_crs
from microseis.geometry.site import Fiber, Site, Well, WellPath, parse_channel_ranges
from microseis.read.info import ReadHints
from microseis.tables import Kind, SiteFrame, TableMapping, read_table
from microseis.tables.formats.decoding import decode
from microseis.tables.mapping import describe_faults

OpenTable = Callable[[str], bytes]
Report = Callable[[str], object]

log = logging.getLogger(__name__)


class _Entry(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )
    name: str = Field(min_length=1)


class _WellEntry(_Entry):
    survey: str | None = None
    east_m: float | None = None
    north_m: float | None = None
    survey_mapping: TableMapping = TableMapping()

    @model_validator(mode="after")
    def _check_wellhead(self) -> "_WellEntry":
        if (self.east_m is None) != (self.north_m is None):
            raise ValueError("a wellhead needs both east_m and north_m")
        return self


class _FiberEntry(_Entry, ReadHints):
    files: str = Field("*", min_length=1)
    channels: str | None = None
    channels_mapping: TableMapping = TableMapping()
    well: str | None = None
    gauge_length_m: float | None = Field(None, gt=0)
    units: str | None = None
    ignore_channels: tuple[int, ...] = ()

    @field_validator("ignore_channels", mode="before")
    @classmethod
    def _expand_ranges(cls, value: Any) -> tuple[int, ...]:
        spans = value if isinstance(value, list) else [value]
        return parse_channel_ranges(",".join(map(str, spans)))


class _SiteEntry(_Entry):
    crs: str | None = None
    datum_elevation_m: float | None = None
    velocity: str | None = None
    velocity_mapping: TableMapping = TableMapping()
    simulated: bool = False
    wells: tuple[_WellEntry, ...] = ()
    fibers: tuple[_FiberEntry, ...] = ()

    @field_validator("crs")
    @classmethod
    def _check_crs(cls, name: str) -> str:
        return check_site_crs(name)

    @model_validator(mode="after")
    def _check_names(self) -> "_SiteEntry":
        wells = [well.name for well in self.wells]
        for kind, names in (("wells", wells), ("fibers", [fiber.name for fiber in self.fibers])):
            if repeated := [name for name in names if names.count(name) > 1]:
                raise ValueError(f"two {kind} are named {repeated[0]!r}")
        for fiber in self.fibers:
            if fiber.well is not None and fiber.well not in wells:
                raise ValueError(f"fiber {fiber.name} is in well {fiber.well!r}, not in [[wells]]")
        return self


def read_site(path: Path | str, report: Report | None = None) -> Site:
    """The site in this file. The tables that it names lie relative to it."""
    path = Path(path)
    try:
        text, _ = decode(path.read_bytes(), None)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"{path}: it is not a site file in TOML") from error
    return parse_site(text, str(path), lambda table: (path.parent / table).read_bytes(), report)


def referenced_tables(text: str, name: str = "site.toml") -> list[str]:
    """The paths of the tables that a site file names, as it spells them, each once."""
    entry = _parse_entry(text, name)
    paths = [entry.velocity, *(w.survey for w in entry.wells), *(f.channels for f in entry.fibers)]
    return list(dict.fromkeys(path for path in paths if path))


def parse_site(text: str, name: str, open_table: OpenTable, report: Report | None = None) -> Site:
    """The site that this TOML describes.

    `open_table` gives the bytes of a named table, or raises OSError or KeyError. `report` is told
    what had to be assumed and which rows were rejected; without it, the log is.
    """
    entry = _parse_entry(text, name)
    tables = _Tables(
        SiteFrame(entry.crs, entry.datum_elevation_m), open_table, report or log.warning
    )
    try:
        wells = tuple(_read_well(well, tables) for well in entry.wells)
        paths = {well.name: well.path for well in wells}
        fibers = tuple(_read_fiber(f, tables, paths.get(f.well or "")) for f in entry.fibers)
        velocity = tables.read(entry.velocity, "velocity", entry.velocity_mapping)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    datum_m = entry.datum_elevation_m
    return Site(entry.name, fibers, entry.crs, datum_m, velocity, wells, entry.simulated)


def _parse_entry(text: str, name: str) -> _SiteEntry:
    try:
        return _SiteEntry.model_validate(tomllib.loads(text.removeprefix("\ufeff")))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}: not valid TOML: {error}") from error
    except ValidationError as error:
        raise InputError(f"{name}: {describe_faults(error)}") from error


@dataclass(frozen=True)
class _Tables:
    frame: SiteFrame
    open_table: OpenTable
    report: Report

    def read(
        self, path: str | None, kind: Kind, mapping: TableMapping, well: WellPath | None = None
    ) -> Any:
        if not path:
            return None
        try:
            data = self.open_table(path)
        except (OSError, KeyError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "it was not found"
            raise InputError(f"cannot open the table {path}: {cause}") from error
        table = read_table(data, path, kind, mapping, self.frame, well)
        if table.questions:
            key = f"{kind}_mapping"
            raise InputError(f"{path}: " + " ".join(q.with_answer(key) for q in table.questions))
        for sentence in (*table.assumptions, *table.describe_rejected()):
            self.report(f"{path}: {sentence}")
        return table.value


def _read_well(entry: _WellEntry, tables: _Tables) -> Well:
    mapping = entry.survey_mapping
    if entry.east_m is not None and entry.north_m is not None:
        mapping = _with_origin(mapping, entry.east_m, entry.north_m)
    return Well(entry.name, tables.read(entry.survey, "survey", mapping))


def _read_fiber(entry: _FiberEntry, tables: _Tables, well: WellPath | None) -> Fiber:
    # A site's own tables are in its frame, however small their coordinates.
    mapping = _with_origin(entry.channels_mapping, 0.0, 0.0)
    return Fiber(
        name=entry.name,
        files=entry.files,
        positions=tables.read(entry.channels, "channels", mapping, well),
        gauge_length_m=entry.gauge_length_m,
        units=entry.units,
        ignored_channels=entry.ignore_channels,
        hints=ReadHints(**entry.model_dump(include=set(ReadHints.model_fields))),
        well=entry.well,
    )


def _with_origin(mapping: TableMapping, east_m: float, north_m: float) -> TableMapping:
    origin = {"origin_east_m": east_m, "origin_north_m": north_m}
    return mapping.model_copy(
        update={k: v for k, v in origin.items() if getattr(mapping, k) is None}
    )
