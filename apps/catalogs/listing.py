"""The table of a catalog's events, as pages show it."""

from typing import Any

from django.http import HttpRequest

from apps.catalogs.columns import kept_columns
from apps.catalogs.exports import FORMAT_LABELS
from apps.catalogs.ranking import Ranked
from apps.common.paging import page_of
from apps.sites.models import Stage

_ORDERS = {sign + key for key in ("time", "confidence", "magnitude") for sign in ("", "-")}


def events_context(request: HttpRequest, stage: Stage) -> dict[str, Any]:
    """For `catalogs/events.html`: the catalog that the URL names, or else the newest run's."""
    catalogs = list(stage.catalogs.defer("coverage_ns"))
    named = (c for c in catalogs if str(c.pk) == request.GET.get("catalog"))
    catalog = next(named, None) or min(catalogs, key=lambda c: not c.detector, default=None)
    if catalog is None:
        return {}
    order = request.GET["order"] if request.GET.get("order") in _ORDERS else "time"
    events = catalog.events.select_related("origin")
    page = page_of(request, Ranked(kept_columns([catalog]), [order], events))
    optional = ("confidence", "magnitude", "origin", "fibers")
    return {
        "catalogs": catalogs,
        "catalog": catalog,
        "page": page,
        "order": order,
        "known": {name for name in optional for e in page if getattr(e, name) not in (None, [])},
        "magnitude_types": sorted(
            {e.magnitude_type for e in page if e.magnitude is not None} - {""}
        ),
        "formats": FORMAT_LABELS,
    }
