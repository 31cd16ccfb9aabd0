"""Pumping curves, for any figure against time."""

from collections.abc import Iterator, Sequence
from typing import Any

from apps.common.figures import Trace, axis, dates, numbers
from microseis.catalog.pumping import PumpingCurve

_MOST_POINTS = 2000
_AXIS_PX = 58
_FIRST_AXIS = 3  # the figure's own come before it
_CURVES = {
    "rate_m3_min": ("Rate (m³/min)", "#2f7fd1"),
    "pressure_mpa": ("Pressure (MPa)", "#b8336a"),
    "proppant_kg_m3": ("Proppant (kg/m³)", "#8a6240"),
}


def pumping_beside(curves: Sequence[PumpingCurve], over: str) -> tuple[list[Trace], dict[str, Any]]:
    """The traces, and the layout that gives each its own axis to the right of the axis `over`."""
    traces = list(_traces(curves))
    layout: dict[str, Any] = {
        "margin": {"l": 60, "r": 24 + _AXIS_PX * len(traces), "t": 32, "b": 48}
    }
    for index, trace in enumerate(traces):
        trace["yaxis"] = f"y{_FIRST_AXIS + index}"
        layout[f"yaxis{_FIRST_AXIS + index}"] = axis(
            trace["name"],
            **{"overlaying": over, "side": "right", "anchor": "free", "position": 1},
            **{"showgrid": False, "fixedrange": True, "rangemode": "tozero", "tickmode": "auto"},
            color=trace["line"]["color"],
            shift=_AXIS_PX * index,
            automargin=False,
        )
    return traces, layout


def _traces(curves: Sequence[PumpingCurve]) -> Iterator[Trace]:
    for column, (name, color) in _CURVES.items():
        x: list[Any] = []
        y: list[Any] = []
        for curve in curves:
            step = len(curve) * len(curves) // _MOST_POINTS + 1
            x += [*dates(curve.time_ns[::step]), None]
            y += [*numbers(getattr(curve, column)[::step]), None]
        if any(value is not None for value in y):
            line = {"color": color, "width": 1.5}
            yield {"name": name, "x": x, "y": y, "mode": "lines", "line": line}
