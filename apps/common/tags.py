"""Template filters and tags, loaded for every template."""

import json
from datetime import datetime

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

register = template.Library()

UNKNOWN = "–"


@register.filter
def clock(moment: datetime | None, decimals: int = 0) -> str:
    """A UTC time as `2019-04-23 15:06:06`, with up to six decimals."""
    if moment is None:
        return UNKNOWN
    text = moment.strftime("%Y-%m-%d %H:%M:%S.%f")
    return text[: 20 + decimals].rstrip(".")


@register.filter
def duration(seconds: float | None) -> str:
    if seconds is None:
        return UNKNOWN
    if seconds < 59.95:
        return f"{seconds:.3g} s"
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    if days:
        return f"{days} d {hours} h"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min {seconds} s"


@register.filter
def number(value: float | None, decimals: int = 0) -> str:
    """An unknown value shows as a dash, never as zero."""
    return UNKNOWN if value in (None, "") or value != value else f"{value:,.{decimals}f}"


@register.simple_tag(takes_context=True)
def tab(context: template.Context, label: str, route: str, *arguments: object) -> str:
    url = reverse(route, args=arguments)
    current = ' aria-current="page"' if context["request"].path == url else ""
    return format_html('<a href="{}"{}>{}</a>', url, mark_safe(current), label)


@register.filter
def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@register.filter
def cell(value: object) -> str:
    """Any value of a table, with a float cut to the digits that can matter."""
    if value is None:
        return UNKNOWN
    return f"{round(value, 3):.10g}" if isinstance(value, float) else str(value)


@register.filter
def as_json(value: object) -> str:
    """For an attribute. Unlike a script tag, it survives being swapped in by htmx."""
    return json.dumps(value)
