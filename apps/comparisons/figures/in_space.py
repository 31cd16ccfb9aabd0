"""The map, the depth section, depth against time, and the 3-D view."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from apps.catalogs.plotted import open_outlines
from apps.catalogs.storage import Ids
from apps.common.figures import Figure, Trace, axis, dates, numbers, plain_text, time_axis
from apps.comparisons.figures.style import SIDE_COLORS, label
from apps.comparisons.pairing import Pairing, Side
from microseis.catalog.events import EventTable
from microseis.compare.clouds import thin_cloud
from microseis.times import NS_PER_S

COLORINGS = {"catalog": "Catalog", "time": "Time", "stage": "Stage", "magnitude": "Magnitude"}
_MOST_JOINS = 1000
_MOST_SVG_POINTS = 3000

# Gives a view's x, y and perhaps z. Events for which any of them is NaN are not in that view.
Projection = Callable[[EventTable], dict[str, Any]]


@dataclass(frozen=True)
class Look:
    color_by: str = "catalog"
    join_pairs: bool = True
    section_azimuth_deg: float | None = None
    most_points: int = 6000  # of each side, in each view
    for_print: bool = False  # WebGL does not print reliably


def figures_in_space(
    pairing: Pairing, stats: dict[str, Any], shapes: list[dict[str, Any]], look: Look
) -> Iterator[Figure]:
    views = _Views(pairing, look)
    down = axis("Depth (m)", autorange="reversed")
    located = [s.shown.take(np.isfinite(s.shown.east_m + s.shown.north_m)) for s in pairing.sides]
    fullest, regions = max(located, key=len), list(_open_regions(pairing))
    if fullest or regions:
        plan = {"xaxis": axis("East (m)"), "yaxis": axis("North (m)", scaleanchor="x")}
        on_map = {"all": shapes, "axes": ["east_m", "north_m"]}
        figure = views.figure("map", "Map", lambda t: {"x": t.east_m, "y": t.north_m}, plan, on_map)
        yield replace(figure, traces=regions + figure.traces)
    if fullest:
        yield _section(views, fullest, _azimuth_deg(stats, look), shapes, down)
    if any(np.isfinite(side.shown.depth_m).any() for side in pairing.sides):
        layout = {"xaxis": time_axis(), "yaxis": down}
        yield views.figure(
            "time-depth", "Depth and time", lambda t: {"x": t.time_ns, "y": t.depth_m}, layout
        )
    if fullest and not look.for_print:
        scene = {
            "xaxis": axis("East (m)", nticks=3),
            "yaxis": axis("North (m)", nticks=3),
            "zaxis": down,
            "aspectratio": _true_scale(located, shapes),
            "camera": {"eye": {"x": 1.2, "y": -1.7, "z": 0.8}},
        }
        in_space = {"all": shapes, "axes": ["east_m", "north_m", "depth_m"]}
        layout = {"scene": scene, "margin": {"l": 0, "r": 0, "t": 30, "b": 0}}
        yield views.figure(
            "space",
            "3-D",
            lambda t: {"x": t.east_m, "y": t.north_m, "z": t.depth_m},
            layout,
            in_space,
        )


def _true_scale(located: list[EventTable], shapes: list[dict[str, Any]]) -> dict[str, float]:
    """Plotly's own keeps the volume, which pushes a tall scene out of the frame."""
    spans_m = []
    for name in ("east_m", "north_m", "depth_m"):
        parts = [*(getattr(table, name) for table in located), *(shape[name] for shape in shapes)]
        values = np.concatenate([np.asarray(part, float) for part in parts])
        spans_m.append(np.ptp(np.nan_to_num(values, nan=np.fmin.reduce(values))))
    sides = np.nan_to_num(spans_m) + 1
    return dict(zip("xyz", (1.3 * sides / sides.max()).clip(0.05).tolist(), strict=True))


def event_strip(pairing: Pairing, look: Look) -> Iterator[Figure]:
    """A mark for each event, so that those with no location can be opened too."""
    views = _Views(pairing, Look(most_points=look.most_points, join_pairs=False))
    traces = [
        trace | {"y": [side.key.upper()] * len(trace["x"])}
        for side in pairing.sides
        for trace in views.points(side, lambda t: {"x": t.time_ns})
    ]
    layout = {"xaxis": time_axis(), "yaxis": axis("", autorange="reversed", fixedrange=True)}
    if traces and not look.for_print:
        yield Figure("strip", "Every event in time", traces, layout, views.caption(), wide=True)


def _open_regions(pairing: Pairing) -> Iterator[Trace]:
    """Events with no one place on the map, as the rings and mirror pairs that they are."""
    for side in pairing.sides:
        table = side.table
        rows = np.flatnonzero(side.selected & np.isnan(table.east_m) & np.isfinite(table.range_m))
        ids = side.events.ids[rows]
        count, x, y = open_outlines(ids, table.time_ns[rows], table.magnitude[rows])
        if count:
            yield {
                "name": f"{side.key.upper()}, ring or mirror pair",
                **{"x": x, "y": y, "mode": "lines+markers", "opacity": 0.4, "hoverinfo": "skip"},
                "line": {"color": SIDE_COLORS[side.key], "width": 1},
                "marker": {"size": 2},
            }


def _azimuth_deg(stats: dict[str, Any], look: Look) -> float:
    clouds = (
        side["cloud"].azimuth_deg for side in sorted(stats["sides"], key=lambda s: -s["shown"])
    )
    return next((a for a in (look.section_azimuth_deg, *clouds) if a is not None), 90.0)


def _section(
    views: "_Views", events: EventTable, azimuth_deg: float, shapes: list[dict[str, Any]], down: Any
) -> Figure:
    east_m, north_m = np.median(events.east_m), np.median(events.north_m)
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))

    def along_m(east: Any, north: Any) -> Any:
        return (np.asarray(east) - east_m) * sine + (np.asarray(north) - north_m) * cosine

    projected = [s | {"along_m": numbers(along_m(s["east_m"], s["north_m"]))} for s in shapes]
    layout = {
        "xaxis": axis(f"Towards N{azimuth_deg:.0f}°E (m)"),
        "yaxis": down | {"scaleanchor": "x"},
    }
    return views.figure(
        "section",
        "Depth section",
        lambda t: {"x": along_m(t.east_m, t.north_m), "y": t.depth_m},
        layout,
        {"all": projected, "axes": ["along_m", "depth_m"]},
    )


class _Views:
    def __init__(self, pairing: Pairing, look: Look) -> None:
        self.pairing, self.look = pairing, look
        self.stages = {c.stage_id: c.stage.name for side in pairing.sides for c in side.catalogs}
        self.is_thinned = False

    def figure(
        self, name: str, title: str, project: Projection, layout: dict[str, Any], shapes: Any = None
    ) -> Figure:
        self.is_thinned = False
        sides = sorted(self.pairing.sides, key=lambda side: -len(side.shown))  # the fewer on top
        traces = [*self._joins(project), *(t for side in sides for t in self.points(side, project))]
        return Figure(
            name, title, traces, layout | self._color_axis(), self.caption(), shapes=shapes
        )

    def caption(self) -> str:
        most = f"{self.look.most_points:,}"
        return f"Thinned to {most} events a catalog. Filter to see the rest." * self.is_thinned

    def points(self, side: Side, project: Projection) -> Iterator[Trace]:
        rows = np.flatnonzero(side.selected & _is_placed(project(side.table)))
        self.is_thinned |= len(rows) > self.look.most_points
        table = side.table
        rows = rows[thin_cloud(table.time_ns[rows], table.magnitude[rows], self.look.most_points)]
        matched = np.isin(rows, side.paired)
        is_pair = len(self.pairing.sides) == 2
        for part, suffix in ((rows[~matched], ""), (rows[matched], ", matched")):
            if len(part):
                events = side.table.take(part)
                place = _coordinates(project(events))
                yield place | {
                    "type": self._type(place, len(rows)),
                    "mode": "markers",
                    "name": f"{side.key.upper()}{suffix or ', unmatched'}"
                    if is_pair
                    else label(side.key, side.name),
                    "marker": self._marker(
                        side, part, is_open=is_pair and not suffix, in_3d="z" in place
                    ),
                    "customdata": side.events.ids[part].tolist(),
                    "meta": {"clock_offset_s": side.shift_ns / NS_PER_S},
                    "hovertext": _descriptions(events),
                    "hoverinfo": "text",
                }

    def _type(self, place: dict[str, Any], count: int) -> str:
        if "z" in place:
            return "scatter3d"
        return "scattergl" if count > _MOST_SVG_POINTS and not self.look.for_print else "scatter"

    def _marker(self, side: Side, rows: Ids, is_open: bool, in_3d: bool) -> dict[str, Any]:
        symbol = {"a": "circle", "b": "diamond"}[side.key] + "-open" * is_open
        size = (7 if len(side.shown) < 1000 else 4) / (2 if in_3d else 1)
        marker = {"symbol": symbol, "size": size, "opacity": 0.8}
        if self.look.color_by == "catalog":
            return marker | {"color": SIDE_COLORS[side.key]}
        values = self._color_values(side)[rows]
        if not np.isfinite(values).any():
            return marker | {"color": "#93a1ad"}
        return marker | {"color": numbers(values, 3), "coloraxis": "coloraxis"}

    def _color_values(self, side: Side) -> Any:
        if self.look.color_by == "stage":
            return np.searchsorted(sorted(self.stages), side.events.stage_ids)
        return (
            side.table.magnitude
            if self.look.color_by == "magnitude"
            else side.table.time_ns / NS_PER_S
        )

    def _color_axis(self) -> dict[str, Any]:
        bar: dict[str, Any] = {"thickness": 12, "outlinewidth": 0}
        bar["title"] = {"text": COLORINGS[self.look.color_by], "side": "right"}
        scale: dict[str, Any] = {"colorscale": "Viridis", "colorbar": bar}
        if self.look.color_by == "stage":
            names = [plain_text(name) for _, name in sorted(self.stages.items())]
            bar |= {"tickvals": list(range(len(names))), "ticktext": names}
            scale |= {"colorscale": "Portland", "cmin": -0.5, "cmax": len(names) - 0.5}
        if self.look.color_by == "time":
            times = np.concatenate([side.shown.time_ns for side in self.pairing.sides])
            ticks = np.linspace(times.min(), times.max(), 5)
            texts = [date[5:19].replace("T", " ") for date in dates(ticks)]
            bar |= {"tickvals": numbers(ticks / NS_PER_S), "ticktext": texts}
        return {"coloraxis": scale}

    def _joins(self, project: Projection) -> Iterator[Trace]:
        pairing = self.pairing
        ends = [
            project(s.table.take(s.paired[pairing.shown_pairs])) for s in (pairing.a, pairing.b)
        ]
        rows = np.flatnonzero(_is_placed(ends[0]) & _is_placed(ends[1]))
        if not (self.look.join_pairs and len(rows)):
            return
        rows = rows[:: len(rows) // _MOST_JOINS + 1]
        of_a, of_b = (
            _coordinates({name: values[rows] for name, values in end.items()}) for end in ends
        )
        lines = {
            n: [v for pair in zip(of_a[n], of_b[n], strict=True) for v in (*pair, None)]
            for n in of_a
        }
        look = {"mode": "lines", "line": {"color": "#93a1ad", "width": 1}, "hoverinfo": "skip"}
        yield {"type": self._type(lines, 0), "name": "Pairs", **lines, **look}


def _is_placed(place: dict[str, Any]) -> Any:
    return np.isfinite(list(place.values())).all(axis=0)


def _coordinates(place: dict[str, Any]) -> dict[str, Any]:
    return {name: dates(v) if v.dtype.kind == "i" else numbers(v, 1) for name, v in place.items()}


def _descriptions(events: EventTable) -> list[str]:
    sizes = ("" if m is None else f", M {m}" for m in numbers(events.magnitude))
    return [
        f"{plain_text(event_id[:40])}: {time.replace('T', ' ')}{size}"
        for event_id, time, size in zip(events.event_id, dates(events.time_ns), sizes, strict=True)
    ]
