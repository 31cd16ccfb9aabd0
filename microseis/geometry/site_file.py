"""Reads `site.toml` and the tables that it names."""

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from microseis.errors import InputError
from microseis.geometry.site import (
    ChannelPositions,
    Fiber,
    Site,
    VelocityModel,
    Well,
    WellPath,
    parse_channel_ranges,
)
from microseis.read.info import ReadHints

OpenTable = Callable[[str], bytes]


class _Entry(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )
    name: str = Field(min_length=1)


class _WellEntry(_Entry):
    survey: str | None = None
    east_m: float | None = None
    north_m: float | None = None


class _FiberEntry(_Entry, ReadHints):
    files: str = Field("*", min_length=1)
    channels: str | None = None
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
    simulated: bool = False
    wells: tuple[_WellEntry, ...] = ()
    fibers: tuple[_FiberEntry, ...] = ()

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


def read_site(path: Path | str) -> Site:
    """The site in this file. The tables that it names lie relative to it."""
    path = Path(path)
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    return parse_site(text, str(path), lambda table: (path.parent / table).read_bytes())


def referenced_tables(text: str, name: str = "site.toml") -> list[str]:
    """The paths of the tables that a site file names, as it spells them, each once."""
    entry = _parse_entry(text, name)
    paths = [entry.velocity, *(w.survey for w in entry.wells), *(f.channels for f in entry.fibers)]
    return list(dict.fromkeys(path for path in paths if path))


def parse_site(text: str, name: str, open_table: OpenTable) -> Site:
    """`open_table` gives the bytes of a named table, or raises OSError or KeyError."""
    entry = _parse_entry(text, name)

    def load(path: str) -> Any:
        import io

        try:
            data = open_table(path)
        except (OSError, KeyError) as error:
            raise InputError(f"{name}: cannot open the table {path}") from error
        return np.atleast_1d(np.genfromtxt(io.BytesIO(data), delimiter=",", names=True))

    def velocity(t: Any) -> VelocityModel:
        extra = (
            t[n] if n in t.dtype.names else np.zeros(len(t)) for n in ("epsilon", "delta", "gamma")
        )
        return VelocityModel(t["depth_m"], t["vp_m_s"], t["vs_m_s"], *extra)

    def channels(t: Any) -> ChannelPositions:
        return ChannelPositions(
            t["channel"].astype(np.int64), t["east_m"], t["north_m"], t["depth_m"]
        )

    def path(t: Any) -> WellPath:
        return WellPath(t["md_m"], t["east_m"], t["north_m"], t["depth_m"])

    fibers = tuple(
        Fiber(
            f.name,
            f.files,
            channels(load(f.channels)) if f.channels else None,
            f.gauge_length_m,
            f.units,
            f.ignore_channels,
            ReadHints(**f.model_dump(include=set(ReadHints.model_fields))),
            f.well,
        )
        for f in entry.fibers
    )
    wells = tuple(Well(w.name, path(load(w.survey)) if w.survey else None) for w in entry.wells)
    model = velocity(load(entry.velocity)) if entry.velocity else None
    return Site(
        entry.name, fibers, entry.crs, entry.datum_elevation_m, model, wells, entry.simulated
    )


def _parse_entry(text: str, name: str) -> _SiteEntry:
    try:
        return _SiteEntry.model_validate(tomllib.loads(text.removeprefix("\ufeff")))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}: not valid TOML: {error}") from error
    except ValidationError as error:
        raise InputError(f"{name}: {error}") from error
