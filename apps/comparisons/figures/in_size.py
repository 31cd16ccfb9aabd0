"""Magnitudes, the share detected, and how matched events differ."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from apps.common.figures import Figure, Trace, axis, numbers
from apps.comparisons.figures.style import SIDE_COLORS, label
from apps.comparisons.pairing import Pairing
from microseis.compare.shares import DetectedShare

_MOST_PAIRS = 3000
_MOST_BINS = 41


def figures_in_size(pairing: Pairing, stats: dict[str, Any]) -> Iterator[Figure]:
    if traces := [trace for side in stats["sides"] for trace in _frequency_traces(side)]:
        layout = {"xaxis": axis("Magnitude"), "yaxis": axis("Events", type="log", dtick=1)}
        caption = (
            "Dots count events of that size or more, crosses each bin. Lines start at completeness."
        )
        yield Figure("frequency-magnitude", "Frequency and magnitude", traces, layout, caption)
    reference = stats["reference"]
    yield from _share(stats["share_by_magnitude"], reference, "magnitude", "Magnitude")
    yield from _share(
        stats["share_by_distance_m"], reference, "distance", "Distance to the nearest fiber (m)"
    )
    yield from _cross_plot(pairing, stats["magnitude_fit"])
    yield from _location_differences(stats["location_differences"])
    yield from _time_residuals(pairing)


def _frequency_traces(side: dict[str, Any]) -> Iterator[Trace]:
    counts, color = side["frequency_magnitude"], SIDE_COLORS[side["key"]]
    if not len(counts.magnitude):
        return
    shared = {
        "x": numbers(counts.magnitude),
        "legendgroup": side["key"],
        "hoverinfo": "x+y",
        "mode": "markers",
    }
    name = label(side["key"], side["name"])
    yield shared | {"name": name, "y": counts.cumulative.tolist(), "marker": {"color": color}}
    crosses = {"symbol": "x-thin", "size": 5, "line": {"color": color, "width": 1}}
    yield shared | {"y": counts.count.tolist(), "marker": crosses, "showlegend": False}
    if fit := counts.fit:
        ends = np.array([fit.completeness, min(counts.magnitude[-1], fit.a_value / fit.b_value)])
        line = {"x": numbers(ends), "y": numbers(10 ** (fit.a_value - fit.b_value * ends))}
        yield (
            shared
            | line
            | {"mode": "lines", "line": {"color": color, "dash": "dash"}, "showlegend": False}
        )


def _share(share: DetectedShare, reference: str, quantity: str, title: str) -> Iterator[Figure]:
    if not len(share.centre):
        return
    finder = "a" if reference == "b" else "b"
    above, below = (
        numbers(100 * gap) for gap in (share.high - share.share, share.share - share.low)
    )
    trace = {
        "x": numbers(share.centre),
        "y": numbers(100 * share.share),
        "error_y": {"array": above, "arrayminus": below, "thickness": 1, "width": 3},
        "customdata": np.c_[share.detected, share.events].tolist(),
        "hovertemplate": "%{customdata[0]} of %{customdata[1]}<extra></extra>",
        "mode": "lines+markers",
        "line": {"color": SIDE_COLORS[finder]},
    }
    found = f"{reference.upper()}’s events found by {finder.upper()} (%)"
    layout = {"xaxis": axis(title), "yaxis": axis(found, range=[-4, 104]), "showlegend": False}
    caption = "Within the time that both cover. Bars are 95% intervals."
    yield Figure(f"share-{quantity}", f"Share detected, by {quantity}", [trace], layout, caption)


def _cross_plot(pairing: Pairing, fit: Any) -> Iterator[Figure]:
    a, b = (
        side.table.magnitude[side.paired[pairing.shown_pairs]] for side in (pairing.a, pairing.b)
    )
    known = np.flatnonzero(np.isfinite(a + b))
    if not len(known):
        return
    rows = known[:: len(known) // _MOST_PAIRS + 1]
    ends = np.array([a[known].min(), a[known].max()])
    marker = {"color": SIDE_COLORS["a"], "size": 5, "opacity": 0.6}
    traces: list[Trace] = [
        {
            "name": "Pairs",
            "x": numbers(a[rows]),
            "y": numbers(b[rows]),
            "mode": "markers",
            "marker": marker,
        },
        {
            "name": "Equal",
            "x": numbers(ends),
            "y": numbers(ends),
            "mode": "lines",
            "line": {"color": "#93a1ad", "dash": "dot"},
        },
    ]
    caption = ""
    if fit:
        line = {"x": numbers(ends), "y": numbers(fit.slope * ends + fit.intercept), "mode": "lines"}
        traces.append({"name": "Fit", "line": {"color": SIDE_COLORS["b"]}, **line})
        caption = (
            f"B = {fit.slope:.2f} A {fit.intercept:+.2f}, r = {fit.correlation:.2f}. "
            f"A minus B is {fit.mean_difference:+.2f} ± {fit.difference_scatter:.2f}."
        )
    layout = {"xaxis": axis("Magnitude in A"), "yaxis": axis("Magnitude in B")}
    yield Figure("magnitudes", "Magnitudes of matched events", traces, layout, caption)


def _location_differences(differences: Any) -> Iterator[Figure]:
    known = {n: d for n in ("east", "north", "depth") if (d := getattr(differences, n))}
    if not known:
        return
    reach_m = max(1.0, *(np.percentile(np.abs(d.values_m), 98) for d in known.values()))
    traces = [_outline(name.capitalize(), d.values_m, reach_m) for name, d in known.items()]
    layout = {"xaxis": axis("A minus B (m)"), "yaxis": axis("Pairs", rangemode="tozero")}
    medians = ", ".join(
        f"{name} {d.median_m:+.0f} ± {d.scatter_m:.0f} m" for name, d in known.items()
    )
    yield Figure(
        "locations", "Location differences", traces, layout, f"Median and scatter: {medians}."
    )


def _time_residuals(pairing: Pairing) -> Iterator[Figure]:
    residual_s = pairing.found.residual_s[pairing.shown_pairs]
    if len(residual_s):
        trace = _outline("Pairs", residual_s, pairing.settings.tolerance_s) | {"fill": "tozeroy"}
        layout = {
            "xaxis": axis("A minus B, less the clock offset (s)"),
            "yaxis": axis("Pairs"),
            "showlegend": False,
        }
        caption = "True pairs make a peak. Pairs by chance make a flat floor."
        yield Figure("residuals", "Time differences", [trace], layout, caption)


def _outline(name: str, values: Any, reach: float) -> Trace:
    bins = min(2 * round(len(values) ** 0.5) + 1, _MOST_BINS)  # odd, so that one is centred on 0
    counts, edges = np.histogram(values, bins, (-reach, reach))
    centres = numbers((edges[1:] + edges[:-1]) / 2, 6)
    return {
        "name": name,
        "x": centres,
        "y": counts.tolist(),
        "mode": "lines",
        "line": {"shape": "hvh"},
    }
