"""Which catalogs and events a request asks for."""

from typing import Any

import numpy as np
from django.db.models import QuerySet
from django_filters import CharFilter, MultipleChoiceFilter, NumberFilter

from apps.accounts.access import visible
from apps.catalogs.columns import Columns, kept_columns, read_columns
from apps.catalogs.models import Catalog, Event, EventStatus
from apps.common.api import FilterSet, IdFilter, TimeFilter
from microseis.times import to_ns

_PARENTS = {"catalog": "pk", "stage": "stage", "site": "stage__site"}
_BOUNDS = {
    "start": ("time_ns", np.greater_equal),
    "end": ("time_ns", np.less),
    "min_confidence": ("confidence", np.greater_equal),
    "min_magnitude": ("magnitude", np.greater_equal),
    "max_magnitude": ("magnitude", np.less_equal),
}


class CatalogFilter(FilterSet):
    site = IdFilter("stage__site")

    class Meta:
        model = Catalog
        fields = ["stage", "sensor", "detector", "name"]


class EventFilter(FilterSet):
    stage = IdFilter("catalog__stage")
    site = IdFilter("catalog__stage__site")
    start = TimeFilter("time", "gte")
    end = TimeFilter("time", "lt")
    min_confidence = NumberFilter("confidence", "gte")
    min_magnitude = NumberFilter("magnitude", "gte")
    max_magnitude = NumberFilter("magnitude", "lte")
    fiber = CharFilter(method="seen_by", label="The name of a fiber that saw the event.")
    status = MultipleChoiceFilter(
        choices=EventStatus.choices, distinct=False, label="By default, unreviewed and accepted."
    )

    class Meta:
        model = Event
        fields = ["catalog"]

    def filter_queryset(self, queryset: Any) -> Any:
        is_one = "pk" in self.request.resolver_match.kwargs
        events = super().filter_queryset(queryset)
        return events if is_one or self.form.cleaned_data.get("status") else events.kept()

    def seen_by(self, events: QuerySet[Event], _: Any, name: str) -> QuerySet[Event]:
        return events.filter(fibers__contains=[name])

    @property
    def given(self) -> dict[str, Any]:
        return {k: v for k, v in self.form.cleaned_data.items() if v not in (None, "", [])}

    @property
    def needs_database(self) -> bool:
        return not self.given.keys() <= {*_PARENTS, *_BOUNDS}

    def columns(self) -> Columns:
        """The same events as `qs`, and from the cached columns if those can tell."""
        if self.needs_database:
            return read_columns(self.qs)
        given = self.given
        parents = {path: given[name] for name, path in _PARENTS.items() if name in given}
        catalogs = visible(Catalog.objects.filter(**parents), self.request.user)
        events = kept_columns(catalogs.only("created_at", "revision").order_by("id"))
        inside = [
            holds(getattr(events, column), (to_ns if column == "time_ns" else float)(given[name]))
            for name, (column, holds) in _BOUNDS.items()
            if name in given
        ]
        return events.take(np.logical_and.reduce(inside)) if inside else events
