"""Strain rate below 1 Hz, under the events' depths and the pumping curve (Ma 2023, Figure 11)."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from apps.catalogs.storage import read_events
from apps.common.figures import Figure, Trace, axis, binary, dates, numbers, plain_text, time_axis
from apps.derived.models import Derivation, DerivedFile
from apps.processing.waterfall import metre_scale
from apps.sites.models import Fiber, Pumping
from apps.sites.pumping import pumping_beside
from microseis.catalog.events import EventTable
from microseis.compare.clouds import thin_cloud
from microseis.condition.levels import common_mode, median_of_rows
from microseis.read import FileInfo, inspect_file, read_samples
from microseis.times import to_ns

_COLUMNS, _ROWS, _MOST_EVENTS = 1200, 400, 3000
_SIGNED = [[0, "#053061"], [0.25, "#3f8ec0"], [0.5, "#fbfbfb"], [0.75, "#d6604d"], [1, "#67001f"]]
_EVENT = {"mode": "markers", "marker": {"color": "#17232e", "size": 5, "opacity": 0.75}}
_CAPTION = (
    "Events are drawn at their nearest channel. Each channel's median and the median over "
    "channels are removed. The 4 s beside a gap are blank."
)


def low_frequency_figures(derivation: Derivation) -> Iterator[Figure]:
    stage, catalog = derivation.stage, derivation.catalog
    events = read_events(catalog.events.kept())[1] if catalog else EventTable.of([])
    events = events.take(thin_cloud(events.time_ns, events.magnitude, _MOST_EVENTS))
    depths = {"name": "Events", "x": dates(events.time_ns), "y": numbers(events.depth_m, 1)}
    pumping = [row.to_science() for row in Pumping.objects.filter(stage=stage)]
    fibers = {fiber.name: fiber for fiber in stage.site.fibers.all()}
    files = (f for f in derivation.files.order_by("fiber", "start_time") if f.path.is_file())
    for number, (name, own) in enumerate(groupby(files, lambda file: file.fiber)):
        curves, layout = pumping_beside(pumping, "y2")
        traces, axes = _strain_rate(list(own), fibers.get(name) or Fiber(), events)
        traces += [depths | _EVENT | {"yaxis": "y2", "hoverinfo": "x+y"}, *curves]
        layout |= axes | {"yaxis2": axis("Event depth (m)", domain=[0.72, 1], autorange="reversed")}
        title = f"{name}: strain rate below 1 Hz"
        yield Figure(f"strain-{number}", title, traces, layout, _CAPTION, wide=True, tall=True)


def _strain_rate(
    files: Sequence[DerivedFile], fiber: Fiber, events: EventTable
) -> tuple[list[Trace], dict[str, Any]]:
    infos = [inspect_file(file.path) for file in files]
    span_ns = range(to_ns(files[0].start_time), to_ns(files[-1].end_time))
    sample_ns = round(1e9 / (infos[0].sample_rate_hz or 1))
    columns_ns = span_ns[:: sample_ns * ceil(len(span_ns) / sample_ns / _COLUMNS)]
    widest = max(infos, key=lambda info: info.channels)
    group = ceil(widest.channels / _ROWS)
    image = _image(infos, columns_ns, group)
    image -= median_of_rows(image.copy())[:, None]  # an interrogator gives each channel an offset
    image -= common_mode(image)
    channel = np.arange(len(image)) * group + (group - 1) / 2
    unsurveyed: dict[str, Any] = {"title": "Channel", "channels": channel, "metres": channel}
    scale = metre_scale(fiber, widest) or unsurveyed
    is_shown = (channel >= min(scale["channels"])) & (channel <= max(scale["channels"]))

    def place(channels: Any) -> list[Any]:
        return numbers(np.interp(channels, scale["channels"], scale["metres"]))

    limit = float(np.nanpercentile(np.abs(image), 99)) if np.isfinite(image).any() else 1.0
    title = {"text": plain_text(widest.units or "Strain rate"), "side": "right"}
    heatmap = {
        **{"type": "heatmap", "z": binary(image[is_shown]), "y": place(channel[is_shown])},
        **{"x0": dates([span_ns.start])[0], "dx": columns_ns.step / 1e6},
        **{"zmin": -limit, "zmax": limit, "colorscale": _SIGNED, "hoverinfo": "x+y+z"},
        "colorbar": {"title": title, "thickness": 12, "outlinewidth": 0, "len": 0.66, "y": 0.33},
    }
    seen, nearest = _nearest_channels(fiber, events)
    marks = {"x": dates(seen.time_ns), "y": place(nearest), "showlegend": False}
    down = axis(scale["title"], domain=[0, 0.66], autorange="reversed", showgrid=False)
    across = time_axis(range=dates([span_ns.start, span_ns.stop]), showgrid=False)
    return [heatmap, marks | _EVENT | {"hoverinfo": "skip"}], {"xaxis": across, "yaxis": down}


def _image(infos: Sequence[FileInfo], columns_ns: range, group: int) -> Any:
    """The mean in each cell, a file at a time."""
    rows, columns = ceil(max(info.channels for info in infos) / group), len(columns_ns)
    total, count = np.zeros((2, rows * columns))
    for info in infos:
        values = read_samples(info)
        after_ns = (np.arange(info.samples) + 0.5) * 1e9 / (info.sample_rate_hz or 1)
        column = ((info.start_ns or 0) - columns_ns.start + after_ns) // columns_ns.step
        cell = np.arange(info.channels)[:, None] // group * columns + column.clip(0, columns - 1)
        cell = cell[np.isfinite(values)].astype(int)
        total += np.bincount(cell, values[np.isfinite(values)], len(total))
        count += np.bincount(cell, minlength=len(total))
    return np.where(count > 0, total / np.maximum(count, 1), np.nan).reshape(rows, columns)


def _nearest_channels(fiber: Fiber, events: EventTable) -> tuple[EventTable, Any]:
    """An event on a ring has a depth alone, which places it on a fiber that only goes down."""
    survey = fiber.to_science().positions
    if survey is None:
        return EventTable.of([]), []
    is_steep = (np.diff(survey.depth_m) > 0).all() and not np.isfinite(events.east_m).any()
    names = ["depth_m"] if is_steep else ["east_m", "north_m", "depth_m"]
    points, places = (np.column_stack([getattr(t, n) for n in names]) for t in (survey, events))
    is_placed = np.isfinite(places).all(axis=1)
    return events.take(is_placed), survey.channel[KDTree(points).query(places[is_placed])[1]]
