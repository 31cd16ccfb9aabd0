"""Template filters and tags, loaded for every template."""

from datetime import datetime
from math import ceil

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

register = template.Library()

UNKNOWN = "–"
_SPELLED_OUT = {
    "dmy": "day, month, year",
    "mdy": "month, day, year",
    "ymd": "year, month, day",
    "usft": "US survey ft",
    "auc": "AUC",
}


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
    parts = [(days, "d"), (hours, "h"), (minutes, "min"), (seconds, "s")]
    largest = next(index for index, (count, _) in enumerate(parts) if count)
    return " ".join(f"{count} {unit}" for count, unit in parts[largest : largest + 2] if count)


@register.filter
def number(value: float | None, decimals: int = 0) -> str:
    """An unknown value shows as a dash, never as zero."""
    return UNKNOWN if value in (None, "") or value != value else f"{value:z,.{decimals}f}"


@register.filter
def margin(error: float) -> str:
    """Rounded up, so that no error shows as zero."""
    return f"± {ceil(error):,}"


@register.simple_tag(takes_context=True)
def tab(context: template.Context, label: str, route: str, *arguments: object) -> str:
    url = reverse(route, args=arguments)
    current = ' aria-current="page"' if context["request"].path == url else ""
    return format_html('<a href="{}"{}>{}</a>', url, mark_safe(current), label)


@register.filter
def in_words(value: object) -> str:
    """A setting's value or a column's name, for reading."""
    return _SPELLED_OUT.get(str(value), str(value).replace("_", " "))


@register.filter
def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@register.filter
def cell(value: object) -> str:
    """Any value of a table, with a float cut to the digits that can matter."""
    if value is None:
        return UNKNOWN
    return f"{round(value, 3):.10g}" if isinstance(value, float) else str(value)
