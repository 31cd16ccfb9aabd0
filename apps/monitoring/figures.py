"""The dashboard's rate, magnitudes and map."""

from typing import Any

import numpy as np

from apps.catalogs.columns import Columns, kept_columns
from apps.catalogs.models import Catalog
from apps.catalogs.plotted import event_rate
from apps.common.figures import Figure, axis, dates, numbers, time_axis
from apps.common.tags import duration
from apps.monitoring.models import Monitor
from apps.sites.traces import site_shapes
from microseis.traffic_light import LightRules

_NEWEST = 3000
_LIMIT_COLORS = {"amber": "#d98a00", "red": "#b3261e"}


def live_figures(monitor: Monitor) -> list[Figure]:
    kept = kept_columns(Catalog.objects.filter(pk=monitor.run.catalog_id or 0))
    events = kept.take(np.arange(len(kept.id))[-_NEWEST:])
    rules = monitor.light_rules
    shapes = {"all": site_shapes(monitor.stage.site), "axes": ["east_m", "north_m"]}
    return [_rate(event_rate(kept, 60)), _magnitudes(events, rules), _map(events, rules, shapes)]


def _rate(rate: dict[str, Any]) -> Figure:
    bars = {
        "type": "bar",
        "x": [f"{each['start']:%Y-%m-%dT%H:%M:%S}" for each in rate["bins"]],
        "y": [each["count"] for each in rate["bins"]],
        **{"offset": 0, "width": 950 * rate["bin_s"], "hoverinfo": "x+y"},
    }
    return Figure(
        "rate", "Event rate", [bars], _against_time(f"Events per {duration(rate['bin_s'])}")
    )


def _magnitudes(events: Columns, rules: LightRules) -> Figure:
    points = {"x": dates(events.time_ns), "y": numbers(events.magnitude), "mode": "markers"}
    lines = [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": least, "y1": least}
        | {"line": {"color": _LIMIT_COLORS[level], "width": 1.5, "dash": "dash"}}
        for level, least, _ in rules.limits
        if least is not None
    ]
    layout = _against_time("Magnitude") | {"shapes": lines}
    return Figure("magnitudes", "Magnitudes", [points | {"hoverinfo": "x+y"}], layout)


def _map(events: Columns, rules: LightRules, shapes: dict[str, Any]) -> Figure:
    sizes = np.nan_to_num(
        events.magnitude - np.nanmin(events.magnitude, initial=np.inf), posinf=0, neginf=0
    )
    marker = {
        "size": numbers(np.minimum(5 + 5 * sizes, 18), 1),
        "color": numbers(np.linspace(0, 1, len(events.id))),
        **{"colorscale": [[0, "#9fcdd1"], [0.85, "#0b6b75"], [1, "#d9730d"]], "cmin": 0, "cmax": 1},
    }
    points = {"name": "Events", "x": numbers(events.east_m, 1), "y": numbers(events.north_m, 1)}
    traces = [points | {"mode": "markers", "marker": marker, "hoverinfo": "x+y"}]
    zone, turn = rules.zone, np.linspace(0, 2 * np.pi, 73)
    if zone.radius_m and zone.east_m is not None and zone.north_m is not None:
        east_m, north_m = zone.radius_m * np.sin(turn), zone.radius_m * np.cos(turn)
        ring = {
            "name": "Zone",
            "x": numbers(zone.east_m + east_m),
            "y": numbers(zone.north_m + north_m),
        }
        traces.append(ring | {"line": {"color": "#b3261e", "dash": "dot", "width": 1.5}})
    layout = {"xaxis": axis("East (m)"), "yaxis": axis("North (m)", scaleanchor="x")}
    return Figure("map", "Map", traces, layout | {"uirevision": "kept"}, shapes=shapes)


def _against_time(title: str) -> dict[str, Any]:
    margin = {"l": 60, "r": 24, "t": 12, "b": 48}
    return {"xaxis": time_axis(), "yaxis": axis(title), "showlegend": False, "margin": margin}
