"""Waterfalls at screen resolution: close views from the originals, long ones from a pyramid."""

from microseis.overview.pyramid import finish_overview, write_overview_part
from microseis.overview.render import render_view
from microseis.overview.view import View, ViewRequest

__all__ = ["View", "ViewRequest", "finish_overview", "render_view", "write_overview_part"]
