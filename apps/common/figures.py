"""Plotly figures as plain dictionaries, which js/figures.js draws."""

import html
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Trace = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    id: str
    title: str
    traces: list[Trace]
    layout: dict[str, Any]
    caption: str = ""
    wide: bool = False
    shapes: dict[str, Any] | None = None  # the site's wells and such, and the axes to draw them on
    tall: bool = False


def figures_context(figures: Sequence[Figure]) -> dict[str, Any]:
    """For `common/figures.html`."""
    return {"figures": [vars(figure) for figure in figures]}


def plain_text(text: str) -> str:
    """Plotly reads tags in its labels, and users' names must stay text."""
    return html.escape(text, quote=False)


def axis(title: str, **options: Any) -> dict[str, Any]:
    look = {"gridcolor": "#e6ebef", "zeroline": False, "automargin": True, "exponentformat": "none"}
    return {"title": {"text": title, "standoff": 10}, **look, **options}


def time_axis(**options: Any) -> dict[str, Any]:
    return axis("Time (UTC)", type="date", **options)


def dates(time_ns: Any) -> list[str]:
    """As text: Plotly would move a number into the browser's time zone."""
    milliseconds = (np.asarray(time_ns, np.int64) // 1_000_000).astype("datetime64[ms]")
    return np.datetime_as_string(milliseconds).tolist()


def binary(values: Any) -> dict[str, str]:
    """An image as Plotly's typed array, which is far smaller than its numbers as text."""
    array = np.ascontiguousarray(values, "<f4")
    shape = ", ".join(map(str, array.shape))
    return {"dtype": "f4", "bdata": b64encode(array.tobytes()).decode(), "shape": shape}


def numbers(values: Any, decimals: int = 2) -> list[Any]:
    rounded = np.round(np.asarray(values, float), decimals)
    return np.where(np.isfinite(rounded), rounded, np.array(None)).tolist()
