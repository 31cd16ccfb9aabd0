"""A comparison as the page and the report show it."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone

from apps.comparisons.figures.in_size import figures_in_size
from apps.comparisons.figures.in_space import Look, event_strip, figures_in_space
from apps.comparisons.figures.in_time import figures_in_time
from apps.comparisons.pairing import Pairing, pair_up
from apps.comparisons.stage_table import as_grid
from apps.comparisons.statistics import statistics_of, summary_of
from apps.datasets.records import coverage_of
from apps.sites.models import Pumping
from apps.sites.traces import site_shapes
from microseis import __version__

_PRINTED_POINTS = 2500


def pairing_for(query: dict[str, Any]) -> Pairing:
    return pair_up(query["a"], query["b"], query["settings"], query["filters"])


def results_context(pairing: Pairing, look: Look) -> dict[str, Any]:
    """For `comparisons/results.html`."""
    site = pairing.a.catalogs[0].stage.site
    summary, stats = summary_of(pairing), statistics_of(pairing, site)
    pumping = Pumping.objects.filter(stage__in=[row["stage"] for row in summary["stages"]])
    in_time = list(figures_in_time(stats, [row.to_science() for row in pumping]))
    groups = {
        "In time": [*in_time[:1], *event_strip(pairing, look), *in_time[1:]],
        "In space": list(figures_in_space(pairing, stats, site_shapes(site), look)),
        "Sizes and differences": list(figures_in_size(pairing, stats)),
    }
    is_pair = len(pairing.sides) == 2
    return {
        "site": site,
        "is_pair": is_pair,
        "summary": summary,
        "offset": _offset_in_words(summary["clock_offset_s"]),
        "grid": as_grid(summary["stages"], is_pair),
        "sides": stats["sides"],
        "calibration": _calibration_offer(pairing),
        "groups": {title: figures for title, figures in groups.items() if figures},
        "figures": [vars(figure) for figures in groups.values() for figure in figures],
    }


def _calibration_offer(pairing: Pairing) -> dict[str, Any] | None:
    """When one run meets one catalog with magnitudes: the run, and the request that fits it."""
    reference = pairing.reference
    runs = pairing.b.catalogs if reference is pairing.a else pairing.a.catalogs
    if len(runs) != 1 or len(reference.catalogs) != 1 or not runs[0].detector:
        return None
    if not np.isfinite(reference.table.magnitude[reference.paired]).any():
        return None
    offset_s = pairing.found.clock_offset_s * (-1 if reference is pairing.a else 1)
    settings = pairing.settings.model_dump() | {"clock_offset_s": offset_s}
    body = {"reference": reference.catalogs[0].pk, "settings": settings}
    return {"run": runs[0], "body": json.dumps(body)}


def render_report(query: dict[str, Any]) -> str:
    """One HTML file that needs nothing else: its styles, scripts and data are all inside."""
    pairing = pairing_for(query)
    look = replace(query["look"], for_print=True, most_points=_PRINTED_POINTS)
    stages = {c.stage_id: c.stage for side in pairing.sides for c in side.catalogs}
    context = results_context(pairing, look) | {
        "stages": [(stage, coverage_of(stage)) for _, stage in sorted(stages.items())],
        "filters": {k: v for k, v in asdict(query["filters"]).items() if v not in (None, "all")},
        "made_at": timezone.now(),
        "version": __version__,
        "styles": _static("css/base.css", "css/components.css", "css/report.css"),
        "plotly": _static("plotly/plotly.min.js"),
        "script": _static("js/plot.js", "js/shapes.js", "js/figures.js", "js/report.js"),
    }
    return render_to_string("comparisons/report.html", context)


def _static(*names: str) -> str:
    """The files end to end. Joined into one module, scripts need no imports of each other."""
    lines = []
    for name in names:
        with Path(str(finders.find(name))).open(encoding="utf-8") as file:
            lines += [line for line in file if not line.startswith("import {")]
    return "".join(lines)


def _offset_in_words(offset_s: float) -> str:
    """Whole quarter hours apart from the rest, since they are a time zone and the rest is not."""
    zone_s = round(offset_s / 900) * 900
    rest = f"{offset_s - zone_s:+.3f} s"
    return f"{zone_s / 3600:+g} h {rest[0]} {rest[1:]}" if zone_s else rest
