"""Rates, cumulative counts and event density."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from apps.common.figures import Figure, axis, dates, numbers, time_axis
from apps.common.tags import duration
from apps.comparisons.figures.style import SIDE_COLORS, label
from apps.sites.pumping import pumping_beside
from microseis.catalog.pumping import PumpingCurve
from microseis.times import NS_PER_S


def figures_in_time(stats: dict[str, Any], pumping: Sequence[PumpingCurve]) -> Iterator[Figure]:
    if not len(stats["rate"].edges_ns):
        return
    yield _rate(stats, pumping)
    yield _cumulative(stats["sides"])
    yield from (_density(side) for side in stats["sides"] if side["shown"])


def _rate(stats: dict[str, Any], pumping: Sequence[PumpingCurve]) -> Figure:
    rate = stats["rate"]
    bars = [
        {
            "type": "bar",
            "name": label(side["key"], side["name"]),
            "x": dates(rate.edges_ns[:-1]),
            "y": counts.tolist(),
            "offset": 0,
            "width": rate.bin_s * 1000,
            "marker": {"color": SIDE_COLORS[side["key"]], "opacity": 0.6},
            "hoverinfo": "x+y",
        }
        for side, counts in zip(stats["sides"], rate.counts, strict=True)
    ]
    bars.sort(key=lambda bar: -sum(bar["y"]))  # the smaller catalog in front
    layout = {
        "barmode": "overlay",
        "yaxis": axis(f"Events per {duration(rate.bin_s)}", fixedrange=True),
    }
    curves, axes = pumping_beside(pumping, "y")
    layout |= axes
    layout["xaxis"] = time_axis(range=dates(rate.edges_ns[[0, -1]]))
    return Figure(
        "rate", "Event rate" + " and pumping" * bool(curves), bars + curves, layout, wide=True
    )


def _cumulative(sides: list[dict[str, Any]]) -> Figure:
    lines = [
        {
            "name": label(side["key"], side["name"]),
            "x": dates(side["cumulative"].time_ns),
            "y": side["cumulative"].count.tolist(),
            "mode": "lines",
            "line": {"shape": "hv", "color": SIDE_COLORS[side["key"]]},
            "hoverinfo": "x+y",
        }
        for side in sides
    ]
    layout = {"xaxis": time_axis(), "yaxis": axis("Events so far", rangemode="tozero")}
    return Figure("cumulative", "Cumulative count", lines, layout, wide=True)


def _density(side: dict[str, Any]) -> Figure:
    density = side["density"]
    grid = np.full((density.row.max() + 1, density.row_s // density.cell_s), np.nan)
    grid[density.row, density.second // density.cell_s] = density.events_per_s
    starts = dates(density.start_ns + np.arange(len(grid)) * density.row_s * NS_PER_S)
    unit, unit_s = ("Seconds", 1) if density.row_s <= 600 else ("Minutes", 60)
    cells = {
        "type": "heatmap",
        "z": numbers(grid, 5),
        "x0": density.cell_s / 2 / unit_s,
        "dx": density.cell_s / unit_s,
        "y": [start[:16].replace("T", " ") for start in starts],
        "zmin": 0,
        "zmax": float(density.events_per_s.max()),
        "colorscale": [[0, "#bfe0e3"], [0.5, "#0b6b75"], [1, "#12212c"]],
        "colorbar": {
            "title": {"text": "Events a second", "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
        },
        "hoverongaps": False,
        "hovertemplate": "%{z} a second<extra></extra>",
    }
    layout = {
        "xaxis": axis(f"{unit} after the row's start", showgrid=False),
        "yaxis": axis("", type="category", autorange="reversed", showgrid=False, nticks=8),
        "showlegend": False,
    }
    caption = f"Each row is {duration(density.row_s)}, and each cell {duration(density.cell_s)}."
    return Figure(
        f"density-{side['key']}",
        f"Event density of {side['key'].upper()}",
        [cells],
        layout,
        caption,
    )
